//! The one list of the layers that an RMI can have.
//!
//! Each entry is one of the runtime's types, with its fields in order, and then the named ways of fitting it. This
//! crate makes its enums from the types, and the optimizer makes its lists from the names.

/// Calls the macro `$with` with the top models.
#[macro_export]
macro_rules! tops {
    ($with:ident) => {
        $with! { AnyTop, TOPS, TopKind;
            Line { low, span, scale, first }:
                line::LINEAR_SPLINE, line::LINEAR, line::ROBUST_LINEAR, line::RADIX, line::BALANCED_RADIX;
            Cubic { low, span, scale, unit, first_slope, last_slope, leaves }: cubic::CUBIC;
            LogLinear { low, slope, offset, leaves }: distribution::LOG_LINEAR;
            Normal { low, slope, offset, leaves }: distribution::NORMAL;
            LogNormal { low, slope, offset, leaves }: distribution::LOG_NORMAL;
            Histogram<'a> { pivots }: histogram::HISTOGRAM;
            Equalizer<'a> { low, span, scale, bins }:
                equalizer::RADIX8, equalizer::RADIX18, equalizer::RADIX22, equalizer::RADIX26, equalizer::RADIX28,
                equalizer::EQUALIZER, equalizer::EQUALIZER_WIDE;
            Equalizer2<'a> { low, span, scale, bins, cells }: equalizer::EQUALIZER2;
            Tree<'a> { low, shift, root, depth, nodes }: tree::TREE, tree::TREE64;
            Packed<'a> { low, shift, root, depth, nodes, packed }: packed::PACKED, packed::PACKED64;
        }
    };
}

/// Calls the macro `$with` with the leaf models.
#[macro_export]
macro_rules! leaves {
    ($with:ident) => {
        $with! { AnyLeaves, LEAVES, LeafKind;
            Compact<'a> { ranks }: compact::COMPACT;
            Compact16<'a> { ranks, bases }: compact::COMPACT16;
            Even { stride, grain }: even::EVEN;
            LinearLeaves<'a> { words }: fitted::LINEAR, fitted::LINEAR_SPLINE;
            CubicLeaves<'a> { words }: fitted::CUBIC;
            LogLinearLeaves<'a> { words }: fitted::LOG_LINEAR;
        }
    };
}
