//! Going through JSON with each value's text as it stands, so that no number is rounded.

use crate::error::Fault;
use serde::Deserializer as _;
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt::{self, Write};

/// Objects within objects are gone through down to this many levels. A deeper one is one value.
const MAX_DEPTH: usize = 16;

/// Is given a child, with its name if it has one, and says whether to go on.
type OfChild<'a, 'b> = &'b mut dyn FnMut(Option<&'a str>, &'a str) -> Result<bool, Fault>;

/// It stops by an error of serde's, and keeps the true outcome.
struct Children<'a, 'b>(OfChild<'a, 'b>, Result<bool, Fault>);

impl<'a> Children<'a, '_> {
    fn offer<E: serde::de::Error>(&mut self, name: Option<&'a RawValue>, value: &'a RawValue) -> Result<(), E> {
        self.1 = self.0(name.map(RawValue::get), value.get());
        if self.1 == Ok(true) { Ok(()) } else { Err(E::custom("")) }
    }
}

impl<'a> Visitor<'a> for &mut Children<'a, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element()? {
            self.offer(None, element)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some((name, value)) = fields.next_entry()? {
            self.offer(Some(name), value)?;
        }
        Ok(())
    }
}

pub fn invalid(error: serde_json::Error) -> Fault {
    format!("it is not valid JSON ({error}); correct it, or check --format and --encoding")
}

/// Visits an array's elements or an object's fields.
pub fn children<'a>(json: &'a [u8], visit: OfChild<'a, '_>) -> Result<(), Fault> {
    let mut children = Children(visit, Ok(true));
    let parsed = serde_json::Deserializer::from_slice(json).deserialize_any(&mut children);
    if children.1? { parsed.map_err(invalid) } else { Ok(()) }
}

/// What a string in quotes says.
pub fn unescaped(string: &str) -> Result<Cow<'_, str>, Fault> {
    match string.contains('\\') {
        true => serde_json::from_str(string).map(Cow::Owned).map_err(invalid),
        false => Ok(string.trim_matches('"').into()),
    }
}

/// A value within a row.
pub struct Field<'a, 'b> {
    /// As `outer.inner`. A list's cells are named by their numbers from 1, and a bare value has no name.
    pub path: &'b str,
    pub text: &'a str,
    pub depth: usize,
}

impl Field<'_, '_> {
    /// Whether its own fields are visited too.
    pub fn is_open(&self) -> bool {
        self.text.starts_with('{') && self.depth < MAX_DEPTH || self.text.starts_with('[') && self.depth == 0
    }
}

type OfField<'a, 'b> = &'b mut dyn FnMut(&Field<'a, '_>) -> Result<(), Fault>;

/// Visits a row and all that is within it.
pub fn fields<'a>(row: &'a str, visit: OfField<'a, '_>) -> Result<(), Fault> {
    below(&mut String::new(), row, 0, visit)
}

fn below<'a>(path: &mut String, text: &'a str, depth: usize, visit: OfField<'a, '_>) -> Result<(), Fault> {
    let (field, len, mut number) = (Field { path, text, depth }, path.len(), 0);
    visit(&field)?;
    if !field.is_open() {
        return Ok(());
    }
    children(text.as_bytes(), &mut |name, text| {
        path.truncate(len);
        path.extend((depth > 0).then_some('.'));
        number += 1;
        match name {
            Some(name) => path.push_str(&unescaped(name)?),
            None => _ = write!(path, "{number}"),
        }
        below(path, text, depth + 1, visit).map(|()| true)
    })
}
