//! gzip and zstd.

use super::binary;
use crate::options::{Format, ReadOptions};
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, BufRead, BufReader, Read};

/// The window of `zstd --long=31`, the largest that the tool writes.
const ZSTD_WINDOW: u64 = 1 << 31;

/// The compression of a file of `len` bytes that starts with `head`.
pub fn named_by(head: &[u8], len: u64, options: &ReadOptions) -> Option<&'static str> {
    // A count can look like any magic number, and so can the first of some headerless keys.
    let is_raw = options.format == Some(Format::Raw) && options.key_type.is_some_and(|it| binary::ascends(head, it));
    match head {
        _ if is_raw || binary::is_sosd(head, len) => None,
        [0x1f, 0x8b, 8, ..] => Some("gzip"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some("zstd"),
        _ => None,
    }
}

pub fn unpacker<'a>(compression: &str, packed: impl Read + 'a) -> Box<dyn Read + 'a> {
    if compression == "gzip" {
        return Box::new(flate2::read::MultiGzDecoder::new(packed));
    }
    let mut frame = FrameDecoder::new();
    frame.set_max_window_size(ZSTD_WINDOW);
    Box::new(Zstd { packed: BufReader::new(packed), frame })
}

/// All the frames of a zstd file, each held to its checksum. ruzstd's own reader stops after one, and checks none.
struct Zstd<R> {
    packed: BufReader<R>,
    frame: FrameDecoder,
}

impl<R: Read> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Self { packed, frame } = self;
        while frame.can_collect() == 0 {
            if !frame.is_finished() {
                frame.decode_blocks(&mut *packed, BlockDecodingStrategy::UptoBlocks(1)).map_err(io::Error::other)?;
            } else if frame.get_checksum_from_data().is_some_and(|sum| Some(sum) != frame.get_calculated_checksum()) {
                return Err(io::Error::other("wrong checksum"));
            } else if packed.fill_buf()?.is_empty() {
                return Ok(0);
            } else if let Err(error) = frame.reset(&mut *packed) {
                let FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame { length, .. }) = error
                else {
                    return Err(io::Error::other(error));
                };
                io::copy(&mut packed.take(length.into()), &mut io::sink())?;
            }
        }
        frame.read(buffer)
    }
}
