//! The header of a `.npy` file: a Python literal, which is respelt as JSON and then parsed.
//!
//! The crate npyz refuses the Latin-1 that NumPy writes for a field such as `clé`, and units such as `6h`.

use serde_json::Value;

/// The header, and where the data start.
pub fn header(bytes: &[u8]) -> Option<(Value, usize)> {
    let (version, len, rest) = match *bytes.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, ref rest @ ..] => (1, usize::from(u16::from_le_bytes([a, b])), rest),
        [version @ (2 | 3), _, a, b, c, d, ref rest @ ..] => (version, u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return None,
    };
    let text = if version == 3 {
        String::from_utf8_lossy(rest.get(..len)?)
    } else {
        encoding_rs::mem::decode_latin1(rest.get(..len)?)
    };
    Some((serde_json::from_str(&as_json(&text)?).ok()?, bytes.len() - rest.len() + len))
}

fn as_json(python: &str) -> Option<String> {
    let (mut json, mut rest) = (String::new(), python.chars());
    while let Some(c) = rest.next() {
        match c {
            '\'' | '"' => {
                let mut string = String::new();
                while let Some(next) = Some(rest.next()?).filter(|&next| next != c) {
                    string.push(if next == '\\' { escaped(&mut rest)? } else { next });
                }
                json += &Value::from(string).to_string();
            }
            '(' => json.push('['),
            ')' | ']' | '}' => {
                json.truncate(json.trim_end_matches(',').len());
                json.push(if c == '}' { c } else { ']' });
            }
            // Python 2 has an L after a long integer, and a u before a string.
            ' ' | 'L' => {}
            'u' if rest.as_str().starts_with('\'') => {}
            _ => json.push(c.to_ascii_lowercase()),
        }
    }
    Some(json)
}

fn escaped(rest: &mut std::str::Chars) -> Option<char> {
    let digits = match rest.next()? {
        'x' => 2,
        'u' => 4,
        'U' => 8,
        other => return Some("\t\n\r".chars().zip("tnr".chars()).find(|it| it.1 == other).map_or(other, |it| it.0)),
    };
    char::from_u32(u32::from_str_radix(&rest.take(digits).collect::<String>(), 16).ok()?)
}
