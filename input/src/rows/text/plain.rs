//! The quickest way through a block with no quotes: all its stops are listed first, so no row has to look for its own.

use super::split::{break_len, is_break, stops};
use crate::cell::{Cell, Form};

pub struct PlainRows<'a> {
    block: &'a [u8],
    delimiter: u8,
    /// The position of each delimiter and each line's end, and then of the block's end.
    stops: Vec<u32>,
    /// The stops that earlier rows had.
    passed: usize,
}

impl<'a> PlainRows<'a> {
    /// `None` if the block has a quote.
    pub fn new(block: &'a [u8], delimiter: u8) -> Option<Self> {
        let len = u32::try_from(block.len()).ok().filter(|_| memchr::memchr(b'"', block).is_none())?;
        let mut all = Vec::with_capacity(block.len() / 4);
        for start in (0..len).step_by(64) {
            let mut bits = stops(&block[start as usize..], delimiter);
            let count = all.len() + bits.count_ones() as usize;
            // A dozen at a time, so that the number of turns can be predicted.
            while all.len() < count {
                all.extend([(); 12].map(|()| {
                    let stop = start.wrapping_add(bits.trailing_zeros());
                    bits &= bits.wrapping_sub(1);
                    stop
                }));
            }
            all.truncate(count);
        }
        all.truncate(all.partition_point(|&stop| stop < len));
        all.push(len);
        Some(Self { block, delimiter, stops: all, passed: 0 })
    }

    /// Reads the `wanted` cells of the line at the byte `start`, and gives the next line's start. It takes only a line of
    /// `width` cells that starts with a letter or a digit, which is neither blank nor a comment.
    #[inline(always)]
    pub fn read(&mut self, start: usize, width: usize, wanted: &[usize], cells: &mut [Cell<'a>]) -> Option<usize> {
        while (*self.stops.get(self.passed)? as usize) < start {
            self.passed += 1;
        }
        let (block, ends) = (self.block, self.stops[self.passed..].get(..width)?);
        let (&end, between) = ends.split_last()?;
        let is_plain = between.iter().all(|&stop| block.get(stop as usize) == Some(&self.delimiter))
            && block.get(end as usize).is_none_or(is_break)
            && block[start].is_ascii_alphanumeric();
        if !is_plain {
            return None;
        }
        for (cell, &column) in cells.iter_mut().zip(wanted) {
            let first = ends.get(column.wrapping_sub(1)).map_or(start, |&stop| stop as usize + 1);
            *cell = Form::Bare.of(&block[first..*ends.get(column)? as usize]);
        }
        self.passed += width;
        Some(end as usize + break_len(&block[end as usize..]))
    }
}

#[cfg(test)]
mod tests {
    use super::super::comments::Comments;
    use super::super::split::{Dialect, Record};
    use super::*;
    use crate::options::Delimiter;

    #[test]
    fn a_plain_row_has_the_cells_and_the_end_that_any_row_would() {
        let (mut random, mut plain) = (fastrand::Rng::with_seed(1), 0);
        let dialect = Dialect { delimiter: Delimiter::Byte(b','), comments: Comments::None };
        for _ in 0..2000 {
            let pieces =
                ["a", " ", ",", ",", "\n", "\r\n", "\r", "\r\r\n", "1,,x\n", "01234567890123456789,5,", ",,,,,,,,"];
            let text = String::from_iter((0..random.usize(..60)).map(|_| pieces[random.usize(..pieces.len())]));
            let (mut rows, mut at) = (PlainRows::new(text.as_bytes(), b',').unwrap(), 0);
            let (mut record, mut cells) = (Record::default(), vec![Cell::default(); 3]);
            while at < text.len() {
                dialect.split(&text.as_bytes()[at..], &mut record).unwrap();
                let is_plain = record.fields.len() == 3 && text.as_bytes()[at].is_ascii_alphanumeric();
                assert_eq!(rows.read(at, 3, &[2, 0, 1], &mut cells), is_plain.then_some(at + record.len), "{text:?}");
                assert!(!is_plain || cells.iter().zip([2, 0, 1]).all(|(cell, at)| *cell.raw == *record.fields[at].0));
                (at, plain) = (at + record.len, plain + usize::from(is_plain));
            }
        }
        assert!(plain > 3000 && PlainRows::new(b"1,\"a\"", b',').is_none());
    }
}
