//! Text: one key a line, or a column of CSV or TSV.

mod delimiter;
mod encoding;
mod heading;
mod layout;
mod number;
mod rows;
mod sample;
mod survey;

pub use encoding::{decode, is_text};

use super::column::Column;
use super::options::{Decimal, ReadOptions};
use super::{Fault, Found, Parsed};
use layout::Layout;
use number::Number;
use rmi_opt_optimizer::Keys;
use rmi_opt_runtime::KeyType;

pub(super) fn parse(bytes: &[u8], key_type: Option<KeyType>, options: &ReadOptions) -> Result<Parsed, Fault> {
    let text = decode(bytes);
    let layout = Layout::find(&text, key_type, options)?;
    // Most files hold nothing but digits, and need only this one pass.
    let mut read_as = (key_type.unwrap_or(KeyType::U64), None);
    let column = match convert(&layout, read_as) {
        Ok(column) => column,
        Err(_) => {
            let (key_type, decimal) = survey::settle(&layout, key_type, options)?;
            read_as = (key_type, Some(decimal));
            convert(&layout, read_as)?
        }
    };
    let (key_type, decimal) = read_as;
    let keys = Keys::from_bytes(key_type, column.bytes());
    let (last, others) = (keys.number(keys.len() - 1), (0..keys.len() - 1).map(|i| keys.number(i)).sum::<f64>());
    if keys.len() > 2 && (last - others).abs() < 1e-9 * last.abs() {
        layout.refuse_total(keys.len() - 1)?;
    }
    let unsorted_line = match keys.check() {
        Err(rmi_opt_optimizer::Error::Unsorted { position, .. }) => layout.line_of_key(position),
        _ => None,
    };
    let format = layout.describe() + if decimal == Some(Decimal::Comma) { ", decimal comma" } else { "" };
    Ok(Parsed {
        unsorted_line,
        notes: layout.note().into_iter().collect(),
        ..Parsed::new(Found::Converted(column), key_type, format)
    })
}

/// The keys. With no decimal mark, only plain integers are accepted.
fn convert(layout: &Layout, (key_type, decimal): (KeyType, Option<Decimal>)) -> Result<Column, Fault> {
    let mut column = Column::new(key_type);
    layout.cells(|cell| {
        let number = match decimal {
            None => Number::plain(cell),
            Some(decimal) => Number::parse(&encoding::cell(cell), decimal),
        };
        let bits = number.ok_or_else(|| number::why_not(&encoding::cell(cell))).and_then(|number| number.key(key_type));
        column.push(bits.map_err(|why| format!("{} {why}", number::quoted(&encoding::cell(cell))))?)
    })?;
    Ok(column)
}

/// One key as people type it, as the bytes of `key_type`. NaN is allowed.
#[cfg(feature = "cli")]
pub fn parse_key(text: &str, key_type: KeyType) -> Result<u64, Fault> {
    let bits = match Number::parse(text, Decimal::Point) {
        Some(Number::Nan) => super::column::from_float(key_type, f64::NAN).ok_or_else(|| format!("is no {key_type}")),
        Some(number) => number.key(key_type),
        None => Err(number::why_not(text)),
    };
    bits.map_err(|why| format!("the key {} {why}", number::quoted(text)))
}
