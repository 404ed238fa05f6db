//! Text: one key a line, or cells under a delimiter.

mod comments;
mod delimiter;
mod heading;
mod layout;
mod record;
mod sample;
mod shape;
mod split;
mod tally;

pub use layout::Layout;
