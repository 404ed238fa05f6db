//! From a text file's bytes to characters.

use crate::error::Fault;
use crate::keys::bare;
use encoding_rs::{self as encodings, UTF_16BE, UTF_16LE};
use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

/// The start of a file is enough to tell text from binary.
const SNIFF: usize = 4096;

/// An encoding of text, by any of its usual names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding(&'static encodings::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        // Python and Windows have other names for some than the web has.
        let aliases = [
            ("cp932", "sjis"),
            ("cp936", "gbk"),
            ("cp949", "euc-kr"),
            ("cp950", "big5"),
            ("cp874", "tis-620"),
            ("macroman", "mac"),
            ("utf8sig", "utf8"),
        ];
        let joined = name.to_lowercase().replace(['-', '_'], "");
        let alias = aliases.into_iter().find(|alias| alias.0 == joined).map_or(&*joined, |alias| alias.1);
        let known = |label: &str| encodings::Encoding::for_label_no_replacement(label.as_bytes());
        [name, &name.replace('_', "-"), alias].into_iter().find_map(known).map(Self).ok_or_else(|| {
            format!("unknown encoding {name:?}; give one such as windows-1251 or gbk, or save the file as UTF-8")
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name())
    }
}

/// UTF-16 by its mark, or by the zero half of its mostly ASCII characters.
fn utf16(bytes: &[u8]) -> Option<&'static encodings::Encoding> {
    let start = &bytes[..bytes.len().min(SNIFF)];
    let mostly_ascii = |low: usize| {
        let ascii =
            start.chunks_exact(2).filter(|unit| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'\r' | b' '..=b'~'));
        ascii.count() * 8 >= start.len() * 3
    };
    match bytes {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if bytes.len() % 2 == 1 => None,
        _ if mostly_ascii(0) => Some(UTF_16LE),
        _ => mostly_ascii(1).then_some(UTF_16BE),
    }
}

/// The text without its byte-order mark, in an encoding that extends ASCII, and whether any of it could not be read.
fn decoded(bytes: &[u8], given: Option<Encoding>) -> (Cow<'_, [u8]>, bool) {
    let utf32 = |rest: &[u8], unit: fn([u8; 4]) -> u32| {
        let units = rest.chunks(4).map(|chunk| chunk.try_into().ok().map(unit).and_then(char::from_u32));
        let text: String = units.clone().map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
        (Cow::Owned(text.into_bytes()), { units }.any(|c| c.is_none()))
    };
    match (bytes, given.map(|given| given.0).or(utf16(bytes))) {
        ([0xff, 0xfe, 0, 0, rest @ ..], _) => utf32(rest, u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, rest @ ..], _) => utf32(rest, u32::from_be_bytes),
        ([0xef, 0xbb, 0xbf, rest @ ..], _) | (rest, None) => (Cow::Borrowed(rest), false),
        (_, Some(encoding)) => match encoding.decode(bytes) {
            (Cow::Borrowed(text), _, has_faults) => (Cow::Borrowed(text.as_bytes()), has_faults),
            (Cow::Owned(text), _, has_faults) => (Cow::Owned(text.into_bytes()), has_faults),
        },
    }
}

/// The text without its byte-order mark, in an encoding that extends ASCII. It may be cut anywhere.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    decoded(bytes, None).0
}

/// The same for a whole file. A byte-order mark overrules `given`.
pub fn decode_whole(bytes: &[u8], given: Option<Encoding>) -> Result<Cow<'_, [u8]>, Fault> {
    let (text, has_faults) = decoded(bytes, given);
    match has_faults.then(|| memchr::memmem::find(&text, "\u{fffd}".as_bytes())).flatten() {
        Some(at) => Err(format!(
            "line {}: its encoding has no such character; correct it, or check --encoding",
            line(&text, at)
        )),
        None => Ok(text),
    }
}

/// The line, from 1, that holds the byte at `offset`.
pub fn line(text: &[u8], offset: usize) -> usize {
    let ends_line = |&i: &usize| text[i] == b'\n' || !matches!(text[i + 1..], [b'\n', ..] | [b'\r', b'\n', ..]);
    1 + memchr::memchr2_iter(b'\n', b'\r', &text[..offset]).filter(ends_line).count()
}

/// Text has no control characters, and is either UTF-8 or has lines and digits.
pub fn is_text(bytes: &[u8]) -> bool {
    let start = decode(&bytes[..bytes.len().min(SNIFF)]);
    let printable = start.iter().all(|&byte| byte >= b' ' || matches!(byte, b'\t'..=b'\r' | 0x1a));
    printable
        && (start.is_ascii() || start.iter().any(|byte| b"\r\n,;\t".contains(byte)) || str::from_utf8(&start).is_ok())
}

/// Whether a header cell is `name`, in any letter case and any common code page.
pub fn is_named(bytes: &[u8], name: &str) -> bool {
    let folded = |text: &str| bare(text).split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase();
    if let Ok(text) = str::from_utf8(bytes) {
        return folded(text) == folded(name);
    }
    use encodings::{BIG5, EUC_KR, GBK, IBM866, MACINTOSH, SHIFT_JIS, WINDOWS_874};
    let windows = (1250..=1258).filter_map(|page| encodings::Encoding::for_label(format!("windows-{page}").as_bytes()));
    let mut pages = windows.chain([WINDOWS_874, SHIFT_JIS, GBK, EUC_KR, BIG5, IBM866, MACINTOSH]);
    pages.any(|page| folded(&page.decode_without_bom_handling(bytes).0) == folded(name))
}
