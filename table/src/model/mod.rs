//! What a fitted model is: the runtime's own structs, over arrays that it owns. Nothing here knows how to fit one.

mod any;
mod catalog;
mod fields;
mod parameters;
mod search_names;

pub use any::{AnyLeaves, AnyModel, AnyTop};
pub use fields::{Fields, Layer};
pub use parameters::{Arena, Parameters};
pub use search_names::{Named, halved_to};
