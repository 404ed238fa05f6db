//! Format 1 of generated modules: the types that they fill in.
//!
//! Users keep such modules, so names, fields and arithmetic here are frozen. A new model is a new type.
//! Fields are public and unchecked, so all arithmetic wraps and every read of a table is checked.
//! Nothing calls the platform's `exp` or `ln`, or fuses a multiply-add, so all targets give the same bits.
#![allow(missing_docs)]

mod eytzinger;
mod ints;
pub mod leaves;
pub mod math;
mod params;
mod pgm;
mod pieces;
mod radix_spline;
mod rmi;
mod spec;
pub mod tops;

pub use eytzinger::Eytzinger;
pub use ints::Ints;
pub use leaves::*;
pub use params::{Aligned, PARAMS_MAGIC, Params, params_checksum};
pub use pgm::Pgm;
pub use pieces::Pieces;
pub use radix_spline::RadixSpline;
pub(crate) use rmi::stage;
pub use rmi::{Leaves, Place, Rmi, Top};
pub use spec::{Identity, Plain};
pub use tops::*;
