//! The header of a `.npy` file, which is a Python literal.

/// Records within records may be this deep.
const MAX_DEPTH: usize = 40;

pub enum Literal {
    Text(String),
    /// A number, `True` or `False`.
    Word(String),
    /// A tuple, a list, or a dictionary's keys and values by turns.
    List(Vec<Literal>),
}

/// The header, and where the data start.
pub fn header(bytes: &[u8]) -> Option<(Literal, usize)> {
    let (version, len, rest) = match *bytes.strip_prefix(b"\x93NUMPY")? {
        [1, _, a, b, ref rest @ ..] => (1, usize::from(u16::from_le_bytes([a, b])), rest),
        [version @ (2 | 3), _, a, b, c, d, ref rest @ ..] => (version, u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return None,
    };
    let text = match rest.get(..len)? {
        utf8 if version == 3 => str::from_utf8(utf8).ok()?.into(),
        latin1 => latin1.iter().map(|&byte| char::from(byte)).collect::<String>(),
    };
    Some((literal(&mut &*text, 0)?, bytes.len() - rest.len() + len))
}

/// Takes one from the start of `text`.
fn literal(text: &mut &str, depth: usize) -> Option<Literal> {
    const BETWEEN: [char; 3] = [',', ':', ' '];
    // Python 2 has a mark before a string of characters.
    let mut rest = text.strip_prefix('u').unwrap_or(text).chars();
    match rest.next()? {
        '(' | '[' | '{' if depth < MAX_DEPTH => {
            let (mut items, mut rest) = (Vec::new(), rest.as_str().trim_start());
            while !rest.starts_with([')', ']', '}']) {
                items.push(literal(&mut rest, depth + 1)?);
                rest = rest.trim_start_matches(BETWEEN);
            }
            *text = &rest[1..];
            Some(Literal::List(items))
        }
        quote @ ('\'' | '"') => {
            let mut string = String::new();
            while let Some(c) = Some(rest.next()?).filter(|&c| c != quote) {
                string.push(if c == '\\' { escaped(&mut rest)? } else { c });
            }
            *text = rest.as_str();
            Some(Literal::Text(string))
        }
        _ => {
            let word;
            (word, *text) = text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric()).filter(|&len| len > 0)?);
            Some(Literal::Word(word.into()))
        }
    }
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

impl Literal {
    pub fn items(&self) -> &[Literal] {
        if let Self::List(items) = self { items } else { &[] }
    }

    /// A dictionary's value.
    pub fn get(&self, key: &str) -> Option<&Literal> {
        self.items().chunks(2).find(|pair| matches!(&pair[0], Self::Text(text) if text == key))?.get(1)
    }

    pub fn sizes(&self) -> Option<Vec<usize>> {
        let size =
            |item: &Self| if let Self::Word(word) = item { word.trim_end_matches('L').parse().ok() } else { None };
        self.items().iter().map(size).collect()
    }
}
