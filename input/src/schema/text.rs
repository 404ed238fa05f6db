//! From a cell to a key of text, and back.

use super::{KeyReader, Read, Reading};
use crate::cell::Cell;
use rmi_opt_runtime::internal::{read_text, write_text};
use rmi_opt_table::AnyKey;

/// The most bytes in a key of text.
const MOST_BYTES: usize = 32;

impl KeyReader<'_> {
    /// A table's cell has to fit its key, and a query may have any length.
    pub(super) fn text(&self, cell: &Cell) -> Read {
        let (text, width, mut key) = (cell.name(), self.key_type.bytes(), [0; MOST_BYTES]);
        cell.check()?;
        match text.len() {
            _ if str::from_utf8(&text).is_err() => Err("is binary, and no UTF-8 text; pass `--as hex`".into()),
            len if self.for_queries || len <= width && !text.contains(&0) => {
                write_text(&text, &mut key[..width]);
                Ok(Some(Reading::Key(AnyKey::from_bytes(self.key_type, &key))))
            }
            len if len > MOST_BYTES => Err(say!(
                "has {} bytes, and the limit for a key of text is {}; shorten the keys, or index a hash of each",
                len,
                MOST_BYTES
            )),
            len if len > width => {
                Err(say!("has {} bytes, too many for `--key-type {}`; leave that out", len, self.key_type))
            }
            _ => Err("has a zero byte, which no key of text may have; remove it".into()),
        }
    }

    /// The bits of the key that [`KeyReader::text`] would give, for the usual queries.
    #[inline]
    pub(super) fn quick_text(&self, cell: &Cell) -> Option<u128> {
        let mut key = [0; 16];
        let is_usual =
            self.for_queries && self.key_type.bytes() == key.len() && cell.is_string() && cell.raw.is_ascii();
        is_usual.then(|| write_text(&cell.raw, &mut key)).map(|()| u128::from_le_bytes(key))
    }
}

pub fn spell(key: AnyKey) -> String {
    String::from_utf8_lossy(read_text(&mut key.padded()[..key.key_type().bytes()])).into()
}
