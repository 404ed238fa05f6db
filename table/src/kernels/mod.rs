//! Running a model that is no constant, nearly as fast as a module does.
//!
//! A module's lookup is quick because the compiler knows its layers and its window. Here each half of a lookup is
//! compiled ahead for the usual cases, from the runtime's own code, and a [`Plan`] points to the two that it needs.
//! Guessing and searching are separate kernels, so we compile m + n of them, not m × n.

mod beside;
mod descents;
mod guesses;
mod interpolation;
mod kernel;
mod plan;
mod trees;
mod windows;

pub use plan::Plan;
pub use windows::has_kernel;
