//! Which final searches a module uses. Whichever they are, the answers are the same.
#![allow(missing_docs)]

use super::stays_near;

/// The final search of a single lookup.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// A fixed window round the guess; the model's bound if the answer is not inside it.
    Window(Window),
    /// The textbook binary search of the bound.
    Branching,
    /// Branch-free halving of the bound.
    Halving,
    /// Branch-free halving that prefetches both possible next probes.
    Uniform,
    /// None: the guess is the answer.
    Direct,
}

/// Two-way, four-way and eight-way steps, then a count of the cache lines that remain.
///
/// The probes of one step do not wait for each other, so wider steps shorten a lookup's wait but add to its work.
/// One window serves the whole table, since choosing a width for each region costs up to half of a lookup's throughput.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub twos: u8,
    pub fours: u8,
    pub eights: u8,
    /// The lines that are counted: 1 to 4.
    pub counted: u8,
    /// The lines that start loading together, before they are read. See [`Window::lines_ahead`].
    pub prefetched: u8,
}

impl Window {
    /// The most halvings that the steps may amount to.
    pub const MAX_HALVINGS: u32 = 24;

    /// The most lines worth prefetching: a core has about this many reads under way at once.
    pub const MOST_AHEAD: usize = 16;
    /// In a window of up to this many lines, the answer is likely to be near the middle.
    pub const NARROW: usize = 32;

    /// The lines that a lookup prefetches in a table of `len` keys: none, or up to half or all of `MOST_AHEAD`.
    /// In a table that no cache holds, prefetching always pays.
    #[inline(always)]
    pub fn lines_ahead<K>(self, len: usize) -> usize {
        match usize::from(self.prefetched) {
            0 if stays_near::<K>(len) => 0,
            lines if (1..=Self::MOST_AHEAD / 2).contains(&lines) => Self::MOST_AHEAD / 2,
            _ => Self::MOST_AHEAD,
        }
    }

    /// Whether a step that starts with `left` lines may prefetch `ahead` of them. The first such step does.
    ///
    /// A narrow window prefetches its middle lines at once. A wider one waits until it can prefetch all that are left.
    #[inline(always)]
    pub fn prefetches_from(self, left: usize, ahead: usize) -> bool {
        left <= ahead || usize::from(self.counted) << self.halvings() <= Self::NARROW
    }

    /// The number of two-way steps that narrow the window as far.
    #[inline(always)]
    pub fn halvings(self) -> u32 {
        u32::from(self.twos) + 2 * u32::from(self.fours) + 3 * u32::from(self.eights)
    }

    /// The width in cache lines, if the fields are valid.
    #[inline(always)]
    pub fn lines(self) -> Option<usize> {
        let valid = matches!(self.counted, 1..=4) && self.halvings() <= Self::MAX_HALVINGS;
        valid.then(|| usize::from(self.counted) << self.halvings())
    }
}

/// The final search of a batch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatchSearch {
    /// One single lookup after another.
    Loop,
    /// A window. Many queries go through one step together, and each prefetches for its next.
    Staged(Span),
    /// Another name for `Staged`, which some modules of format 3 have.
    Pipelined(Span),
    /// Halving of each query's bound, many queries at a time.
    Bounded,
    /// None: the guess is the answer.
    Direct,
}

impl BatchSearch {
    /// The batch search that takes the same steps as a single lookup's search.
    pub fn like(search: Search) -> Self {
        match search {
            Search::Window(window) => match window.lines() {
                Some(lines) => Self::Staged(Span { lines: lines as u32, halvings: window.halvings() as u8 }),
                None => Self::Bounded,
            },
            Search::Branching | Search::Uniform => Self::Bounded,
            Search::Halving => Self::Loop,
            Search::Direct => Self::Direct,
        }
    }
}

/// A batch's window: halved `halvings` times, rounding up, and then counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// The width in cache lines.
    pub lines: u32,
    pub halvings: u8,
}

impl Span {
    /// The most halvings, which is enough for the longest table.
    pub const MAX_HALVINGS: u8 = 30;

    /// The lines left after `halvings`.
    #[inline(always)]
    pub fn after(self, halvings: u8) -> usize {
        (self.lines.wrapping_sub(1).wrapping_shr(halvings.into()) as usize).wrapping_add(1)
    }

    /// The lines that are counted: 1 to 4, if the fields are valid.
    #[inline(always)]
    pub fn counted(self) -> Option<u8> {
        let (valid, counted) = (self.lines > 0 && self.halvings <= Self::MAX_HALVINGS, self.after(self.halvings));
        (valid && counted <= 4).then_some(counted as u8)
    }
}
