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

use crate::error::{Error, Fault};
use crate::keys::MAX_KEYS;
use crate::options::{Format, ReadOptions};
use crate::spill::{Spilled, Workspace};
use binary::BareKeys;
use std::io::{self, Read, Write};
use std::path::Path;

/// The longest line of text.
pub const MAX_LINE: usize = 16 << 20;
/// The bytes that a format is told from.
const HEAD: u64 = 64 << 10;
/// Outside a workspace's folder, a larger file that is needed whole is copied to a temporary file, and not to memory.
const READ_WHOLE: u64 = 1 << 30;
/// Room for the most keys, as text.
const MAX_STREAM: u64 = 32 * MAX_KEYS;

/// What to say of a line that is longer than [`MAX_LINE`].
pub fn line_too_long() -> String {
    format!("it is longer than {} MiB, the limit; put one key on each line", MAX_LINE >> 20)
}

/// One input. Text, Parquet and Arrow are read from their files a part at a time, and other formats are held whole.
#[derive(Default)]
pub struct Source {
    /// Its path, for people.
    pub name: String,
    /// The file that it came from, unless that is a pipe.
    pub file: Option<Watched>,
    /// The contents, unless they are read from the file. JSON is held as UTF-8.
    pub held: Option<Spilled>,
    pub len: u64,
    /// `None` is SOSD or headerless keys.
    pub format: Option<Format>,
    /// Where those keys lie.
    pub keys: Option<BareKeys>,
    /// `gzip` or `zstd`.
    pub compression: Option<&'static str>,
    /// The encoding of its text, unless that is UTF-8.
    encoding: Option<encoding::Encoding>,
}

impl Source {
    /// Opens a file, or standard input for `-`. `number` counts the files that were opened before it.
    pub fn open(path: &Path, number: usize, options: &ReadOptions, work: Workspace) -> Result<Self, Error> {
        let mut source = Self { name: path.display().to_string(), ..Self::default() };
        let mut open = || match path.metadata() {
            _ if path == Path::new("-") => source.spool(&mut io::stdin().lock(), options, work),
            Ok(metadata) if metadata.is_file() && metadata.len() > 0 => {
                Watched::open(path, number).map(|file| (source.len, source.file) = (file.len(), Some(file)))
            }
            _ => source.spool(&mut std::fs::File::open(path)?, options, work),
        };
        open().map_err(|error| Error::Io(path.into(), error))?;
        Ok(source.identified(options, work)?)
    }

    /// The same for a file's contents.
    pub fn of_bytes(name: &str, mut bytes: &[u8], options: &ReadOptions) -> Result<Self, Fault> {
        let (mut source, work) = (Self { name: name.into(), ..Self::default() }, Workspace::default());
        source.spool(&mut bytes, options, work).map_err(unreadable)?;
        source.identified(options, work)
    }

    /// Unpacks the source, finds its format, and loads a format that is needed whole.
    fn identified(mut self, options: &ReadOptions, work: Workspace) -> Result<Self, Fault> {
        let mut head = read_head(&mut self.bytes()?).map_err(unreadable)?;
        if let Some(compression) = compressed::named_by(&head, self.len, options) {
            let mut inside = Self { name: self.name.clone(), compression: Some(compression), ..Self::default() };
            let unpacked = inside.spool(&mut compressed::unpacker(compression, self.bytes()?), options, work);
            self.check()?;
            unpacked.map_err(|why| {
                format!("cannot unpack its {compression} ({why}); if it is damaged or truncated, fetch it again")
            })?;
            self = Self { file: self.file, ..inside };
            head = read_head(&mut self.bytes()?).map_err(unreadable)?;
        }
        self.format = sniff::format(&head, self.len, &self.name, options)?;
        self.encoding = encoding::other_than_utf8(&head, options.encoding);
        match self.format {
            None => self.keys = Some(binary::locate(&head, self.len, self.file_name(), options)?),
            Some(Format::Npy | Format::Json) => {}
            Some(_) => return Ok(self),
        }
        let is_decoded = self.format == Some(Format::Json);
        let held = match self.held.is_some() {
            true if !is_decoded => return Ok(self),
            false if !is_decoded && work.folder.is_none() && self.len <= READ_WHOLE => {
                Spilled::read(&mut self.bytes()?, self.len as usize)
            }
            _ => Ok(None),
        };
        let copy = || {
            let (mut spill, mut from) = (work.spool(), if is_decoded { self.text() } else { self.bytes() }?);
            io::copy(&mut from, &mut io::BufWriter::with_capacity(1 << 20, &mut spill)).map_err(unreadable)?;
            spill.finish()
        };
        let held = held.map_err(unreadable).transpose().unwrap_or_else(copy);
        let mut held = self.check().and(held)?;
        if is_decoded {
            self.mark_invalid(&mut held);
        }
        Ok(Self { held: Some(held), ..self })
    }

    /// Holds all of a stream. Text with a line over the limit is refused at once, since a pipe may never end.
    fn spool(&mut self, stream: &mut dyn Read, options: &ReadOptions, work: Workspace) -> io::Result<()> {
        let (mut spill, mut part) = (work.spool(), read_head(stream)?);
        let has_lines = sniff::format(&part, u64::MAX, "", options) == Ok(Some(Format::Text));
        let (mut line, mut line_len) = (1, 0);
        while !part.is_empty() {
            spill.write_all(&part)?;
            self.len += part.len() as u64;
            if has_lines {
                line += memchr::memchr_iter(b'\n', &part).count();
                line_len =
                    memchr::memrchr2(b'\n', b'\r', &part).map_or(line_len + part.len(), |at| part.len() - at - 1);
            }
            if line_len > MAX_LINE {
                return Err(io::Error::other(format!("line {line}: {}", line_too_long())));
            } else if self.len > MAX_STREAM {
                return Err(io::Error::other(format!("it is longer than a table of {MAX_KEYS} keys, the limit")));
            }
            part = read_head(stream)?;
        }
        spill.finish().map(|held| self.held = Some(held)).map_err(io::Error::other)
    }

    pub fn file_name(&self) -> &str {
        self.name.rsplit(std::path::is_separator).next().unwrap_or_default()
    }

    /// Its contents from the start.
    pub fn bytes(&self) -> Result<Box<dyn Read + Send + '_>, Fault> {
        Ok(match (&self.held, &self.file) {
            (None, Some(file)) => Box::new(file.rewound()?),
            (held, _) => Box::new(held.as_deref().unwrap_or_default()),
        })
    }

    /// The same as UTF-8, with no byte-order mark.
    pub fn text(&self) -> Result<Box<dyn Read + Send + '_>, Fault> {
        encoding::decoder(io::BufReader::new(self.bytes()?), self.encoding).map_err(unreadable)
    }

    /// A decoder gives U+FFFD for bytes that it cannot read. This makes those invalid UTF-8, so one check finds both.
    pub fn mark_invalid(&self, mut text: &mut [u8]) {
        while let Some(at) = self.encoding.and_then(|_| memchr::memmem::find(text, "\u{fffd}".as_bytes())) {
            text[at] = 0xff;
            text = &mut text[at..];
        }
    }

    /// Fails if its file has changed since it was opened.
    pub fn check(&self) -> Result<(), Fault> {
        self.file.iter().try_for_each(Watched::check)
    }
}

fn read_head(from: &mut dyn Read) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD as usize);
    from.take(HEAD).read_to_end(&mut head).map(|_| head)
}

pub fn unreadable(error: io::Error) -> Fault {
    format!("cannot read it: {error}")
}
