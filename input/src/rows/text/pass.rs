//! Going through the rows of a text whose layout is known.

use super::blocks::Blocks;
use super::comments::{Comments, Start};
use super::plain::PlainRows;
use super::split::{Dialect, Record};
use crate::cell::Cell;
use crate::error::{Error, quoted};
use crate::options::Delimiter;
use crate::rows::{Piece, Pieces, RowFault, Rows, Sink, piece_size};
use crate::source::Source;
use std::ops::RangeInclusive;

pub struct Text<'a> {
    pub source: &'a Source,
    pub dialect: Dialect,
    /// The byte and the line where the rows start.
    pub start: (usize, usize),
    /// The key's column, if that was named.
    pub key: Option<usize>,
    /// The cells that most rows have.
    pub usual: usize,
    /// The fewest cells that a row may have, and the most that it may fill.
    pub allowed: RangeInclusive<usize>,
}

impl Text<'_> {
    fn visit(&self, block: &[u8], mut line: usize, wanted: &[usize], sink: &mut Sink) -> Result<(), RowFault> {
        let (mut record, mut cells) = (Record::default(), vec![Cell::default(); wanted.len()]);
        let (is_doubtful, key) = (self.dialect.comments.are_doubtful(), self.key.unwrap_or(wanted[0]));
        let is_regular = !is_doubtful && !self.dialect.comments.may_trail() && self.allowed.contains(&self.usual);
        let mut plain = match self.dialect.delimiter {
            Delimiter::Byte(delimiter) if is_regular => PlainRows::new(block, delimiter),
            _ => None,
        };
        let mut at = 0;
        while at < block.len() {
            if let Some(next) = plain.as_mut().and_then(|plain| plain.read(at, self.usual, wanted, &mut cells)) {
                sink.row(line, &cells)?;
                (at, line) = (next, line + 1);
                continue;
            }
            self.dialect.split(&block[at..], &mut record).map_err(|why| (line, why))?;
            let width = record.fields.len();
            // A line such as `#ff0000,5` is a row, if the `#` is in another column than the key's.
            let is_hashed_row =
                || (key > 0 || self.key.is_none() && wanted.len() == width && width > 1) && width == self.usual;
            if record.start == Start::Comment || record.start == Start::Hash && !is_hashed_row() {
                sink.tally.add(("lines among the rows, taken for comments", 1, line));
            } else if record.is_blank() {
                sink.tally.add(("empty rows between keys, skipped", 1, line));
            } else {
                cells.iter_mut().zip(wanted).for_each(|(cell, &column)| *cell = record.cell(column));
                let is_skipped = || sink.options.skips(&cells);
                if (is_doubtful || !self.allowed.contains(&width)) && !is_skipped() {
                    self.check(&record, wanted).map_err(|why| (line, why))?;
                }
                if record.lines > 1 {
                    sink.tally.add(("rows in which a quote takes in the next lines", 1, line));
                } else if width != self.usual && *self.allowed.end() < usize::MAX {
                    sink.tally.add(("rows with more or fewer cells than most", 1, line));
                }
                sink.row(line, &cells)?;
            }
            (at, line) = (at + record.len, line + record.lines);
        }
        Ok(())
    }

    /// Fails if a row has the wrong number of cells, or a cell that may end in a comment.
    fn check(&self, record: &Record, wanted: &[usize]) -> Result<(), Error> {
        let ((least, most), width) = (self.allowed.clone().into_inner(), record.fields.len());
        let (is_misshapen, by_space) =
            (width < least || width > most && record.filled() > most, self.dialect.delimiter == Delimiter::Space);
        let has_hash = |&column: &usize| match record.fields.get(column) {
            Some(([b'#', ..], false)) if by_space => column > 0,
            Some((raw, false)) if self.dialect.comments == Comments::AllDoubtful => raw.contains(&b'#'),
            Some((raw, false)) => raw.windows(2).any(|pair| matches!(pair, [b' ' | b'\t', b'#'])),
            _ => false,
        };
        let suspects = wanted.iter().copied().chain((0..width).filter(|_| is_misshapen));
        if let Some(column) = suspects.filter(|_| self.dialect.comments.are_doubtful()).find(has_hash) {
            let cell = quoted(&record.cell(column).written());
            return Err(say!(
                "the # in {} may start a comment; if so pass `--comment #`, and else `--comment none`",
                cell
            )
            .into());
        }
        let cure = match self.dialect.comments {
            _ if !is_misshapen => return Ok(()),
            Comments::Trailing if width < least => "if its # starts no comment, pass `--comment none`",
            _ if by_space && self.usual == most.wrapping_add(1) => {
                "name each column, or choose the columns by number[ and pass `--delimiter space`]"
            }
            _ if by_space && most < usize::MAX => "if no cell that is read has a space in it, pass `--delimiter space`",
            _ if width < least => "give it one for each column, even if that is empty",
            _ => "put quotes round cells that hold the delimiter, and give each column a name",
        };
        let (plural, expected) = (if width == 1 { "" } else { "s" }, if most < usize::MAX { most } else { least });
        Err((say!("it has {} cell{}, not {}; ", width, plural, expected) + cure).into())
    }
}

impl Rows for Text<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Error> {
        let mut blocks = Blocks::new(self.source, self.start)?;
        let blocks = std::iter::from_fn(move || blocks.next(piece_size(wanted.len()), Some(&self.dialect)).transpose());
        let piece = move |(block, line): (Vec<u8>, _)| -> Piece {
            Box::new(move |sink| self.visit(&block, line, wanted, sink))
        };
        Ok(Box::new(blocks.map(move |block| block.map(piece))))
    }

    fn place(&self, line: usize) -> String {
        format!("line {line}")
    }
}
