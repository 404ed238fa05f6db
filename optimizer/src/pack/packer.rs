//! The lines for one stretch of keys: a leaf if they fit one, and else a node over more lines.

use super::Values;
use rmi_opt_runtime::internal::{Widths, Words};
use std::ops::Range;

/// Room for the lanes of any line.
type Lanes = [u16; Widths::Dense.lanes()];

/// What a node's lanes can tell apart. Its children are cut only between these buckets, so no separator is a near miss.
#[derive(Clone, Copy)]
struct Grid {
    origin: u128,
    shift: u32,
}

impl Grid {
    fn bucket(self, value: u128) -> u16 {
        ((value - self.origin) >> self.shift) as u16
    }
}

/// Lays lines out, or only counts them.
pub struct Packer<'a> {
    values: Values<'a>,
    widths: Widths,
    /// Where the lines under nodes go, and the number of the first of them.
    room: Option<(&'a mut [Words], usize)>,
    /// The number of lines under nodes so far.
    pub used: usize,
    /// The keys whose lookups read one line, two lines, and so on.
    pub by_depth: [usize; Packer::DEPTHS],
}

impl<'a> Packer<'a> {
    /// Deeper lookups are counted with the last of these.
    pub const DEPTHS: usize = 8;

    pub fn new(values: Values<'a>, room: Option<(&'a mut [Words], usize)>) -> Self {
        Self { values, widths: values.widths(), room, used: 0, by_depth: [0; _] }
    }

    /// The line for the keys of `range`, which starts and ends between runs.
    pub fn root(&mut self, range: Range<usize>) -> Words {
        self.line(range, false, 0)
    }

    /// `is_closed` says that no query above the last key gets here. A leaf may then leave out that key's repeats.
    fn line(&mut self, range: Range<usize>, is_closed: bool, depth: usize) -> Words {
        let (end, shift) = self.leaf_end(range.clone());
        if end < range.end && !(is_closed && self.values.at(end - 1) == self.values.at(range.end - 1)) {
            return self.node(range, is_closed, depth);
        }
        self.by_depth[depth.min(Self::DEPTHS - 1)] += range.len();
        let (mut lanes, mut origin, mut count): (Lanes, _, _) = ([0; _], 0, 0);
        if self.room.is_none() {
            return Words::default();
        } else if !range.is_empty() {
            let least = self.values.at(range.start);
            self.values.fill(range.start..end, least, shift, &mut lanes);
            (origin, count) = (least - ((1 << shift) - 1), end - range.start);
        }
        self.widths.line(origin, shift, range.start as u32, false, &lanes[..count])
    }

    /// The least shift that brings `span` within a lane.
    fn shift_for(&self, span: u128) -> u32 {
        let shift = (u128::BITS - span.leading_zeros()).saturating_sub(self.widths.lane_bits() as u32);
        shift + u32::from(span >> shift >= self.widths.unused().into())
    }

    /// The end of the keys of `range` that one leaf can hold, and the shift that it then needs.
    pub fn leaf_end(&self, Range { start, end }: Range<usize>) -> (usize, u32) {
        let most = end.min(start + self.widths.lanes());
        if most == start || self.values.at(most - 1) - self.values.at(start) < self.widths.unused().into() {
            return (most, 0);
        }
        // Keys that are far apart still fit if they agree in their low bits, as the starts of networks do.
        let (least, mut bits, mut shift) = (self.values.at(start), 0, 0);
        for position in start + 1..most {
            let distance = self.values.at(position) - least;
            bits |= distance;
            let needed = self.shift_for(distance);
            if needed > bits.trailing_zeros() || least < (1 << needed) - 1 {
                return (position, shift);
            }
            shift = needed;
        }
        (most, shift)
    }

    fn node(&mut self, range: Range<usize>, is_closed: bool, depth: usize) -> Words {
        let origin = self.values.at(range.start);
        let grid = Grid { origin, shift: self.shift_for(self.values.at(range.end - 1) - origin) };
        let (ends, first) = (self.children(grid, range.clone()), self.used);
        self.used += ends.len();
        let (mut lanes, mut start): (Lanes, _) = ([0; _], range.start);
        for (child, &end) in ends.iter().enumerate() {
            let is_last = child + 1 == ends.len();
            if !is_last {
                lanes[child] = grid.bucket(self.values.at(end - 1));
            }
            let line = self.line(start..end, if is_last { is_closed } else { grid.shift == 0 }, depth + 1);
            if let Some((room, _)) = &mut self.room {
                room[first + child] = line;
            }
            start = end;
        }
        let number = self.room.as_ref().map_or(0, |room| room.1 + first);
        self.widths.line(origin, grid.shift, number as u32, true, &lanes[..ends.len() - 1])
    }

    /// Where the keys of each of a node's children end.
    fn children(&self, grid: Grid, range: Range<usize>) -> Vec<usize> {
        // A node below is planned with some room to spare, since its own grid cuts its keys in other places.
        let (most, planned) = (self.widths.lanes() + 1, self.widths.lanes() - 1);
        let after = |&start: &usize| (start < range.end).then(|| self.piece_end(grid, start..range.end));
        let mut ends = Vec::with_capacity(most);
        ends.extend(std::iter::successors(after(&range.start), after).take(most * planned));
        let (pieces, covered) = (ends.len(), ends[ends.len() - 1] - range.start);
        if covered < range.len() {
            let mut count = range.len().div_ceil(covered) * pieces;
            while count > most {
                count = count.div_ceil(planned);
            }
            return self.even_cuts(grid, range, count);
        }
        if pieces == 1 {
            // The last key is repeated past the leaf's end, and the queries above it need a leaf of their own.
            ends.push(range.end);
        } else if pieces > most + planned / 2 {
            let groups = pieces.div_ceil(planned);
            return (1..=groups).map(|group| ends[group * pieces / groups - 1]).collect();
        } else if pieces > most {
            // Only the last few go one line deeper.
            ends.drain(most - 1..pieces - 1);
        }
        ends
    }

    /// The end of the first child of `range`: a leaf that is as full as the grid allows, or else one crowded bucket.
    fn piece_end(&self, grid: Grid, range: Range<usize>) -> usize {
        let (end, _) = self.leaf_end(range.clone());
        let bucket = |position| grid.bucket(self.values.at(position));
        if end == range.end || bucket(end - 1) < bucket(end) {
            return end;
        }
        let cut = self.bucket_at(grid, end, range.clone());
        if grid.shift == 0 || cut.start == range.start { cut.end } else { cut.start }
    }

    /// The positions of `range` that share the bucket of the key at `position`.
    fn bucket_at(&self, grid: Grid, position: usize, range: Range<usize>) -> Range<usize> {
        let bucket = |position| grid.bucket(self.values.at(position));
        let own = bucket(position);
        let start = crate::keys::gallop(range.clone(), position, 1, |other| bucket(other) < own);
        start..crate::keys::gallop(range, position, 1, |other| bucket(other) <= own)
    }

    /// The ends of up to `count` children of about equal size. The keys lie in more than one bucket.
    fn even_cuts(&self, grid: Grid, range: Range<usize>, count: usize) -> Vec<usize> {
        let mut ends: Vec<usize> = Vec::with_capacity(count);
        for child in 1..count {
            let cut = self.bucket_at(grid, range.start + range.len() / count * child, range.clone());
            let last = ends.last().copied().unwrap_or(range.start);
            ends.extend([cut.start, cut.end].into_iter().find(|&end| end > last && end < range.end));
        }
        ends.push(range.end);
        ends
    }
}
