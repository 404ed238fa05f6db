//! What a map is asked with, and the key that is searched for it.

use super::{Key, KeyType, Repr, ipv4_of};
use core::fmt;

/// How a query becomes a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyForm {
    /// The query is the key.
    Plain,
    /// The query is an `IpAddr`.
    Address,
    /// The query is [`Text`](super::Text).
    Text,
    /// The query is [`Hex`](super::Hex).
    Hex,
}

impl KeyForm {
    /// Whether such a query can become a key of this type.
    pub fn takes(self, key_type: KeyType) -> bool {
        match self {
            Self::Plain | Self::Address => true,
            Self::Text => key_type.is_array(),
            Self::Hex => matches!(key_type, KeyType::U64 | KeyType::U128),
        }
    }

    /// The type of such a query as Rust writes it, for keys of this type.
    pub fn type_name(self, key_type: KeyType) -> impl fmt::Display {
        fmt::from_fn(move |f| match (self, key_type.bytes()) {
            (Self::Plain, bytes) if key_type.is_array() => write!(f, "[u8; {bytes}]"),
            (Self::Plain, _) => write!(f, "{key_type}"),
            (Self::Address, _) => f.write_str("IpAddr"),
            (Self::Text, 16) => f.write_str("Text"),
            (Self::Text, bytes) => write!(f, "Text<{bytes}>"),
            (Self::Hex, 8) => f.write_str("Hex"),
            (Self::Hex, _) => write!(f, "Hex<{key_type}>"),
        })
    }
}

/// The type of an index file's queries: any [`Key`], an [`IpAddr`](core::net::IpAddr), [`Text`](super::Text) or [`Hex`](super::Hex).
pub trait FileKey: Stored {}

/// The workings of [`FileKey`].
pub trait Stored: Copy + Send + Sync + 'static {
    /// What it is searched as.
    type Key: Key;
    /// Which tables it can ask.
    const FORM: KeyForm = KeyForm::Plain;

    /// It, as it is searched.
    fn to_key(self) -> Self::Key;
    /// The inverse of [`Stored::to_key`].
    fn of_key(key: Self::Key) -> Self;
    /// Its place in a map's blocks: an integer's ordinal, or an IPv4 address.
    #[inline(always)]
    fn block_ordinal(self) -> Option<u64> {
        let key = self.to_key();
        if Self::Key::WIDE { ipv4_of(key.lead()).map(u64::from) } else { Some(key.ordinal()) }
    }
    /// `keys` itself, if such keys need no conversion.
    #[inline(always)]
    fn as_keys(_keys: &[Self]) -> Option<&[Self::Key]> {
        None
    }
}

impl<K: Key> FileKey for K {}

impl<K: Key> Stored for K {
    type Key = K;

    #[inline(always)]
    fn to_key(self) -> K {
        self
    }

    #[inline(always)]
    fn of_key(key: K) -> K {
        key
    }

    #[inline(always)]
    fn as_keys(keys: &[K]) -> Option<&[K]> {
        Some(keys)
    }
}
