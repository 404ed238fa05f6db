//! polars writes integers of 128 bits, and the Apache crates refuse a whole file whose schema has one.
//!
//! A copy of such a schema is changed to say 64 bits. The other columns can then be read, and the wide ones are refused.

use super::Attempt;
use arrow_ipc::{Field, Int, Schema, root_as_footer, root_as_message};
use base64::prelude::{BASE64_STANDARD, Engine};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// The changed copy could not be written, which is no fault of the file.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct NoCopy(pub io::Error);

/// Where a schema says 128 bits: the column, and the byte.
type Marks = Vec<(usize, usize)>;

/// A schema that is damaged has none. The reader of the file will refuse it.
fn marks(schema: Option<Schema>) -> Marks {
    fn within(field: Field) -> Vec<usize> {
        let own = field.type_as_int().filter(|int| int.bitWidth() == 128);
        let own = own.map(|int| int._tab.loc() + usize::from(int._tab.vtable().get(Int::VT_BITWIDTH)));
        field.children().into_iter().flatten().flat_map(within).chain(own).collect()
    }
    let fields = schema.and_then(|schema| schema.fields()).into_iter().flatten().enumerate();
    fields.flat_map(|(column, field)| within(field).into_iter().map(move |byte| (column, byte))).collect()
}

fn in_message(bytes: &[u8]) -> Option<Schema<'_>> {
    root_as_message(bytes).ok()?.header_as_schema()
}

/// A message starts with its length, after four bytes of ones unless it is very old.
fn prefix_len(message: &[u8]) -> usize {
    if message.starts_with(&[0xff; 4]) { 8 } else { 0 }
}

/// Changes the schema that a Parquet file has in base 64, and gives the columns.
pub fn narrow_embedded(encoded: &mut String) -> Attempt<Vec<usize>> {
    let mut bytes = BASE64_STANDARD.decode(&*encoded)?;
    let start = prefix_len(&bytes).min(bytes.len());
    let marks = marks(in_message(&bytes[start..]));
    marks.iter().for_each(|mark| bytes[start + mark.1] = 64);
    *encoded = BASE64_STANDARD.encode(bytes);
    Ok(marks.into_iter().map(|mark| mark.0).collect())
}

/// A changed copy of an Arrow file or stream if it needs one, and the columns.
pub fn narrow_file(mut file: File) -> Attempt<(Option<File>, Vec<usize>)> {
    let (mut head, mut len, mut bytes) = ([0; 8], [0; 4], Vec::new());
    file.read_exact(&mut head)?;
    // A file ends in its footer, the footer's length and `ARROW1`. A stream starts with its schema.
    let has_footer = head.starts_with(b"ARROW1");
    file.seek(if has_footer { SeekFrom::End(-10) } else { SeekFrom::Start(prefix_len(&head) as u64 / 2) })?;
    let len = file.read_exact(&mut len).map(|()| u32::from_le_bytes(len))?;
    let start = file.seek(SeekFrom::Current(if has_footer { -4 - i64::from(len) } else { 0 }))?;
    (&file).take(len.into()).read_to_end(&mut bytes)?;
    let marks =
        marks(if has_footer { root_as_footer(&bytes).ok().and_then(|it| it.schema()) } else { in_message(&bytes) });
    let mut write = || {
        let mut copy = tempfile::tempfile()?;
        file.rewind().and_then(|()| io::copy(&mut file, &mut copy))?;
        for mark in &marks {
            copy.seek(SeekFrom::Start(start + mark.1 as u64)).and(copy.write_all(&[64]))?;
        }
        Ok(copy)
    };
    let copy = (!marks.is_empty()).then(&mut write).transpose().map_err(NoCopy)?;
    Ok((copy, marks.into_iter().map(|mark| mark.0).collect()))
}
