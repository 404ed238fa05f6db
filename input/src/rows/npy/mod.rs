//! NumPy's `.npy` files: one column, a matrix, or records. Bare keys are read as one column of NumPy's too.

mod column;
mod header;

pub use column::{Strided, unpadded};

use super::Frame;
use crate::error::Error;
use crate::source::binary::BareKeys;
use column::Dtype;
use serde_json::Value;

pub fn of_bare_keys<'a>(bytes: &'a [u8], keys: &BareKeys) -> Frame<'a> {
    let kind = if keys.key_type.is_array() { "V" } else { &keys.key_type.name()[..1] };
    let (data, stride, len) = (&bytes[keys.start..], keys.stride, (bytes.len() - keys.start) / keys.stride);
    let dtype = Dtype::parse(&format!("{kind}{}", keys.key_type.bytes()));
    let columns = dtype.map(|dtype| (String::new(), Strided { dtype, data, stride, len, masked: &[] }.series()));
    Frame { columns: Vec::from_iter(columns), len, format: Some(keys.format.clone()) }
}

/// A file's columns. If the file is one column whose bytes are keys already, also where the keys lie.
pub fn open(bytes: &[u8]) -> Result<(Frame<'_>, Option<BareKeys>), Error> {
    const DAMAGED: &str = "its .npy header is damaged or truncated; save it again";
    const OBJECTS: &str = "it holds Python objects, or a type that is unknown here; convert them with astype";
    let (header, start) = header::header(bytes).ok_or(DAMAGED)?;
    let (descr, sizes) = (&header["descr"], sizes(&header["shape"]).ok_or(DAMAGED)?);
    let (len, columns) = match sizes.iter().copied().filter(|&size| size != 1).collect::<Vec<_>>()[..] {
        [] => (1, 1),
        [len] => (len, 1),
        [len, columns] if descr.is_string() && columns <= bytes.len() => (len, columns),
        _ => return Err(format!("its shape is {sizes:?}; save one column, or a matrix").into()),
    };
    let matrix = descr.as_str().and_then(Dtype::parse);
    let named = matrix.as_ref().map(|dtype| vec![(String::new(), dtype.clone()); columns]).or_else(|| fields(descr));
    let (named, data) = (named.ok_or(OBJECTS)?, &bytes[start..]);
    let (width, held) = (named.iter().fold(0usize, |sum, field| sum.saturating_add(field.1.bytes)), data.len());
    if width == 0 || len.checked_mul(width) != Some(held) {
        let cure = "if it is truncated, save it again";
        return Err(format!("its header promises {len} rows of {width} bytes, but {held} bytes follow; {cure}").into());
    }
    let format = format!("NumPy {}", descr.as_str().unwrap_or("records"));
    let (by_column, mut offset, mut all) = (matrix.is_some() && header["fortran_order"] == true, 0, Vec::new());
    for (name, dtype) in named {
        let (stride, step) = if by_column { (dtype.bytes, dtype.bytes * len) } else { (width, dtype.bytes) };
        // Padding between fields has no name.
        if matrix.is_some() || !name.is_empty() {
            let data = data.get(offset..).unwrap_or_default();
            all.push((name, Strided { dtype, data, stride, len, masked: &[] }.series()));
        }
        offset += step;
    }
    let plain = matrix.filter(|dtype| b"uif".contains(&dtype.kind) && !dtype.is_big_endian && columns == 1);
    let key_type = plain.and_then(|dtype| dtype.its_type.ok()?.key_type()).filter(|key_type| key_type.bytes() == width);
    let keys = key_type.map(|key_type| BareKeys { start, stride: width, key_type, format: format.clone() });
    Ok((Frame { columns: all, len, format: Some(format) }, keys))
}

fn sizes(shape: &Value) -> Option<Vec<usize>> {
    shape.as_array()?.iter().map(|size| size.as_u64()?.try_into().ok()).collect()
}

/// The fields of a list such as `[('id', '<u8'), ('n', '<i4', (3,))]`, with their names.
fn fields(list: &Value) -> Option<Vec<(String, Dtype)>> {
    let field = |field: &Value| {
        let opaque = |name: &str, bytes| Dtype { kind: b'V', bytes, is_big_endian: false, its_type: Err(name.into()) };
        let record = || fields(&field[1])?.iter().try_fold(0, |sum, inner| inner.1.bytes.checked_add(sum));
        let mut dtype = field[1].as_str().map_or_else(|| Some(opaque("record", record()?)), Dtype::parse)?;
        if let Some(shape) = field.get(2) {
            dtype = opaque("list", sizes(shape)?.into_iter().try_fold(dtype.bytes, usize::checked_mul)?);
        }
        // A name may follow a title.
        Some((field[0].get(1).unwrap_or(&field[0]).as_str()?.into(), dtype))
    };
    list.as_array()?.iter().map(field).collect()
}
