//! A property of characters.

/// What kind of character one is, the slow way: by one lookup in the standard library after another.
pub fn class_of(c: char) -> Option<&'static str> {
    match c {
        _ if c.is_uppercase() => Some("upper case"),
        _ if c.is_lowercase() => Some("lower case"),
        _ if c.is_alphabetic() => Some("letter"),
        _ if c.is_numeric() => Some("number"),
        _ if c.is_whitespace() => Some("space"),
        _ => None,
    }
}
