//! Format 2 of generated modules: the types that they fill in, those of [`v1`](crate::v1) among them.
//!
//! It is frozen as format 1 is. A later format adds to a module's description through a new method of [`Spec`].
#![allow(missing_docs)]

mod lens;
mod map;
mod searches;
mod spec;
pub mod tops;

// A name that this format defines hides the one of format 1.
pub use crate::v1::*;
pub use lens::Lens;
pub use map::{Listed, is_marked};
pub use searches::{BatchSearch, Search, Span, Window};
pub use spec::{Source, Spec};
pub use tops::*;
