//! The lines that a single lookup starts loading before it reads them.

use super::Window;
use super::frame::{stays_cached, stays_near};
use crate::isa::SOON;
use crate::keys::{KeyView, Repr};

/// What a window loads ahead, besides the lines that it names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Preload {
    /// Its keys are likely in the cache, or on their way.
    Nothing,
    /// The lines that it counts, if the instruction set does not read them all at once.
    Counted,
    /// All that are left before its last step. The count then has no wait of its own.
    LastStep,
}

impl Preload {
    /// For a window in a table of `len` keys.
    #[inline(always)]
    pub fn of<K>(window: Window, len: usize) -> Self {
        let (lines, prefetched) = (window.lines().unwrap_or(0), usize::from(window.prefetched));
        // Eight ways are chosen only where waits are long. Of the others, a count of four lines stays as the choice that
        // loads least.
        let pays = window.eights > 0 || !stays_near::<K>(len) && window.halvings() > 0 && window.counted < 4;
        if stays_cached::<K>(len) || prefetched >= lines {
            Self::Nothing
        } else if pays {
            Self::LastStep
        } else if prefetched > 0 {
            Self::Nothing
        } else {
            Self::Counted
        }
    }

    /// The lines that are left before a window's last step, or zero if it has none.
    #[inline(always)]
    pub fn last_step(window: Window) -> usize {
        let ways = match window {
            Window { eights: 1.., .. } => 8,
            Window { fours: 1.., .. } => 4,
            Window { twos: 1.., .. } => 2,
            _ => 0,
        };
        ways * usize::from(window.counted)
    }
}

/// Starts loading `count` lines from `at` on.
#[inline(always)]
pub fn load_lines<T: KeyView>(table: T, at: usize, count: usize) {
    for line in 0..count {
        table.prefetch::<SOON>(at + line * T::Key::PER_LINE);
    }
}

/// Starts loading the middle `count` lines of the window from `start`.
#[inline(always)]
pub fn load_middle<T: KeyView>(table: T, window: Window, start: usize, count: usize) {
    load_lines(table, start + window.lines().unwrap_or(0).saturating_sub(count) / 2 * T::Key::PER_LINE, count);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_step_is_loaded_where_waits_are_long() {
        let by_size = |twos, fours, eights, counted, prefetched| {
            [1 << 10, 1 << 20, 1 << 25]
                .map(|len| Preload::of::<u64>(Window { twos, fours, eights, counted, prefetched }, len))
        };
        use Preload::{Counted, LastStep, Nothing};
        assert_eq!(by_size(1, 1, 0, 3, 0), [Nothing, Counted, LastStep]);
        assert_eq!(by_size(0, 0, 2, 2, 16), [Nothing, LastStep, LastStep]);
        for least in [by_size(0, 1, 0, 4, 0), by_size(0, 0, 0, 2, 0)] {
            assert_eq!(least, [Nothing, Counted, Counted]);
        }
        assert_eq!(by_size(0, 0, 1, 2, 16), [Nothing; 3]);
    }
}
