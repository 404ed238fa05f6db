//! The first stage: a file's contents, and what format they are in.

pub mod binary;
pub mod encoding;
mod packed;
mod sniff;
mod source;

pub use binary::{named_type, type_suffix};
pub use encoding::{Encoding, decode, decode_whole, line};
pub use packed::unpack;
pub use sniff::{is_maxmind, sniff};
pub use source::Bytes;
