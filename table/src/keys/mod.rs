//! Keys whose type is known only at run time. [`Keys`] borrows many, an [`Array`](crate::Array) owns many, and `AnyKey` is one.

#[cfg(feature = "train")]
mod any;
mod slice;

#[cfg(feature = "train")]
pub use any::{AnyKey, Integer};
pub use slice::Keys;
