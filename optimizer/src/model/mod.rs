//! What a fitted model is: the runtime's own structs, over tables that it owns. Nothing here knows how to fit one.

mod any;
mod fields;
mod packed;
mod parameters;
mod storage;

pub use any::{AnyLeaves, AnyModel, AnyTop};
pub use fields::{Fields, Layer};
pub use packed::{PackedKeys, Room};
pub use parameters::Parameters;
pub(crate) use storage::with_words;
pub use storage::{Arena, Buffer, Words};
