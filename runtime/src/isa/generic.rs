//! Targets with the portable search alone.

use super::{Portable, Task};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Level {
    Portable,
}

pub const LEVELS: [Level; 1] = [Level::Portable];
pub const NAMES: [&str; 1] = ["portable"];

#[inline]
pub fn detected() -> Option<Level> {
    Some(best())
}

#[inline]
pub fn best() -> Level {
    Level::Portable
}

/// # Safety
/// Always safe here; other targets need the `unsafe`.
#[inline(always)]
pub unsafe fn run<T: Task>(_: Level, task: T) -> T::Output {
    task.run(Portable)
}
