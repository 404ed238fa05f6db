//! gzip and zstd.

use super::{Bytes, binary};
use crate::error::Fault;
use crate::options::{Format, ReadOptions};
use crate::spill::Workspace;
use flate2::bufread::GzDecoder;
use ruzstd::decoding::{FrameDecoder, StreamingDecoder};
use std::io::{self, Read};

/// The window of `zstd --long=31`, the largest that the tool writes.
const ZSTD_WINDOW: u64 = 1 << 31;

/// What is inside gzip or zstd, and which of them it was.
pub fn unpack(bytes: Bytes, options: &ReadOptions, work: Workspace) -> Result<(Bytes, Option<&'static str>), Fault> {
    let (wrapper, inside) = match *bytes {
        // A count can look like any magic number.
        _ if binary::is_sosd(&bytes) => return Ok((bytes, None)),
        [0x1f, 0x8b, 8, ..] => ("gzip", Bytes::spool(&mut Gzip(GzDecoder::new(&*bytes)), work)),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            ("zstd", Bytes::spool(&mut Zstd { rest: &bytes, frame: None }, work))
        }
        _ => return Ok((bytes, None)),
    };
    // So can the first of some headerless keys.
    let is_raw =
        || options.format == Some(Format::Raw) && options.key_type.is_some_and(|key| binary::ascends(&bytes, key));
    match inside {
        Ok(inside) => Ok((inside, Some(wrapper))),
        Err(_) if is_raw() => Ok((bytes, None)),
        Err(why) => Err(format!("cannot unpack its {wrapper} ({why}); if it is damaged or truncated, fetch it again")),
    }
}

/// All the members of a gzip file. Tapes and some archivers pad them with zeros.
struct Gzip<'a>(GzDecoder<&'a [u8]>);

impl Read for Gzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.0.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                return Ok(len);
            }
            let rest = *self.0.get_ref();
            let Some(next) = rest.iter().position(|&byte| byte != 0) else { return Ok(0) };
            self.0 = GzDecoder::new(&rest[next..]);
        }
    }
}

/// All the frames of a zstd file, each held to its checksum.
struct Zstd<'a> {
    rest: &'a [u8],
    frame: Option<StreamingDecoder<&'a [u8], FrameDecoder>>,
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
                _ => {
                    let mut decoder = FrameDecoder::new();
                    decoder.set_max_window_size(ZSTD_WINDOW);
                    self.frame =
                        Some(StreamingDecoder::new_with_decoder(self.rest, decoder).map_err(io::Error::other)?);
                }
            }
        }
    }
}
