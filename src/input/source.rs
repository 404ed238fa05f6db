//! A file's bytes: mapped, or spooled from a pipe or a decompressor.

use super::options::{Format, ReadOptions};
use super::{Fault, binary};
use memmap2::Mmap;
use rmi_opt_optimizer::MAX_KEYS;
use ruzstd::decoding::StreamingDecoder;
use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Deref;
use std::path::Path;

/// A longer stream goes to a temporary file, so that it need not fit in memory.
const IN_MEMORY: usize = 32 << 20;
/// Room for the most keys, as text.
const MAX_STREAM: u64 = 32 * MAX_KEYS;

pub enum Bytes {
    Mapped(Mmap),
    Memory(Vec<u8>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Memory(bytes) => bytes,
        }
    }
}

impl Bytes {
    pub fn open(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Self::spool(io::stdin().lock());
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() && metadata.len() > 0 { Self::map(&file) } else { Self::spool(file) }
    }

    fn map(file: &File) -> io::Result<Self> {
        // SAFETY: the map is only read. That nothing changes a table while it is trained on is a documented condition.
        unsafe { Mmap::map(file) }.map(Self::Mapped)
    }

    fn spool(mut stream: impl Read) -> io::Result<Self> {
        let mut start = Vec::new();
        if stream.by_ref().take(IN_MEMORY as u64).read_to_end(&mut start)? < IN_MEMORY {
            return Ok(Self::Memory(start));
        }
        let hint = |error: io::Error| match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::NotFound | io::ErrorKind::PermissionDenied => {
                io::Error::new(error.kind(), format!("{error}; set TMPDIR to a folder with room for the table"))
            }
            _ => error,
        };
        let mut file = tempfile::tempfile().map_err(hint)?;
        file.write_all(&start).map_err(hint)?;
        drop(start);
        let mut out = io::BufWriter::with_capacity(1 << 20, &file);
        if io::copy(&mut stream.take(MAX_STREAM), &mut out).map_err(hint)? == MAX_STREAM {
            return Err(io::Error::other(format!("it is longer than a table of {MAX_KEYS} keys, the limit")));
        }
        out.into_inner().map_err(|error| hint(error.into_error()))?;
        Self::map(&file)
    }

    /// What is inside gzip or zstd, and which of them it was.
    pub fn decompressed(self, options: &ReadOptions) -> Result<(Self, Option<&'static str>), Fault> {
        let (wrapper, inside) = match *self {
            // A count can look like any magic number.
            _ if binary::is_sosd(&self) => return Ok((self, None)),
            [0x1f, 0x8b, 8, ..] => ("gzip", Self::spool(flate2::bufread::MultiGzDecoder::new(&*self))),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                ("zstd", Self::spool(Zstd { rest: &self, frame: None }))
            }
            _ => return Ok((self, None)),
        };
        match inside {
            Ok(inside) => Ok((inside, Some(wrapper))),
            Err(_)
                if options.format == Some(Format::Raw)
                    && options.key_type.is_some_and(|key| binary::ascends(&self, key)) =>
            {
                Ok((self, None))
            }
            Err(why) => {
                Err(format!("cannot unpack its {wrapper} ({why}); if it is damaged or truncated, fetch it again"))
            }
        }
    }
}

/// All the frames of a zstd file, each held to its checksum.
struct Zstd<'a> {
    rest: &'a [u8],
    frame: Option<StreamingDecoder<&'a [u8], ruzstd::decoding::FrameDecoder>>,
}

impl Read for Zstd<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            if let Some(frame) = &mut self.frame {
                let len = frame.read(buffer)?;
                if len > 0 || buffer.is_empty() {
                    return Ok(len);
                }
                let stored = frame.decoder.get_checksum_from_data();
                if stored.is_some() && stored != frame.decoder.get_calculated_checksum() {
                    return Err(io::Error::other("wrong checksum"));
                }
                (self.rest, self.frame) = (*frame.get_ref(), None);
            }
            match *self.rest {
                [] => return Ok(0),
                [0x50..=0x5f, 0x2a, 0x4d, 0x18, a, b, c, d, ref rest @ ..] => {
                    self.rest =
                        rest.get(u32::from_le_bytes([a, b, c, d]) as usize..).ok_or(io::ErrorKind::UnexpectedEof)?;
                }
                _ => self.frame = Some(StreamingDecoder::new(self.rest).map_err(io::Error::other)?),
            }
        }
    }
}
