//! The final searches: from a model's estimate to the exact position.
//!
//! A search is inlined into its caller, so that a module's constants shape the code. A debug build does not inline the
//! large steps. It would compile each copy in full, which takes three times as long.

mod batch;
mod bounded;
mod frame;
mod guesses;
mod kinds;
mod packed;
mod queue;
mod single;
mod sorted;
mod spec;
mod staged;
mod starter;
#[cfg(test)]
mod tests;

pub use batch::{Batch, in_stages, is_loop};
pub use frame::{Frame, stays_cached, stays_near};
pub use kinds::{BatchSearch, Search, Span, Window};
pub use packed::{ABSENT, Descent, Descents};
pub use single::{Single, in_window, missed};
pub use sorted::Sorted;
pub use spec::{Source, Spec};
pub use starter::Starter;
