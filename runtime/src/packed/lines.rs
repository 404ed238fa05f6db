//! Packed keys by position. Only leaves hold positions, so it takes a search to find one.

use super::Packing;
use super::line::Line;
use crate::isa::count_by;
use crate::keys::Key;
use core::marker::PhantomData;
use core::ops::Range;

/// The keys of a [`Packing`].
#[derive(Clone, Copy, Debug)]
pub struct Lines<'a, K> {
    pub(crate) packing: &'a Packing<'a>,
    key: PhantomData<K>,
}

/// A leaf, with the positions of its keys. It has more positions than lanes if its last key is repeated.
pub struct Leaf<'a, K> {
    lines: Lines<'a, K>,
    line: Line<'a>,
    pub positions: Range<usize>,
    /// The named line that leads to it.
    named: usize,
}

impl<K: Key> Leaf<'_, K> {
    /// The key at one of its positions.
    #[inline(always)]
    pub fn key(&self, position: usize) -> K {
        self.lines.packing.key_in(self.line, position).unwrap_or(K::HIGHEST)
    }
}

impl<'a, K: Key> Lines<'a, K> {
    #[inline(always)]
    pub const fn new(packing: &'a Packing<'a>) -> Self {
        Self { packing, key: PhantomData }
    }

    /// The position of the first key under a line.
    fn rank(self, mut number: usize) -> usize {
        let mut line = self.packing.line::<K>(number);
        while let Some(node) = line.filter(|line| line.is_node()) {
            (line, number) = (self.packing.child::<K>(number, node.first()), node.first());
        }
        line.map_or(self.packing.len, Line::first)
    }

    /// The last of some lines whose keys start by `position`, and where they end, which is `end` for the last line.
    fn last_by(self, lines: Range<usize>, position: usize, end: usize) -> (usize, usize) {
        let found =
            lines.start + count_by(lines.len().saturating_sub(1), |i| self.rank(lines.start + 1 + i) <= position);
        (found, if found + 1 < lines.end { self.rank(found + 1) } else { end })
    }

    /// The leaf with the key at `position`, which is under a named line not far from `near`.
    fn leaf_near(self, position: usize, near: usize) -> Option<Leaf<'a, K>> {
        let count = self.packing.named.min(self.packing.lines.len());
        let near = near.min(count.checked_sub(1)?);
        let (mut range, mut stride) = (near..near + 1, 1);
        while range.start > 0 && self.rank(range.start) > position {
            (range, stride) = (range.start.saturating_sub(stride)..range.start, 2 * stride);
        }
        while range.end < count && self.rank(range.end) <= position {
            (range, stride) = (range.end..count.min(range.end + stride), 2 * stride);
        }
        let end = if range.end < count { self.rank(range.end) } else { self.packing.len };
        let (named, mut end) = self.last_by(range, position, end);
        let (mut number, mut line) = (named, self.packing.line::<K>(named)?);
        while line.is_node() {
            let children = 1 + count_by(line.widths.lanes(), |lane| line.lane(lane).is_some());
            let (child, its_end) = self.last_by(line.first()..line.first().checked_add(children)?, position, end);
            (line, number, end) = (self.packing.child::<K>(number, child)?, child, its_end);
        }
        let positions = line.first()..end.min(self.packing.len);
        positions.contains(&position).then_some(Leaf { lines: self, line, positions, named })
    }

    /// The leaves with the keys at `positions`, in order. They stop early if the table is damaged.
    pub fn leaves(self, positions: Range<usize>) -> impl Iterator<Item = Leaf<'a, K>> {
        let (mut next, mut near) = (positions.start, self.packing.line_of(positions.start));
        core::iter::from_fn(move || {
            let leaf = (next < positions.end).then(|| self.leaf_near(next, near))??;
            (next, near) = (leaf.positions.end, leaf.named);
            Some(leaf)
        })
    }

    /// The key at a position within the table.
    #[inline(never)]
    pub(crate) fn key(self, position: usize) -> K {
        self.leaves(position..position + 1).next().map_or(K::HIGHEST, |leaf| leaf.key(position))
    }

    pub(crate) fn keys(self, Range { start, end }: Range<usize>) -> impl Iterator<Item = K> {
        self.leaves(start..end).flat_map(move |leaf| {
            (leaf.positions.start.max(start)..leaf.positions.end.min(end)).map(move |position| leaf.key(position))
        })
    }
}
