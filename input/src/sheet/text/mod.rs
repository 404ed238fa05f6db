//! Text: one key a line, or cells under a delimiter.

mod comments;
mod delimiter;
mod heading;
mod layout;
mod sample;
mod split;

pub use layout::Layout;
