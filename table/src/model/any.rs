//! Models whose type is chosen at run time. Every arm calls the runtime's own arithmetic.

use super::fields::{Fields, Layer, fields};
use rmi_opt_runtime::internal::{
    CACHED_BYTES, Eytzinger, Isa, Leaves, Native, Pgm, Pieces, Place, Plain, Predict, RadixSpline, Rmi, STAGE, Top,
};
use rmi_opt_runtime::v3;
use std::ops::Range;

/// Makes an enum of the types of one of the catalog's lists, and a macro of the list's name that matches on it.
macro_rules! any_of {
    ($any:ident, $with:ident, $kind:ident; $($type:ident $(<$life:lifetime>)? { $($field:ident),* }: $($name:path),+;)*) => {
        /// One of the runtime's types.
        #[derive(Clone, Copy, Debug)]
        #[allow(missing_docs)]
        #[repr(u8)]
        pub enum $any<'a> {
            $($type(v3::$type $(<$life>)?)),*
        }

        $(
            fields!($type $(<$life>)? { $($field),* });

            impl<'a> From<v3::$type $(<$life>)?> for $any<'a> {
                fn from(layer: v3::$type $(<$life>)?) -> Self {
                    Self::$type(layer)
                }
            }
        )*

        impl<'a> $any<'a> {
            fn restore(layer: &Layer<'a>) -> Option<Self> {
                None$(.or_else(|| Fields::restore(layer).map(Self::$type)))*
            }
        }

        macro_rules! $with {
            ($value:expr, $layer:ident => $body:expr) => {
                match $value { $($any::$type($layer) => $body),* }
            };
        }
    };
}

crate::tops!(any_of);
crate::leaves!(any_of);

fields!(Plain {});
fields!(Pieces<'a> { degree, words });
fields!(Pgm<'a> { error, levels, keys, slopes, intercepts });
fields!(RadixSpline<'a> { error, shift, radix, keys, ranks });
fields!(Eytzinger<'a> { tree });

impl AnyTop<'_> {
    /// [`Top::place`] with the best instruction set.
    #[inline]
    pub fn place_at(&self, key: u64) -> Place {
        self.place(Native::best(), key)
    }

    /// [`Top::place_batch`], compiled once.
    #[inline(never)]
    pub fn place_all(&self, isa: Native, keys: &[u64], places: &mut [Place; STAGE]) {
        TOPS!(self, top => top.place_batch(isa, keys, |i, place| places[i % STAGE] = place));
    }
}

impl Top for AnyTop<'_> {
    #[inline(always)]
    fn place<I: Isa>(&self, isa: I, key: u64) -> Place {
        TOPS!(self, top => top.place(isa, key))
    }

    #[inline(always)]
    fn last_place<I: Isa>(&self, isa: I, key: u64, place: Place) -> Place {
        TOPS!(self, top => top.last_place(isa, key, place))
    }
}

impl Leaves for AnyLeaves<'_> {
    #[inline(always)]
    fn guess(&self, place: Place, key: u64) -> usize {
        LEAVES!(self, leaves => leaves.guess(place, key))
    }

    #[inline(always)]
    fn bound(&self, place: Place, key: u64) -> Range<usize> {
        LEAVES!(self, leaves => leaves.bound(place, key))
    }

    #[inline(always)]
    fn prefetch(&self, leaf: usize) {
        LEAVES!(self, leaves => leaves.prefetch(leaf));
    }

    #[inline(always)]
    fn grain(&self) -> u64 {
        LEAVES!(self, leaves => leaves.grain())
    }

    #[inline(always)]
    fn table_bytes(&self) -> usize {
        LEAVES!(self, leaves => leaves.table_bytes())
    }
}

/// A model of any family.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
#[repr(u8)]
pub enum AnyModel<'a> {
    Rmi(Rmi<AnyTop<'a>, AnyLeaves<'a>>),
    Plain(Plain),
    Pieces(Pieces<'a>),
    Pgm(Pgm<'a>),
    RadixSpline(RadixSpline<'a>),
    Eytzinger(Eytzinger<'a>),
}

/// Evaluates `$rmi_body` for an RMI, and `$body` for a model of any other family.
macro_rules! with_model {
    ($any:expr, $rmi:pat => $rmi_body:expr, $model:ident => $body:expr) => {
        match $any {
            AnyModel::Rmi($rmi) => $rmi_body,
            AnyModel::Plain($model) => $body,
            AnyModel::Pieces($model) => $body,
            AnyModel::Pgm($model) => $body,
            AnyModel::RadixSpline($model) => $body,
            AnyModel::Eytzinger($model) => $body,
        }
    };
    ($any:expr, $model:ident => $body:expr) => {
        with_model!($any, $model => $body, $model => $body)
    };
}

impl<'a> AnyModel<'a> {
    /// A top and leaves, or the whole model.
    // Inlining spares a program that only opens files from compiling this function.
    #[cfg_attr(not(feature = "train"), inline)]
    pub fn layers(&self) -> Vec<Layer<'a>> {
        with_model!(self,
            rmi => vec![TOPS!(&rmi.top, top => top.describe()), LEAVES!(&rmi.leaves, leaves => leaves.describe())],
            model => vec![model.describe()]
        )
    }

    /// Every byte of parameters that a lookup through `lens` may read. An Eytzinger layout is keys, not parameters.
    #[inline]
    pub fn bytes(&self, lens: v3::Lens) -> usize {
        match self {
            Self::Eytzinger(_) | Self::Plain(_) => 0,
            model => lens.bytes() + model.layers().iter().map(Layer::bytes).sum::<usize>(),
        }
    }

    /// Whether a greater key never gets a lesser guess, by the integer arithmetic of both layers.
    #[inline]
    pub fn never_falls(&self) -> bool {
        let Self::Rmi(Rmi { top, leaves }) = self else { return false };
        let of_leaves = match leaves {
            AnyLeaves::Compact(_) | AnyLeaves::Even(_) => true,
            // In a block of more keys than 16 bits can count, ranks wrap round.
            AnyLeaves::Compact16(leaves) => leaves.bases.windows(2).all(|block| block[1] - block[0] <= 0xffff),
            _ => false,
        };
        use AnyTop::{Equalizer, Equalizer2, Line, Packed, Tree};
        of_leaves && matches!(top, Line(_) | Equalizer(_) | Equalizer2(_) | Tree(_) | Packed(_))
    }

    /// The inverse of [`AnyModel::layers`].
    pub fn restore(layers: &[Layer<'a>]) -> Option<Self> {
        match layers {
            [top, leaves] => Some(Self::Rmi(Rmi { top: AnyTop::restore(top)?, leaves: AnyLeaves::restore(leaves)? })),
            [whole] => (Fields::restore(whole).map(Self::Plain))
                .or_else(|| Fields::restore(whole).map(Self::Pieces))
                .or_else(|| Fields::restore(whole).map(Self::Pgm))
                .or_else(|| Fields::restore(whole).map(Self::RadixSpline))
                .or_else(|| Fields::restore(whole).map(Self::Eytzinger)),
            _ => None,
        }
    }

    /// [`Predict::guess`], compiled once.
    #[inline(never)]
    fn guess_at(&self, isa: Native, key: u64) -> usize {
        with_model!(self, model => model.guess(isa, key))
    }

    /// [`Predict::bound`], compiled once.
    #[inline(never)]
    fn bound_at(&self, isa: Native, key: u64) -> Range<usize> {
        with_model!(self, model => model.bound(isa, key))
    }

    /// [`Predict::guess_batch`], compiled once.
    #[inline(never)]
    pub fn guess_all(&self, isa: Native, keys: &[u64], guesses: &mut [usize; STAGE]) {
        with_model!(self,
            Rmi { top, leaves } => {
                let mut places = [Place::default(); STAGE];
                top.place_all(isa, keys, &mut places);
                LEAVES!(leaves, leaves => guess_from(leaves, &places, keys, guesses));
            },
            model => model.guess_batch(isa, keys, |i, guess| guesses[i % STAGE] = guess)
        );
    }
}

impl Predict for AnyModel<'_> {
    #[inline(always)]
    fn guess<I: Isa>(&self, isa: I, key: u64) -> usize {
        self.guess_at(isa.native(), key)
    }

    #[inline(always)]
    fn bound<I: Isa>(&self, isa: I, key: u64) -> Range<usize> {
        self.bound_at(isa.native(), key)
    }
}

/// The second half of an RMI's batch, so that its code is compiled for each top and each leaf, not for each pair.
fn guess_from(leaves: &impl Leaves, places: &[Place], keys: &[u64], guesses: &mut [usize]) {
    if leaves.table_bytes() > CACHED_BYTES {
        places.iter().take(keys.len()).for_each(|place| leaves.prefetch(place.leaf));
    }
    for ((guess, &place), &key) in guesses.iter_mut().zip(places).zip(keys) {
        *guess = leaves.guess(place, key);
    }
}
