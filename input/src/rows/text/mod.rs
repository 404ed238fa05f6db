//! Text: one key a line, or cells under a delimiter.

mod blocks;
mod comments;
mod delimiter;
mod heading;
mod sample;
mod split;

pub use comments::{MAY_BE_COMMENT, is_nearly_all};

use super::choose::SAMPLE;
use super::names::{Names, numbered};
use super::tally::{Oddity, Tally};
use super::{PIECE, Piece, Pieces, Rows, Sheet, Visit};
use crate::cell::Cell;
use crate::error::{Fault, quoted};
use crate::options::{Delimiter, ReadOptions};
use crate::schema::SourceType;
use crate::source::encoding::INVALID;
use crate::source::{MAX_LINE, Source};
use blocks::Blocks;
use comments::{Comments, Start};
use heading::Heading;
use sample::Line;
use split::{Dialect, Field, NO_DELIMITER, Record, line_ends};
use std::ops::RangeInclusive;

struct Text<'a> {
    source: &'a Source,
    dialect: Dialect,
    /// The byte and the line where the rows start.
    start: (usize, usize),
    key: usize,
    /// The cells that most rows have. Any other number gets a note, if it is no error.
    usual: usize,
    /// The fewest cells that a row may have, and the most that it may fill.
    allowed: RangeInclusive<usize>,
    /// Whether a row with no key may have any shape, since it will be passed over.
    skips_empty: bool,
}

/// Enough whole lines from the start of a text for a sample.
fn head(source: &Source) -> Result<Vec<u8>, Fault> {
    let (mut blocks, mut head, mut rows) = (Blocks::new(source, 0, 1)?, Vec::new(), 0);
    while rows < 2 * SAMPLE
        && head.len() < 4 * MAX_LINE
        && let Some((block, line)) = blocks.next(PIECE / 4, None)?
    {
        check_for_zeros(&block, line)?;
        let is_row = |line: &&[u8]| line.first().is_some_and(|byte| !b"#;%/".contains(byte));
        rows += block.split(|byte| b"\r\n".contains(byte)).filter(is_row).count();
        head.extend(block);
    }
    Ok(head)
}

/// A crash leaves zeros in a file, and they may stand where whole rows were.
fn check_for_zeros(block: &[u8], first_line: usize) -> Result<(), Fault> {
    memchr::memchr(0, block).map_or(Ok(()), |at| {
        let cure = "if it is damaged, fetch it again; if it is UTF-16, pass --encoding utf-16le; else save it as UTF-8";
        Err(format!("line {}: it has a zero byte, which text has not; {cure}", first_line + line_ends(&block[..at])))
    })
}

/// The sheet of a text, unless it is empty but for white space and comments.
pub fn open<'a>(source: &'a Source, options: &ReadOptions) -> Result<Option<Sheet<'a>>, Fault> {
    let head = head(source)?;
    let mut sample = delimiter::delimit(&head, options)?;
    let (delimiter, usual) = (sample.dialect.delimiter, sample.width);
    if sample.rows.is_empty() {
        return Ok(None);
    }
    let may_be_ragged = options.delimiter == Some(Delimiter::Space);
    let Heading { key, header, first_row, last_line, note } = Heading::of(&mut sample, options)?;
    // Under white space, a line above the rows may be a title with any number of words, unless it names a column.
    let is_by_name =
        || options.column.iter().chain(options.other_columns()).any(|name| numbered(name, usize::MAX).is_none());
    let binding =
        header.as_ref().filter(|header| if delimiter == Delimiter::Space { is_by_name() } else { header.width() > 1 });
    let width = binding.map_or(usual, Line::width);
    let names = heading::names(header.as_ref(), width);
    let others = options.other_columns().map(|name| names.find(name).map_err(heading::or_delimiter));
    let others = others.collect::<Result<Vec<_>, _>>()?;
    if key.column >= width {
        let (line, cells) = (first_row.number, first_row.width());
        return Err(format!("line {line}: it has {cells} cells, but its header {width}; give each column a name"));
    } else if let Some(name) =
        others.iter().map(|&column| &names.all[column]).find(|it| it.contains(char::REPLACEMENT_CHARACTER))
    {
        return Err(format!("line {}: {} {INVALID}", header.map_or(1, |header| header.number), quoted(name)));
    }
    let reach = 1 + others.into_iter().fold(key.column, usize::max);
    let allowed = match delimiter {
        // If every row is longer than the header, each starts with a name of its own, as R writes them.
        Delimiter::Space if may_be_ragged && sample.data().iter().any(|row| row.width() <= width) => reach..=usize::MAX,
        // White space cannot leave a cell empty, so a lost one always shifts the others.
        Delimiter::Space => width..=width,
        // Nothing shifts the first column, but a delimiter within it may cut it short.
        _ if reach == 1 => 1..=width,
        _ => binding.map_or(0, |header| header.filled).max(reach)..=width,
    };
    let format = match delimiter {
        NO_DELIMITER => "text".into(),
        Delimiter::Space => "text with spaces between columns".into(),
        Delimiter::Byte(b'\t') => "TSV".into(),
        Delimiter::Byte(b',') => "CSV".into(),
        Delimiter::Byte(other) => format!("CSV with {:?}", char::from(other)),
    };
    let text = Text {
        source,
        dialect: sample.dialect,
        start: last_line.next.max(if sample::is_sep_line(&head) { (5, 1) } else { (0, 1) }),
        key: key.column,
        usual,
        allowed,
        skips_empty: options.skip_empty,
    };
    let sheet = Sheet::new(text, names, vec![Ok(SourceType::Untyped); width], format);
    Sheet { notes: Vec::from_iter(note), favours_point: delimiter == Delimiter::Byte(b','), ..sheet }
        .using(Some(key), options)
        .map(Some)
}

/// Whether a text ends with a header of these names, and so has no rows.
pub fn is_only_header(source: &Source, names: &Names) -> bool {
    let (head, words) = (head(source).unwrap_or_default(), |text: &str| {
        text.to_lowercase()
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" ")
    });
    let (comments, text) = (Comments::of(&head, None), String::from_utf8_lossy(&head));
    let mut lines = text.split(['\r', '\n']).filter(|line| comments.start(line.as_bytes()) == Start::Plain).map(words);
    lines.rfind(|line| !line.is_empty()) == Some(words(&names.all.join(" ")))
}

impl Text<'_> {
    fn visit(
        &self,
        block: &[u8],
        mut line: usize,
        wanted: &[usize],
        tally: &mut Tally,
        visit: Visit,
    ) -> Result<(), Fault> {
        check_for_zeros(block, line)?;
        let (mut rest, mut record, mut cells) = (block, Record::default(), vec![Cell::default(); wanted.len()]);
        while !rest.is_empty() {
            let at_line = |why| format!("line {line}: {why}");
            self.dialect.split(rest, &mut record).map_err(at_line)?;
            let (width, fields) = (record.fields.len(), &record.fields[..]);
            // A line such as `#ff0000,5` is a row, if the `#` is in another column than the key's.
            if record.start == Start::Comment || record.start == Start::Hash && (self.key == 0 || width != self.usual) {
                tally.add(Oddity::Comment, true, line);
            } else if record.filled() == 0 && !(self.usual == 1 && matches!(fields, [Field { is_quoted: true, .. }])) {
                tally.add(Oddity::Blank, true, line);
            } else {
                for (cell, &column) in cells.iter_mut().zip(wanted) {
                    *cell = fields.get(column).map_or_else(Cell::default, |field| field.cell());
                }
                if !self.allowed.contains(&width) || self.dialect.comments.are_doubtful {
                    self.check(&record, wanted).map_err(at_line)?;
                }
                tally.add(Oddity::Hashed, record.start == Start::Hash, line);
                tally.add(Oddity::Cut, record.is_cut, line);
                tally.add(Oddity::RunsOn, record.lines > 1, line);
                tally.add(Oddity::StrayQuote, record.has_stray_quote, line);
                tally.add(Oddity::Uneven, width != self.usual && *self.allowed.end() < usize::MAX, line);
                if !visit(line, &cells)? {
                    break;
                }
            }
            (rest, line) = (&rest[record.len..], line + record.lines);
        }
        Ok(())
    }

    /// Fails if a row has the wrong number of cells, or a cell that may end in a comment.
    fn check(&self, record: &Record, wanted: &[usize]) -> Result<(), Fault> {
        let (least, most, by_space) =
            (*self.allowed.start(), *self.allowed.end(), self.dialect.delimiter == Delimiter::Space);
        let (cells, key) = (record.fields.len(), record.fields.get(self.key).copied().unwrap_or_default());
        let is_misshapen = (cells < least || record.filled() > most) && !(self.skips_empty && key.cell().is_missing());
        let has_hash = |field: &&Field| {
            let after_space = field.raw.windows(2).any(|pair| matches!(pair, [b' ' | b'\t', b'#']));
            self.dialect.comments.are_doubtful
                && !field.is_quoted
                && (after_space || by_space && field.raw.starts_with(b"#"))
        };
        let read =
            wanted.iter().filter(|&&column| column > 0 || !by_space).filter_map(|&column| record.fields.get(column));
        if let Some(field) = read.chain(record.fields.iter().filter(|_| is_misshapen)).find(has_hash) {
            return Err(format!("the # in {} {MAY_BE_COMMENT}", quoted(&field.cell().written())));
        }
        let (cells, expected) =
            if cells < least { (cells, if most < usize::MAX { most } else { least }) } else { (record.filled(), most) };
        let cure = match cells < least {
            _ if !is_misshapen => return Ok(()),
            _ if record.is_cut => "if its # starts no comment, pass --comment none",
            _ if by_space && most < usize::MAX => {
                "put quotes round a value with spaces; or if no cell that is read has one, pass --delimiter space"
            }
            true => "give it one for each column, even if that is empty",
            false => "put quotes round cells that hold the delimiter, and give each column a name",
        };
        Err(format!("it has {cells} cell{}, not {expected}; {cure}", if cells == 1 { "" } else { "s" }))
    }
}

impl Rows for Text<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Fault> {
        let mut blocks = Blocks::new(self.source, self.start.0, self.start.1)?;
        // Each column has a state for each piece, so a piece of many columns needs enough rows to repay those.
        let next = move || blocks.next(PIECE.max(wanted.len() << 12), Some(&self.dialect)).transpose();
        let piece = move |(block, line): (Vec<u8>, usize)| -> Piece {
            Box::new(move |tally, visit| self.visit(&block, line, wanted, tally, visit))
        };
        Ok(Box::new(std::iter::from_fn(next).map(move |block| block.map(piece))))
    }

    fn place(&self, line: usize) -> String {
        format!("line {line}")
    }
}
