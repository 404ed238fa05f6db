//! Format 2 of generated modules: what they fill in, besides the models of [`v1`](crate::v1).
//!
//! It is frozen as format 1 is. A later format adds to a module's description through a new method of [`Spec`].
#![allow(missing_docs)]

mod from_v1;
mod searches;
mod spec;

pub use searches::{BatchSearch, Search, Span, Window};
pub use spec::{Source, Spec};
