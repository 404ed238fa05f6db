//! From a text file's bytes to characters.

use crate::keys::bare;
use encoding_rs::{self as encodings, Encoding, UTF_16BE, UTF_16LE};
use std::borrow::Cow;

/// The start of a file is enough to tell text from binary.
const SNIFF: usize = 4096;

/// UTF-16 by its mark, or by the zero half of its mostly ASCII characters.
fn utf16(bytes: &[u8]) -> Option<&'static Encoding> {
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

/// The text without its byte-order mark, in an encoding that extends ASCII.
pub fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let utf32 = |rest: &[u8], unit: fn([u8; 4]) -> u32| {
        let units = rest.chunks(4).map(|chunk| chunk.try_into().ok().map(unit).and_then(char::from_u32));
        Cow::Owned(units.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect::<String>().into_bytes())
    };
    match (bytes, utf16(bytes)) {
        ([0xff, 0xfe, 0, 0, rest @ ..], _) => utf32(rest, u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, rest @ ..], _) => utf32(rest, u32::from_be_bytes),
        ([0xef, 0xbb, 0xbf, rest @ ..], _) => Cow::Borrowed(rest),
        (_, Some(encoding)) => Cow::Owned(encoding.decode(bytes).0.into_owned().into_bytes()),
        _ => Cow::Borrowed(bytes),
    }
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
    let windows = (1250..=1258).filter_map(|page| Encoding::for_label(format!("windows-{page}").as_bytes()));
    let mut pages = windows.chain([WINDOWS_874, SHIFT_JIS, GBK, EUC_KR, BIG5, IBM866, MACINTOSH]);
    pages.any(|page| folded(&page.decode_without_bom_handling(bytes).0) == folded(name))
}
