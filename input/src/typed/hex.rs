//! Keys in hex, and of bytes.

use crate::error::Fault;
use crate::keys::{Class, Form, KeyColumn, KeyWriter, any_hex, hex_key, split_range};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;

/// Cells of one length, beyond 64 bits, of which so many have a letter that they are surely hex.
pub fn read_hashes(cells: Cells, key_type: Option<KeyType>) -> Option<KeyColumn> {
    let digits = Some(cells.row_at(0)?.raw(cells.column).len()).filter(|&digits| digits > 16)?;
    let key_type = key_type.or(hex_type_for(digits))?;
    let (mut writer, mut rows, mut lettered) = (KeyWriter::new(key_type, cells.work), 0u64, 0);
    let read = cells.each(&mut |cell| {
        let cell = if cell.is_text() { cell.raw } else { &[] };
        // An `e` may start an exponent. While enough cells have been counted, the others need no look.
        let is_lettered = 2 * lettered <= rows && cell.iter().any(|&digit| digit > b'9' && digit | b' ' != b'e');
        (rows, lettered) = (rows + 1, lettered + u64::from(is_lettered));
        if cell.len() == digits { writer.push(hex_key(cell, key_type)?) } else { Err(Fault::new()) }
    });
    read.and_then(|()| writer.finish()).ok().filter(|_| 4 * lettered >= rows)
}

fn types_of_bytes() -> impl Iterator<Item = KeyType> {
    KeyType::ALL.iter().copied().filter(|&key_type| Class::of(key_type) == Class::Bytes)
}

fn hex_type_for(digits: usize) -> Option<KeyType> {
    match digits {
        ..=16 => Some(KeyType::U64),
        17..=32 => Some(KeyType::U128),
        _ => types_of_bytes().find(|key_type| 2 * key_type.bytes() == digits),
    }
}

/// The narrowest type for the longest cell.
pub fn hex_type(cells: Cells) -> Result<KeyType, Fault> {
    let (mut longest, mut shortest, mut is_padded) = (0, usize::MAX, false);
    cells.each(&mut |cell| {
        let digits = |text: &str| any_hex(text).map_or(0, |digits| digits.len());
        longest = longest.max(match cell.form {
            Form::Bytes | Form::Uuid => {
                (shortest, is_padded) = (shortest.min(2 * cell.raw.len()), is_padded || matches!(cell.raw, [0, _, ..]));
                2 * cell.raw.len()
            }
            _ => {
                let text = cell.text();
                let (first, last) = split_range(&text);
                digits(first).max(last.map_or(0, digits))
            }
        });
        Ok(())
    })?;
    if is_padded && shortest < longest {
        return Err(
            "its binary keys have several lengths, and as numbers they would lose their leading zeros; pad them".into(),
        );
    }
    hex_type_for(longest).ok_or_else(|| {
        let lengths: Vec<_> = types_of_bytes().skip(1).map(|key_type| (2 * key_type.bytes()).to_string()).collect();
        format!(
            "its keys have up to {longest} hex digits, but beyond 32 a key has {}; cut or pad them",
            lengths.join(", ")
        )
    })
}
