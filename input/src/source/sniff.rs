//! Telling a file's format from its contents.

use super::{binary, encoding};
use crate::error::Error;
use crate::options::{Format, ReadOptions};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The format of a file of `len` bytes that starts with `head`. `None` is SOSD or headerless keys.
pub fn format(head: &[u8], len: u64, path: &str, options: &ReadOptions) -> Result<Option<Format>, Error> {
    if head.is_empty() {
        return Ok(Some(Format::Text));
    } else if options.format.is_some() || binary::is_sosd(head, len) {
        return Ok(options.format.filter(|format| !matches!(format, Format::Sosd | Format::Raw)));
    } else if let Some((what, cure)) = foreign(head) {
        return Err(format!("it is {what}; {cure}").into());
    }
    let named = |extensions: &[&str]| extensions.iter().any(|extension| path.to_lowercase().ends_with(extension));
    let may_be_raw = options.key_type.is_some() && options.flag_for_cells().is_none();
    let text = encoding::decode(head);
    let is_text =
        named(&[".csv", ".tsv", ".txt"]) && !may_be_raw || options.encoding.is_some() || looks_like_text(&text);
    Ok(Some(match head {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Format::Npy,
        [b'P', b'A', b'R', b'1', 0x15, ..] => Format::Parquet,
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0, ..] => Format::Arrow,
        // A stream has no name at its start, only a mark and the small length of its first message.
        [0xff, 0xff, 0xff, 0xff, _, _, _, 0, _, 0, 0, 0, ..]
            if !options.key_type.is_some_and(|key_type| binary::ascends(head, key_type)) =>
        {
            Format::Arrow
        }
        _ if is_text && is_json(&text, named(&[".json", ".jsonl", ".ndjson"])) => Format::Json,
        _ if is_text => Format::Text,
        _ if is_maxmind(Path::new(path)) || named(&[".mmdb"]) => {
            return Err("it is a MaxMind database (.mmdb); train on the CSV edition of its ranges".into());
        }
        _ => return Ok(None),
    }))
}

/// Text starts with no control characters, and is either valid or has lines or cells.
fn looks_like_text(text: &str) -> bool {
    let start = &text[..text.floor_char_boundary(4096)];
    start.bytes().all(|byte| byte >= b' ' || matches!(byte, b'\t'..=b'\r' | 0x1a))
        && (!start.contains(char::REPLACEMENT_CHARACTER) || start.contains(['\r', '\n', ',', ';', '\t']))
}

/// Whether a text is JSON. One that is not named so has to go on as JSON for a while, since a title may start alike.
fn is_json(text: &str, named_so: bool) -> bool {
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<serde::de::IgnoredAny>();
    let opens = |text: &str| text.trim_start().starts_with(['[', '{']);
    opens(text)
        && match values.next() {
            _ if named_so => true,
            Some(Ok(_)) => text[values.byte_offset()..].trim().is_empty() || opens(&text[values.byte_offset()..]),
            other => other.is_some_and(|value| value.is_err_and(|error| error.is_eof())),
        }
}

/// Files that people may take for tables: what each is, and the cure.
fn foreign(head: &[u8]) -> Option<(&'static str, &'static str)> {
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
    let start = head.trim_ascii_start().iter().take(14).map(u8::to_ascii_lowercase).collect::<Vec<_>>();
    match head {
        // The digit is the level of compression.
        [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => Some(("compressed with bzip2", UNPACK)),
        _ if head.get(257..262) == Some(b"ustar") && head[..100].contains(&0) => Some(("a tar archive", EXTRACT)),
        _ if start.starts_with(b"<!doctype html") || start.starts_with(b"<html") => {
            Some(("a web page, perhaps saved in place of a download", "fetch the table again"))
        }
        _ => starts.into_iter().find(|(magic, ..)| head.starts_with(magic)).map(|(_, what, cure)| (what, cure)),
    }
}

/// Whether the file is a MaxMind database. Its only mark is in its last 128 KiB.
pub fn is_maxmind(path: &Path) -> bool {
    let tail = || {
        let (mut file, mut tail) = (File::open(path)?, Vec::new());
        file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(128 << 10)))?;
        file.read_to_end(&mut tail).map(|_| tail)
    };
    path.is_file() && tail().is_ok_and(|tail| memchr::memmem::rfind(&tail, b"\xab\xcd\xefMaxMind.com").is_some())
}
