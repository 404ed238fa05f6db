//! Choosing a model: from a request to a proven one.

mod bounded;
mod budget;
mod choice;
mod explore;
mod findings;
mod progress;
mod request;
mod rivals;
mod screen;
mod segmented;
mod synopsis;
mod train;

pub use budget::Budget;
pub use explore::{Front, front};
pub use findings::{Explored, Findings};
pub use progress::{Progress, Report};
pub use request::{Goal, Pick, Request};
pub use rivals::fastest_rmi;
pub use segmented::{bi_criteria_pgm, radix_spline};
pub use synopsis::{Synopsis, synopsis, vote};
pub use train::train;
