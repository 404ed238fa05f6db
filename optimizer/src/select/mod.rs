//! Choosing a model: from a request to a proven one.

#[cfg(feature = "explore")]
mod bounded;
mod budget;
#[cfg(feature = "explore")]
mod choice;
#[cfg(feature = "explore")]
mod explore;
#[cfg(feature = "explore")]
mod findings;
mod memory;
#[cfg(feature = "explore")]
mod packing;
#[cfg(feature = "explore")]
mod progress;
mod quick;
#[cfg(feature = "explore")]
mod request;
#[cfg(feature = "explore")]
mod rivals;
mod screen;
#[cfg(feature = "explore")]
mod segmented;
#[cfg(feature = "explore")]
mod synopsis;
#[cfg(feature = "explore")]
mod train;

pub use budget::Budget;
pub use quick::quick;
#[cfg(feature = "explore")]
pub use {
    explore::{Front, front},
    findings::{Explored, Findings},
    packing::{Pack, Verdict},
    progress::{Progress, Report},
    request::{Goal, Pick, Request},
    rivals::fastest_rmi,
    segmented::{bi_criteria_pgm, radix_spline},
    synopsis::{Synopsis, synopsis, vote},
    train::{train, train_in},
};
