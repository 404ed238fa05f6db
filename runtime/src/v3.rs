//! What generated modules of format 3 name.
//!
//! Users keep such modules, so these names, with their fields and their arithmetic, are frozen. A new model is a new type.

pub use crate::index::Families;
pub use crate::keys::{Held, Identity, Lens, Parted, ipv4_key, ipv6_key, key_at};
pub use crate::maps::{Blocks, Column, Group, Groups, Listed, Map, Names, Rows, Strings};
pub use crate::models::{
    BTree, Compact, Compact16, Cubic, CubicLeaves, Equalizer, Equalizer2, Even, Eytzinger, Histogram, Ints,
    Ints as Codes, Line, LinearLeaves, LogLinear, LogLinearLeaves, LogNormal, Normal, Packed, Pgm, Pieces, Plain,
    RadixSpline, Rmi, Tree,
};
pub use crate::packed::{Packing, Step, Widths};
pub use crate::params::{Aligned, Params};
pub use crate::search::{BatchSearch, Search, Source, Span, Spec, Window};

/// An RMI over `compact16` leaves, as some modules name its type.
pub type Based<'a, T> = Rmi<T, Compact16<'a>>;

/// The same RMI, as those modules name its value.
#[allow(non_snake_case)]
pub const fn Based<T>(rmi: Based<T>) -> Based<T> {
    rmi
}
