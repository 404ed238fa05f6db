//! Text: one key a line, or cells under a delimiter.

mod blocks;
mod comments;
mod delimiter;
mod heading;
pub mod log;
mod pass;
mod plain;
mod sample;
mod split;

use super::names::{Names, numbered};
use super::{Opened, SAMPLE, Sheet};
use crate::cell::is_time_of_day;
use crate::error::{Error, Weight, quoted};
use crate::options::{Delimiter, ReadOptions};
use crate::source::encoding::INVALID;
use crate::source::{MAX_LINE, Source};
use blocks::Blocks;
use comments::Start;
use pass::Text;
use rmi_opt_table::{Kind, SourceType};
use sample::Line;

/// Enough whole lines from the start of a text for a sample.
fn head(source: &Source) -> Result<Vec<u8>, Error> {
    let (mut blocks, mut head, mut rows) = (Blocks::new(source, (0, 1))?, Vec::new(), 0);
    while rows < 2 * SAMPLE && head.len() < 4 * MAX_LINE {
        let Some((block, _)) = blocks.next(64 << 10, None)? else { break };
        rows +=
            block.split(split::is_break).filter(|line| line.first().is_some_and(|it| !b"#;%/".contains(it))).count();
        head.extend(block);
    }
    Ok(head)
}

pub fn open<'a>(source: &'a Source, options: &ReadOptions) -> Result<Opened<'a>, Error> {
    let (sample, start) = delimiter::delimit(&head(source)?, options)?;
    let (delimiter, usual) = (sample.dialect.delimiter, sample.width);
    let Some((above, is_named)) = heading::lines_above(&sample, options) else {
        return Ok(Opened::NoRows(sample.rows.last().map_or(String::new(), |line| line.cells.join(" "))));
    };
    // As in a log's `Jan 5 10:00:00`, whose only number is the day of the month.
    let has_clock = |row: &Line| row.cells.iter().any(|cell| is_time_of_day(cell));
    if delimiter == Delimiter::Space && options.column.is_none() && sample.data().all(has_clock) {
        return Err("its times seem to be spread over several columns; join them into one, or pass `--column`".into());
    }
    // The last comment above the data serves as the header, if it has a cell for each column and none is a key.
    let mut fitting = sample.comments.iter().filter(|line| usual > 1 && line.cells.len() == usual && !line.has_key);
    let header = above.last().or(fitting.next_back());
    // Under white space, a line above the rows may be a title with any number of words, unless it names a column.
    let wanted = || options.column.iter().chain(options.other_columns());
    let binds =
        |it: &&Line| it.cells.len() > 1 && (delimiter != Delimiter::Space || wanted().any(|it| numbered(it).is_none()));
    let width = header.filter(binds).map_or(usual, |header| header.cells.len());
    let mut names = Names::new((0..width).map(|column| header.map_or("", |it| it.cell(column)).into()).collect());
    names.are_doubtful = header.is_some_and(|header| header.start != Start::Plain);

    let found = Vec::from_iter(wanted().filter_map(|name| names.find(name).ok()));
    let reach = found.iter().max().filter(|_| options.column.is_some()).map_or(usual, |last| last + 1);
    // If every row has one cell more than the header, each may start with a name of its own, as R writes them.
    let has_row_names = sample.data().all(|row| row.cells.len() == width + 1);
    let allowed = match delimiter {
        Delimiter::Space if (options.delimiter.is_some() || reach == 1) && !has_row_names => reach..=usize::MAX,
        // White space cannot leave a cell empty, so a lost one always shifts the others.
        Delimiter::Space => width..=width,
        // Nothing shifts the first column, but a delimiter within it may cut it short.
        _ if reach == 1 => 1..=width,
        _ => header.filter(binds).map_or(0, |header| header.filled).max(reach.min(width))..=width,
    };
    let format = match delimiter {
        split::NO_DELIMITER => "text".into(),
        Delimiter::Space => "text with spaces between columns".into(),
        Delimiter::Byte(b'\t') => "TSV".into(),
        Delimiter::Byte(b',') => "CSV".into(),
        Delimiter::Byte(other) => format!("CSV with {:?}", char::from(other)),
    };
    let last = above.last().or(sample.comments.iter().rfind(|line| line.start == Start::Comment || !line.has_key));
    let (key, dialect) = (options.column.as_ref().and(found.first().copied()), sample.dialect.clone());
    let text = Text { source, dialect, start: last.map_or((start, 1), |line| line.next), key, usual, allowed };
    let mut sheet = Sheet::new(text, names, vec![Ok(SourceType::Untyped); width], format).using(options)?;
    let has_floats = width == 1 && options.key_type.is_some_and(|it| !it.is_integer());
    sheet.favours_point = delimiter == Delimiter::Byte(b',') || has_floats;

    let line = last.map_or(0, |line| line.number);
    let invalid =
        sheet.used[1..].iter().map(|&at| &sheet.names.all[at]).find(|it| it.contains(char::REPLACEMENT_CHARACTER));
    invalid.map_or(Ok(()), |name| Err(say!("line {}: {} ", line, quoted(name)) + INVALID))?;
    let name = header.map(|header| quoted(header.cell(sheet.used[0]))).unwrap_or_default();
    let is_comment = |line: &&Line| header.is_none_or(|header| header.number != line.number);
    let comment = sample.comments.iter().find(is_comment).filter(|it| it.number <= line && options.comment.is_none());
    sheet.notes.extend(comment.map(|_| Weight::Guess.note("took the marked lines at the top for comments")));
    sheet.notes.extend(header.map(|_| match (above.len().max(1), is_named) {
        (1, true) => Weight::Settled.note(format!("took line {line} for a header ({name})")),
        (1, false) => Weight::Guess.note(format!("took line {line} for a header ({name})")),
        _ => Weight::Guess.note(format!("took lines {} to {line} for a title and a header ({name})", above[0].number)),
    }));
    if options.wanted_kind() == Some(Kind::Text)
        && header.is_none()
        && sample.rows.first().is_some_and(|first| !first.has_key)
    {
        let first = &sample.rows[0];
        let (number, name) = (first.number, first.cell(sheet.used[0]));
        sheet.notes.push(Weight::Guess.note(say!(
            "took line {} for a row; if it is a header, pass `--column {}`",
            number,
            name
        )));
    }
    Ok(Opened::Sheet(sheet))
}
