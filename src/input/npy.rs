//! NumPy's `.npy` files.

use super::column::{Column, from_float, from_integer};
use super::{Fault, Found, Parsed};
use rmi_opt_runtime::KeyType;

pub const MAGIC: &[u8] = b"\x93NUMPY";

struct Header<'a> {
    dtype: &'a str,
    shape: Vec<u64>,
    /// Where the array starts.
    start: usize,
}

fn header(bytes: &[u8]) -> Option<Header<'_>> {
    let (len, rest) = match *bytes.strip_prefix(MAGIC)? {
        [1, _, a, b, ref rest @ ..] => (usize::from(u16::from_le_bytes([a, b])), rest),
        [2 | 3, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]) as usize, rest),
        _ => return None,
    };
    let text = str::from_utf8(rest.get(..len)?).ok()?;
    let value = |key: &str| Some(text.split_once(key)?.1.split_once(':')?.1.trim_start());
    let dtype =
        value("descr")?.strip_prefix(['\'', '"']).map_or(Some("records"), |rest| rest.split(['\'', '"']).next())?;
    let shape =
        value("shape")?.strip_prefix('(')?.split_once(')')?.0.split(',').map(str::trim).filter(|size| !size.is_empty());
    let shape = shape.map(|size| size.trim_end_matches('L').parse().ok()).collect::<Option<_>>()?;
    Some(Header { dtype, shape, start: bytes.len() - rest.len() + len })
}

pub fn parse(bytes: &[u8], wanted: Option<KeyType>) -> Result<Parsed, Fault> {
    let Header { dtype, shape, start } =
        header(bytes).ok_or("its .npy header is damaged or truncated; save it again")?;
    let code = dtype.trim_start_matches(['<', '>', '|', '=']).split('[').next().unwrap_or_default();
    let (stored, width) = match code {
        "u1" | "u2" | "u4" => (KeyType::U32, code.as_bytes()[1] - b'0'),
        "i1" | "i2" | "i4" => (KeyType::I32, code.as_bytes()[1] - b'0'),
        "u8" => (KeyType::U64, 8),
        "i8" | "M8" | "m8" => (KeyType::I64, 8),
        "f4" => (KeyType::F32, 4),
        "f8" => (KeyType::F64, 8),
        _ => {
            return Err(format!("it holds {dtype:?}, not integers, float32, float64 or times; convert it with astype"));
        }
    };
    if shape.iter().filter(|&&size| size != 1).count() > 1 {
        return Err(format!("its shape is {shape:?}; save one column, as array[:, 0]"));
    }
    let (width, count, data) = (usize::from(width), shape.iter().product::<u64>(), &bytes[start..]);
    if u128::from(count) * width as u128 != data.len() as u128 {
        let held = data.len();
        return Err(format!(
            "its header promises {count} keys of {width} bytes, but {held} bytes follow; if it is truncated, save it again"
        ));
    }
    let (key_type, big_endian, times) =
        (wanted.unwrap_or(stored), dtype.starts_with('>'), code.starts_with(['M', 'm']));
    let format = format!("NumPy {dtype}");
    if key_type == stored && width == stored.bytes() && !big_endian && !times {
        return Ok(Parsed::new(Found::InPlace(start), key_type, format));
    }
    let mut column = Column::new(key_type);
    for (position, entry) in data.chunks_exact(width).enumerate() {
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = if big_endian { entry.iter().fold(0, join) } else { entry.iter().rev().fold(0, join) };
        let signed = (bits << (64 - 8 * width)) as i64 >> (64 - 8 * width);
        let key = match stored {
            _ if times && signed == i64::MIN => {
                return Err(format!("the time at position {position} is NaT; remove it"));
            }
            KeyType::F32 => from_float(key_type, f32::from_bits(bits as u32).into()),
            KeyType::F64 => from_float(key_type, f64::from_bits(bits)),
            KeyType::I32 | KeyType::I64 => from_integer(key_type, signed.into()),
            _ => from_integer(key_type, bits.into()),
        };
        column.push(key.ok_or_else(|| {
            format!("the key at position {position} is no {key_type}; leave out --key-type to read {stored}")
        })?)?;
    }
    Ok(Parsed::new(Found::Converted(column), key_type, format))
}
