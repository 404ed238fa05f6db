//! From bytes to text: by a byte-order mark, else by `--encoding`, else as UTF-8.

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;
use std::io::{self, BufRead, Read};
use std::str::FromStr;

/// What to say after a cell that is not valid text.
pub const INVALID: &str = "is not valid in the file's encoding; name that with `--encoding`, such as windows-1252";

/// An encoding of text, by any of its usual names.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        // Python and Windows have other names for some than the web has.
        const ALIASES: [(&str, &str); 7] = [
            ("cp932", "sjis"),
            ("cp936", "gbk"),
            ("cp949", "euc-kr"),
            ("cp950", "big5"),
            ("cp874", "tis-620"),
            ("macroman", "mac"),
            ("utf8sig", "utf8"),
        ];
        let joined = name.to_lowercase().replace(['-', '_'], "");
        let alias = ALIASES.into_iter().find(|alias| alias.0 == joined).map_or(&*joined, |alias| alias.1);
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        [name, &name.replace('_', "-"), alias].into_iter().find_map(known).map(Self).ok_or_else(|| {
            format!("unknown encoding {name:?}; give one such as windows-1251 or gbk, or save the file as UTF-8")
        })
    }
}

/// The encoding of a text that starts with `head`, unless that is UTF-8.
pub fn other_than_utf8(head: &[u8], given: Option<Encoding>) -> Option<Encoding> {
    encoding_rs::Encoding::for_bom(head).map(|mark| Encoding(mark.0)).or(given).filter(|it| it.0 != UTF_8)
}

/// Gives a stream's text as UTF-8, without its byte-order mark. A stream that is UTF-8 already is not checked.
pub fn decoder<'a>(
    mut bytes: impl BufRead + Send + 'a,
    given: Option<Encoding>,
) -> io::Result<Box<dyn Read + Send + 'a>> {
    let head = bytes.fill_buf()?;
    let (encoding, mark) = (other_than_utf8(head, given), encoding_rs::Encoding::for_bom(head));
    bytes.consume(mark.map_or(0, |mark| mark.1));
    Ok(match encoding {
        Some(encoding) => Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding.0)).build(bytes)),
        None => Box::new(bytes),
    })
}

/// Decodes a whole file.
pub fn decode(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    UTF_8.decode(bytes).0
}
