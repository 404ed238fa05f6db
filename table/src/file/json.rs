//! Values as a file's description has them.
//!
//! serde's derive macros would add a third to the first build of a program that only opens files.

use crate::memory::Array;
use serde_json::{Value, json};
use std::io::{self, Write};

/// Each array starts at a multiple of this: a cache line.
pub const ALIGNMENT: usize = 64;

/// The arrays that a description names, in the order that a file has them.
#[derive(Default)]
pub struct Arrays<'a> {
    all: Vec<&'a [u8]>,
    /// Their size, with the zeros after each.
    pub bytes: usize,
}

impl<'a> Arrays<'a> {
    /// Adds an array whose entries have `width` bytes, and gives what names it.
    pub fn add(&mut self, bytes: &'a [u8], width: usize) -> Value {
        let named = json!({ "at": self.bytes, "width": width, "len": bytes.len() / width });
        self.bytes += bytes.len().next_multiple_of(ALIGNMENT);
        self.all.push(bytes);
        named
    }

    /// Writes each array, and the zeros after it.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.all.iter().try_for_each(|bytes| {
            out.write_all(bytes)?;
            out.write_all(&[0; ALIGNMENT][..bytes.len().wrapping_neg() % ALIGNMENT])
        })
    }
}

/// A type that a description can hold. A field that is absent or null has its type's default, if the type has one.
///
/// Each `to_json` is `#[inline]`, so that a program that writes no files does not compile it.
pub trait Json: Sized {
    #[cfg_attr(not(feature = "train"), allow(dead_code))]
    fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value;

    /// `arrays` is all of the file's arrays. `None` if anything is of another type, or out of range.
    fn from_json(json: &Value, arrays: &Array) -> Option<Self>;
}

/// Implements [`Json`] for types that name no array, from an expression for each direction.
macro_rules! scalars {
    ($($($type:ty),+: |$value:ident| $to:expr, |$json:ident| $from:expr;)*) => {$($(
        impl Json for $type {
            #[inline]
            fn to_json(&self, _: &mut Arrays) -> Value {
                let $value = self;
                $to
            }

            #[cold]
            fn from_json($json: &Value, _: &Array) -> Option<Self> {
                $from
            }
        }
    )+)*};
}
pub(super) use scalars;

/// Implements [`Json`] for structs, as objects with these fields. Fields after a semicolon are not stored.
macro_rules! records {
    ($($type:ident { $($field:ident),* $(; $unstored:ident)? })*) => {$(
        impl Json for $type {
            #[inline]
            fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
                let mut object = Value::Null;
                $(object[stringify!($field)] = self.$field.to_json(arrays);)*
                object
            }

            #[cold]
            fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
                Some(Self { $($field: field(json, stringify!($field), arrays)?,)* $($unstored: Default::default())? })
            }
        }
    )*};
}
pub(super) use records;

/// The field of an object that has this name.
pub fn field<T: Json>(json: &Value, name: &str, arrays: &Array) -> Option<T> {
    T::from_json(&json[name], arrays)
}

/// The default for null, and else what `read` gives.
pub fn or_default<T: Default>(json: &Value, read: impl FnOnce() -> Option<T>) -> Option<T> {
    if json.is_null() { Some(T::default()) } else { read() }
}

scalars! {
    u64: |number| json!(number), |json| or_default(json, || json.as_u64());
    u8, u32, usize: |number| json!(number), |json| or_default(json, || json.as_u64()?.try_into().ok());
    bool: |truth| json!(truth), |json| or_default(json, || json.as_bool());
    String: |text| json!(text), |json| or_default(json, || json.as_str().map(Self::from));
}

impl<T: Json> Json for Option<T> {
    fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
        self.as_ref().map_or(Value::Null, |value| value.to_json(arrays))
    }

    fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
        or_default(json, || T::from_json(json, arrays).map(Some))
    }
}

impl<T: Json> Json for Vec<T> {
    fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
        self.iter().map(|value| value.to_json(arrays)).collect()
    }

    fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
        let mut all = Self::new();
        for entry in json.as_array().map(Vec::as_slice).or(json.is_null().then_some(&[]))? {
            all.push(T::from_json(entry, arrays)?);
        }
        Some(all)
    }
}

impl Json for Array {
    #[inline]
    fn to_json<'a>(&'a self, arrays: &mut Arrays<'a>) -> Value {
        arrays.add(self.as_bytes(), self.width())
    }

    fn from_json(json: &Value, arrays: &Array) -> Option<Self> {
        or_default(json, || {
            let at = field::<usize>(json, "at", arrays).filter(|at| at.is_multiple_of(ALIGNMENT))?;
            arrays.part(at, field(json, "width", arrays)?, field(json, "len", arrays)?)
        })
    }
}
