//! Keys whose type is known only at run time.

mod slice;

pub use slice::Keys;
