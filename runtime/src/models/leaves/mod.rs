//! The leaf models.

mod compact;
mod even;
pub(super) mod fitted;

pub use compact::{Compact, Compact16};
pub use even::Even;
pub use fitted::{CubicLeaves, Head, LinearLeaves, LogLinearLeaves};
