//! Telling a file's format from its contents.

use super::{binary, encoding};
use crate::error::Fault;
use crate::options::{Format, ReadOptions};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The format. `None` is SOSD or headerless keys, which [`binary`] tells apart.
pub fn sniff(bytes: &[u8], file_name: &str, options: &ReadOptions) -> Result<Option<Format>, Fault> {
    if bytes.is_empty() {
        return Err("it is empty; an index needs at least one key".into());
    } else if options.format.is_some() || binary::is_sosd(bytes) {
        return Ok(options.format);
    } else if let Some(what) = foreign(bytes, file_name) {
        return Err(format!("it is {what}"));
    }
    let named = |extensions: &[&str]| extensions.iter().any(|extension| file_name.to_lowercase().ends_with(extension));
    let is_said_to_be_text =
        named(&[".csv", ".tsv", ".txt"]) && options.key_type.is_none() || options.encoding.is_some();
    let is_text = is_said_to_be_text || encoding::is_text(bytes);
    Ok(match bytes {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Some(Format::Npy),
        _ if columnar(bytes).is_some() => columnar(bytes),
        [b'P', b'A', b'R', b'1', .., b'P', b'A', b'R', b'1'] => Some(Format::Parquet),
        // A stream has no name at its start, only a mark before each message and one at its end.
        [0xff, 0xff, 0xff, 0xff, .., 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0] if !is_raw(bytes, options) => {
            Some(Format::Arrow)
        }
        _ if is_text && is_json(bytes, named(&[".json", ".jsonl", ".ndjson"])) => Some(Format::Json),
        _ => is_text.then_some(Format::Text),
    })
}

/// The format of a file that starts as Parquet or Arrow does.
pub fn columnar(start: &[u8]) -> Option<Format> {
    let marks = [(&b"PAR1\x15"[..], Format::Parquet), (b"ARROW1\0\0", Format::Arrow)];
    marks.into_iter().find(|mark| start.starts_with(mark.0)).map(|mark| mark.1)
}

/// Whether a text is JSON. One that is not named so has to go on as JSON for a while, since a title may start alike.
fn is_json(bytes: &[u8], named_so: bool) -> bool {
    let start = encoding::decode(&bytes[..bytes.len().min(1 << 16)]);
    let mut values = serde_json::Deserializer::from_slice(&start).into_iter::<serde::de::IgnoredAny>();
    let opens = |text: &[u8]| matches!(text.trim_ascii_start(), [b'[' | b'{', ..]);
    opens(&start)
        && match values.next() {
            _ if named_so => true,
            Some(Ok(_)) => {
                start[values.byte_offset()..].trim_ascii().is_empty() || opens(&start[values.byte_offset()..])
            }
            other => other.is_some_and(|value| value.is_err_and(|error| error.is_eof())),
        }
}

fn is_raw(bytes: &[u8], options: &ReadOptions) -> bool {
    options.key_type.is_some_and(|key_type| binary::ascends(bytes, key_type))
}

/// Files that people may take for tables: what each is, and the cure.
fn foreign(bytes: &[u8], file_name: &str) -> Option<String> {
    const EXPORT: &str = "save the keys as CSV, SOSD or .npy";
    const UNPACK: &str = "unpack it first; only gzip and zstd are read as they are";
    const EXTRACT: &str = "extract the table from it first";
    let starts: [(&[u8], &str, &str); 13] = [
        (b"PK\x03\x04", "a zip archive, a spreadsheet or an .npz file", EXPORT),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "a spreadsheet", EXPORT),
        (b"SQLite format 3", "an SQLite database", EXPORT),
        (b"\x89HDF\r\n", "an HDF5 file", EXPORT),
        (b"Obj\x01\x04\x14", "an Avro file", EXPORT),
        (b"FEA1\0\0\0\0", "a Feather file of version 1", "save it as Arrow, which is version 2"),
        (b"%PDF-1.", "a PDF document", EXPORT),
        (b"\xfd7zXZ\0", "compressed with xz", UNPACK),
        (b"\x04\x22\x4d\x18\x64", "compressed with LZ4", UNPACK),
        (b"7z\xbc\xaf\x27\x1c", "a 7z archive", EXTRACT),
        (b"version https://git-lfs", "a Git LFS pointer, not the file that it points to", "run `git lfs pull`"),
        (b"rmi-opt model\0", "a model, not a table", "give the table that it was trained on"),
        (b"rmi-opt params", "a module's parameters, not a table", "give the table that it was trained on"),
    ];
    let start = bytes.trim_ascii_start().iter().take(14).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
    let (what, cure) = match bytes {
        // The digit is the level of compression.
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
            ("compressed with bzip2", UNPACK)
        }
        _ if bytes.get(257..263).is_some_and(|mark| mark == b"ustar\0" || mark == b"ustar ")
            && bytes[..100].contains(&0) =>
        {
            ("a tar archive", EXTRACT)
        }
        _ if start.starts_with(b"<!doctype html") || start.starts_with(b"<html") => {
            ("a web page, perhaps saved in place of a download", "fetch the table again")
        }
        _ if has_maxmind_mark(bytes) || file_name.to_lowercase().ends_with(".mmdb") && !encoding::is_text(bytes) => {
            ("a MaxMind database (.mmdb)", "train on the CSV edition of its ranges")
        }
        _ => starts.into_iter().find(|(magic, ..)| bytes.starts_with(magic)).map(|(_, what, cure)| (what, cure))?,
    };
    Some(format!("{what}; {cure}"))
}

/// A MaxMind database's only mark is this near its end, before the metadata.
const MAXMIND_TAIL: usize = 128 << 10;

fn has_maxmind_mark(bytes: &[u8]) -> bool {
    memchr::memmem::rfind(&bytes[bytes.len().saturating_sub(MAXMIND_TAIL)..], b"\xab\xcd\xefMaxMind.com").is_some()
}

/// Whether the file is a MaxMind database.
pub fn is_maxmind(path: &Path) -> bool {
    let tail = || {
        let (mut file, mut tail) = (File::open(path)?, Vec::new());
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(MAXMIND_TAIL as u64)))?;
        file.read_to_end(&mut tail).map(|_| tail)
    };
    path.is_file() && tail().is_ok_and(|tail| has_maxmind_mark(&tail))
}
