//! The rules of docs/reference/input.md, in small files after those that people have.

mod comments;
mod files;
mod flags;
mod groups;
mod keys;
mod marks;
mod ranges;
mod shapes;
mod shown;
mod texts;
mod values;

use crate::harness::Scratch;
use serde_json::Value;

/// A map of this text has these values, and its notes have each of `mentions`.
#[track_caller]
fn gives(text: impl AsRef<[u8]>, flags: &str, expected: Value, mentions: &[&str]) {
    Scratch::new().write("t", text).maps(&format!("t {flags}"), expected, mentions);
}

#[track_caller]
fn is_refused(text: impl AsRef<[u8]>, flags: &str, mentions: &[&str]) {
    Scratch::new().write("t", text).fails(&format!("train t {flags}"), 1, mentions);
}
