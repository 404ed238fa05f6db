//! The first stage: a file's bytes, unpacked, and their format.
//!
//! No file of the user's is ever mapped, so a file that is cut short gives an error and no signal.

pub mod binary;
mod compressed;
pub mod encoding;
mod sniff;
mod watched;

pub use sniff::is_maxmind;
pub use watched::Watched;

use crate::error::Error;
use crate::options::{Format, ReadOptions};
use binary::BareKeys;
use rmi_opt_runtime::internal::MAX_KEYS;
use rmi_opt_table::{Buffer, Spill, Workspace};
use std::io::{self, Read};
use std::path::Path;

/// The longest line of text.
pub const MAX_LINE: usize = 16 << 20;
/// The bytes that are read at once. A format is told from the first.
const PART: usize = 64 << 10;
/// Outside a workspace's folder, the most of a stream and of a file that is held in memory. More goes to a temporary file.
const HELD_STREAM: usize = 32 << 20;
const HELD_FILE: usize = 1 << 30;
/// Room for the most keys, as text.
const MAX_STREAM: u64 = 32 * MAX_KEYS;

/// What to say of a line that is longer than [`MAX_LINE`].
pub fn line_too_long() -> String {
    format!("it is longer than {} MiB, the limit; put one key on each line", MAX_LINE >> 20)
}

/// One input. Text, Parquet and Arrow are read from their files a part at a time, and other formats are held whole.
#[derive(Default)]
pub struct Source {
    /// The path, for messages.
    pub name: String,
    /// The file that it came from, unless that is a pipe.
    pub file: Option<Watched>,
    /// The contents, unless they are read from the file. JSON is held as UTF-8.
    pub held: Option<Buffer>,
    pub len: u64,
    /// `None` is SOSD or headerless keys.
    pub format: Option<Format>,
    /// Where the keys of a SOSD or headerless file lie.
    pub keys: Option<BareKeys>,
    /// `gzip` or `zstd`.
    pub compression: Option<&'static str>,
    /// The encoding of its text, unless that is UTF-8.
    encoding: Option<encoding::Encoding>,
}

impl Source {
    /// Opens a file, or standard input for `-`. `number` counts the files that were opened before it.
    pub fn open(path: &Path, number: usize, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        let (name, io_error) = (path.display().to_string(), |error| Error::Io(path.into(), error));
        if path == Path::new("-") {
            return Self::of_stream(&name, &mut io::stdin().lock(), options, work);
        }
        let mut file = std::fs::File::open(path).map_err(io_error)?;
        match Watched::new(path, &file, number).map_err(io_error)? {
            Some(file) => Self { name, len: file.len(), file: Some(file), ..Self::default() }.identified(options, work),
            None => Self::of_stream(&name, &mut file, options, work),
        }
    }

    /// Opens a stream, which can be read only once.
    pub fn of_stream(name: &str, from: &mut dyn Read, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        let held = hold(from, work.spool(HELD_STREAM), options, unreadable)?;
        Self { name: name.into(), len: held.len() as u64, held: Some(held), ..Self::default() }
            .identified(options, work)
    }

    /// Unpacks the source, finds its format, and holds a format that is needed whole.
    fn identified(mut self, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        let mut head = read_part(&mut self.bytes()?).map_err(unreadable)?;
        if let Some(compression) = compressed::named_by(&head, self.len, options) {
            let damaged =
                |why| format!("cannot unpack its {compression} ({why}); if it is damaged or truncated, fetch it again");
            let held =
                hold(&mut compressed::unpacker(compression, self.bytes()?), work.spool(HELD_STREAM), options, damaged);
            let held = self.check().and(held)?;
            head = held[..held.len().min(PART)].to_vec();
            (self.len, self.held, self.compression) = (held.len() as u64, Some(held), Some(compression));
        }
        self.format = sniff::format(&head, self.len, &self.name, options)?;
        self.encoding = encoding::other_than_utf8(&head, options.encoding);
        if self.format.is_none() {
            self.keys = Some(binary::locate(&head, self.len, self.file_name(), options)?);
        }
        let held = match self.format {
            Some(Format::Json) => hold(&mut self.text()?, work.spool(HELD_STREAM), options, unreadable)
                .map(|mut text| (self.mark_invalid(&mut text), text).1),
            None | Some(Format::Npy) if self.held.is_none() => {
                hold(&mut self.bytes()?, work.spool(HELD_FILE), options, unreadable)
            }
            _ => return Ok(self),
        };
        Ok(Self { held: Some(self.check().and(held)?), ..self })
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit(std::path::is_separator).next().unwrap_or_default()
    }

    /// The contents, from the start.
    pub fn bytes(&self) -> Result<Box<dyn Read + Send + '_>, Error> {
        Ok(match (&self.held, &self.file) {
            (None, Some(file)) => Box::new(file.rewound()?),
            (held, _) => Box::new(held.as_deref().unwrap_or_default()),
        })
    }

    /// The contents as UTF-8, with no byte-order mark.
    pub fn text(&self) -> Result<Box<dyn Read + Send + '_>, Error> {
        Ok(encoding::decoder(io::BufReader::new(self.bytes()?), self.encoding).map_err(unreadable)?)
    }

    /// Turns each U+FFFD of a decoder into invalid UTF-8, so that one check finds bad text in any encoding.
    pub fn mark_invalid(&self, mut text: &mut [u8]) {
        while let Some(at) = self.encoding.and_then(|_| memchr::memmem::find(text, "\u{fffd}".as_bytes())) {
            text[at] = 0xff;
            text = &mut text[at..];
        }
    }

    /// Fails if its file has changed since it was opened.
    pub fn check(&self) -> Result<(), Error> {
        Ok(self.file.iter().try_for_each(Watched::check)?)
    }
}

/// Holds all of a stream. Text with a line over the limit is refused at once, since a pipe may never end.
fn hold(
    from: &mut dyn Read,
    mut spill: Spill,
    options: &ReadOptions,
    unreadable: impl Fn(io::Error) -> String,
) -> Result<Buffer, Error> {
    let (mut part, mut len, mut line, mut line_len) = (read_part(from).map_err(&unreadable)?, 0, 1, 0);
    let has_lines = matches!(sniff::format(&part, u64::MAX, "", options), Ok(Some(Format::Text)));
    while !part.is_empty() {
        spill.push(&part)?;
        len += part.len() as u64;
        if has_lines {
            line += memchr::memchr_iter(b'\n', &part).count();
            line_len = memchr::memrchr2(b'\n', b'\r', &part).map_or(line_len + part.len(), |at| part.len() - at - 1);
        }
        if line_len > MAX_LINE {
            return Err(format!("line {line}: {}", line_too_long()).into());
        } else if len > MAX_STREAM {
            return Err(format!("it is longer than a table of {MAX_KEYS} keys, the limit").into());
        }
        part = read_part(from).map_err(&unreadable)?;
    }
    Ok(spill.finish()?)
}

fn read_part(from: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut part = Vec::with_capacity(PART);
    from.take(PART as u64).read_to_end(&mut part).map(|_| part)
}

pub fn unreadable(error: io::Error) -> String {
    format!("cannot read it: {error}")
}
