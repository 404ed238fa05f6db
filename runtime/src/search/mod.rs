//! The final searches: from a model's estimate to the exact position.

mod batch;
mod bounded;
mod frame;
mod guesses;
mod pipelined;
mod queue;
mod single;
mod sorted;
mod staged;
#[cfg(test)]
mod tests;

pub use batch::Batch;
pub use single::Single;
pub use sorted::Sorted;
