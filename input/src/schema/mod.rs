//! How a cell becomes a key or a value under a table's schema, and how a key is written.

mod distance;
mod fit;
mod key;
mod name;
mod padded;
mod queries;
mod text;
mod value;

pub use distance::{Distance, Point};
pub use fit::Fit;
pub use key::{KeyReader, Read, Reading};
pub use name::push_name;
pub use queries::Queries;
pub use text::digits_of;
pub use value::value_bits;

use crate::cell::Calendar;
use rmi_opt_runtime::KeyType;
use rmi_opt_table::{AnyKey, KeySchema, Kind};
use std::net::{Ipv4Addr, Ipv6Addr};

/// Writing keys under a schema.
pub trait Spelling {
    /// A key as people would write it, and as a query reads it back.
    fn spell(&self, key: AnyKey) -> String;
}

impl Spelling for KeySchema {
    fn spell(&self, key: AnyKey) -> String {
        let number = key.integer().filter(|integer| !integer.negative).map(|integer| integer.size);
        let ipv6 = |address: Ipv6Addr| Some(address.to_canonical().to_string());
        let spelt = match (self.kind, key.key_type()) {
            (Kind::Number, _) => Some(key.to_string().replace('.', &self.decimal.mark().to_string())),
            (Kind::Time, _) if self.open_below && key.predecessor().is_none() => Some("-infinity".into()),
            (Kind::Time, _) => (key.integer().and_then(|count| count.bits(true, 128)))
                .and_then(|count| self.unit.moment(count.cast_signed(), Some(0))?.iso())
                // A year beyond four digits has a sign, and would not be read again.
                .filter(|iso| !iso.starts_with(['+', '-'])),
            (Kind::Ip, KeyType::Bytes16) => ipv6(key.get::<[u8; 16]>().into()),
            (Kind::Ip, KeyType::U128) => ipv6(key.get::<u128>().into()),
            (Kind::Ip, _) => number.and_then(|it| Some(Ipv4Addr::from_bits(it.try_into().ok()?).to_string())),
            (Kind::Text, _) => Some(text::spell(key)),
            (Kind::Hex, _) if self.prefixes => Some(text::spell(key)),
            (Kind::Uuid, _) => number.map(|number| uuid::Uuid::from_u128(number).to_string()),
            (Kind::Hex, _) => number.map(|number| format!("{number:#x}")),
        };
        spelt.unwrap_or_else(|| key.to_string())
    }
}
