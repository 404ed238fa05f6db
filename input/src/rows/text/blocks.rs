//! Cutting a stream of text into blocks of whole records.

use super::split::{Dialect, Record, is_break, line_ends};
use crate::error::Error;
use crate::source::{MAX_LINE, Source, line_too_long, unreadable};
use memchr::{memchr, memrchr, memrchr2};
use std::io::{self, Read};

/// A crash leaves zeros in a file, and they may stand where whole rows were.
const ZERO: &str = "it has a zero byte, which no text has; if it is damaged, fetch it again[; if it is UTF-16, pass \
                    `--encoding utf-16le`]; and if it is UTF-32, save it as UTF-8";

pub struct Blocks<'a> {
    source: &'a Source,
    /// `None` at the end.
    stream: Option<Box<dyn Read + Send + 'a>>,
    /// What has been read beyond the last block.
    rest: Vec<u8>,
    /// The number of the next line.
    line: usize,
}

impl<'a> Blocks<'a> {
    /// The text from the byte `start` on, which starts this line.
    pub fn new(source: &'a Source, (start, line): (usize, usize)) -> Result<Self, Error> {
        let mut stream = source.text()?;
        io::copy(&mut stream.by_ref().take(start as u64), &mut io::sink()).map_err(unreadable)?;
        Ok(Self { source, stream: Some(stream), rest: Vec::new(), line })
    }

    /// A block of about `size` bytes, and its first line's number. Without a dialect, it may end within quotes.
    pub fn next(&mut self, size: usize, dialect: Option<&Dialect>) -> Result<Option<(Vec<u8>, usize)>, Error> {
        let Some(mut stream) = self.stream.take() else { return Ok(None) };
        let mut block = std::mem::take(&mut self.rest);
        loop {
            let more = size.max(block.len());
            block.reserve_exact(more.min(3 * self.source.len as usize));
            if stream.by_ref().take(more as u64).read_to_end(&mut block).map_err(unreadable)? < more {
                // DOS ends a file with U+001A.
                block.pop_if(|last| *last == 0x1a);
                block.truncate(block.iter().rposition(|byte| !is_break(byte)).map_or(0, |last| last + 1));
                break;
            }
            // A CR among the last bytes may have its LF still to come.
            let last_line = memrchr(b'\n', &block).or_else(|| memrchr(b'\r', block.trim_ascii_end()));
            let lines = &block[..last_line.map_or(0, |end| end + 1)];
            let end = match dialect.map_or(lines.len(), |dialect| whole_records(lines, dialect)) {
                0 if block.len() <= MAX_LINE => continue,
                0 if lines.is_empty() => break,
                // Whoever splits it finds the quote that is not closed.
                0 => lines.len(),
                end => end,
            };
            (self.rest, self.stream) = (block.split_off(end), Some(stream));
            break;
        }
        let line = |at: usize| self.line + line_ends(&block[..at]);
        let start = memrchr2(b'\n', b'\r', &block[..block.len().min(MAX_LINE)]).map_or(0, |end| end + 1);
        if block.get(start..=start + MAX_LINE).is_some_and(|rest| !rest.iter().any(is_break)) {
            return Err(format!("line {}: {}", line(start), line_too_long()).into());
        } else if let Some(at) = memchr(0, &block) {
            return Err((say!("line {}: ", line(at)) + ZERO).into());
        }
        self.source.mark_invalid(&mut block);
        let first = self.line;
        self.line += line_ends(&block);
        Ok(Some((block, first)))
    }
}

/// The bytes up to the first record that may go on beyond these lines. Only lines with a quote are looked at.
fn whole_records(lines: &[u8], dialect: &Dialect) -> usize {
    let (mut at, mut record) = (0, Record::default());
    while at < lines.len() {
        // After a record with quotes, the next is likely to have some too.
        if !record.fields.iter().any(|field: &(_, bool)| field.1) {
            let Some(quote) = memchr(b'"', &lines[at..]) else { break };
            at += memrchr2(b'\n', b'\r', &lines[at..at + quote]).map_or(0, |end| end + 1);
        }
        match dialect.split(&lines[at..], &mut record) {
            _ if record.is_open => return at,
            Ok(()) => at += record.len,
            Err(_) => break,
        }
    }
    lines.len()
}
