//! One key of a type chosen at run time, and exact conversion into it.

use super::Keys;
use bytemuck::Pod;
use rmi_opt_runtime::internal::{Repr, distance};
use rmi_opt_runtime::{Key, KeyType, with_key_type};
use std::cmp::Ordering;
use std::fmt;

/// A key of any type.
#[derive(Clone, Copy, Debug)]
pub struct AnyKey {
    key_type: KeyType,
    /// The key's memory, then padding.
    bytes: [u8; 32],
}

/// An integer of up to 128 bits, with a sign besides.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Integer {
    pub negative: bool,
    pub size: u128,
}

impl From<i128> for Integer {
    fn from(value: i128) -> Self {
        Self { negative: value < 0, size: value.unsigned_abs() }
    }
}

impl From<u128> for Integer {
    fn from(size: u128) -> Self {
        Self { negative: false, size }
    }
}

impl Integer {
    /// The two's complement, if the integer fits in `bits` bits.
    pub fn bits(self, signed: bool, bits: u32) -> Option<u128> {
        let most = match (signed, self.negative && self.size > 0) {
            (false, true) => return None,
            (false, false) => u128::MAX >> (128 - bits),
            (true, negative) => (u128::MAX >> (129 - bits)) + u128::from(negative),
        };
        (self.size <= most).then(|| if self.negative { self.size.wrapping_neg() } else { self.size })
    }

    /// The nearest float.
    pub fn roughly(self) -> f64 {
        if self.negative { -(self.size as f64) } else { self.size as f64 }
    }

    /// Whether a float is exactly this.
    pub fn equals(self, float: f64) -> bool {
        float == self.roughly() && float.abs() as u128 == self.size && self.size < u128::MAX
    }
}

impl AnyKey {
    /// From a key's memory.
    #[inline]
    pub fn from_bytes(key_type: KeyType, memory: &[u8]) -> Self {
        let mut bytes = [0; 32];
        bytes[..key_type.bytes()].copy_from_slice(&memory[..key_type.bytes()]);
        Self { key_type, bytes }
    }

    /// From the memory of a key that is a number, in the low bits.
    #[inline]
    pub fn from_bits(key_type: KeyType, bits: u128) -> Self {
        Self { key_type, bytes: bytemuck::cast([bits, 0]) }
    }

    /// The least key with this [`Repr::lead`].
    pub fn from_lead(key_type: KeyType, lead: u128) -> Self {
        with_key_type!(key_type, K => Self::of(K::from_lead(lead)))
    }

    /// Erases a key's type.
    pub fn of<K: Key + Pod>(key: K) -> Self {
        Self::from_bytes(K::TYPE, bytemuck::bytes_of(&key))
    }

    /// The key that equals `value`, if there is one.
    pub fn from_integer(key_type: KeyType, value: Integer) -> Option<Self> {
        let bits = match key_type {
            KeyType::F64 => return value.equals(value.roughly()).then(|| Self::of(value.roughly())),
            KeyType::F32 => {
                return value.equals((value.roughly() as f32).into()).then(|| Self::of(value.roughly() as f32));
            }
            _ if key_type.is_array() => return None,
            _ => value.bits(matches!(key_type, KeyType::I32 | KeyType::I64), 8 * key_type.bytes() as u32)?,
        };
        Some(Self::from_bits(key_type, bits))
    }

    /// The key that bytes are. As a number, the first is the highest.
    pub fn from_big_endian(key_type: KeyType, bytes: &[u8]) -> Option<Self> {
        if key_type.is_array() {
            return (bytes.len() == key_type.bytes()).then(|| Self::from_bytes(key_type, bytes));
        }
        let number = bytes.iter().try_fold(0u128, |number, &byte| Some(number.checked_mul(256)? + u128::from(byte)))?;
        Self::from_integer(key_type, number.into())
    }

    /// The least key of a type and the greatest.
    pub fn extremes(key_type: KeyType) -> [Self; 2] {
        with_key_type!(key_type, K => [K::LOWEST, K::HIGHEST].map(Self::of))
    }

    /// The key's type.
    pub fn key_type(self) -> KeyType {
        self.key_type
    }

    /// The key's memory.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.key_type.bytes()]
    }

    /// The key's memory, then padding.
    pub fn padded(self) -> [u8; 32] {
        self.bytes
    }

    /// The key in its own type, which has to be `K`.
    #[inline]
    pub fn get<K: Pod>(&self) -> K {
        bytemuck::pod_read_unaligned(self.as_bytes())
    }

    /// The value of a key of an integer type.
    pub fn integer(self) -> Option<Integer> {
        match self.key_type {
            KeyType::U32 => Some(u128::from(self.get::<u32>()).into()),
            KeyType::U64 => Some(u128::from(self.get::<u64>()).into()),
            KeyType::U128 => Some(self.get::<u128>().into()),
            KeyType::I32 => Some(i128::from(self.get::<i32>()).into()),
            KeyType::I64 => Some(i128::from(self.get::<i64>()).into()),
            _ => None,
        }
    }

    /// Whether the key is a float that is NaN.
    pub fn is_nan(self) -> bool {
        self.partial_cmp(&self).is_none()
    }

    /// The nearest `f64`. An array counts as its first eight bytes.
    pub fn roughly(self) -> f64 {
        match self.integer() {
            Some(integer) => integer.roughly(),
            None if self.key_type == KeyType::F32 => self.get::<f32>().into(),
            None if self.key_type == KeyType::F64 => self.get(),
            None => self.ordinal() as f64,
        }
    }

    /// An unsigned integer that orders as the key does.
    pub fn ordinal(self) -> u64 {
        with_key_type!(self.key_type, K => self.get::<K>().ordinal())
    }

    /// How far a later key is, as two words that order as such distances do.
    pub fn span_to(self, later: Self) -> [u128; 2] {
        if !self.key_type.is_array() {
            return [0, with_key_type!(self.key_type, K => distance(self.get::<K>(), later.get()))];
        }
        let words = |key: Self| bytemuck::cast::<_, [u128; 2]>(key.bytes).map(u128::from_be);
        let ([high, low], [later_high, later_low]) = (words(self), words(later));
        [later_high - high - u128::from(later_low < low), later_low.wrapping_sub(low)]
    }

    /// The greatest smaller key, if there is one.
    pub fn predecessor(self) -> Option<Self> {
        let (mut before, width) = (self, self.key_type.bytes());
        let borrows = |byte: &mut u8| std::mem::replace(byte, byte.wrapping_sub(1)) == 0;
        match self.key_type {
            KeyType::F32 => before = Self::of(self.get::<f32>().next_down()),
            KeyType::F64 => before = Self::of(self.get::<f64>().next_down()),
            key_type if key_type.is_array() => _ = before.bytes[..width].iter_mut().rev().all(borrows),
            _ => _ = before.bytes[..width].iter_mut().all(borrows),
        }
        (before < self).then_some(before)
    }

    /// The least greater key, if there is one.
    pub fn successor(self) -> Option<Self> {
        with_key_type!(self.key_type, K => self.get::<K>().successor().map(Self::of))
    }
}

impl Keys<'_> {
    /// The key at `position`.
    #[inline]
    pub fn get(self, position: usize) -> AnyKey {
        AnyKey::from_bytes(self.key_type(), &self.as_bytes()[position * self.key_type().bytes()..])
    }

    /// The order of the keys at two positions, of which neither is NaN.
    #[inline]
    pub fn compare(self, a: usize, b: usize) -> Ordering {
        crate::with_keys!(self, keys => keys[a].partial_cmp(&keys[b])).unwrap_or(Ordering::Equal)
    }
}

impl PartialEq for AnyKey {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for AnyKey {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let same_type = self.key_type == other.key_type;
        same_type.then(|| with_key_type!(self.key_type, K => self.get::<K>().partial_cmp(&other.get())))?
    }
}

/// A number as Rust prints it, and bytes in hex.
impl fmt::Display for AnyKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.key_type.is_array() {
            true => self.as_bytes().iter().try_for_each(|byte| write!(f, "{byte:02x}")),
            false => with_key_type!(self.key_type, K => write!(f, "{:?}", self.get::<K>())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_predecessor_undoes_the_successor() {
        for key in
            [AnyKey::of(255u32), AnyKey::of(-1i64), AnyKey::of(1.5f32), AnyKey::of(((1u128 << 64) - 1).to_be_bytes())]
        {
            assert_eq!(key.successor().and_then(AnyKey::predecessor), Some(key));
        }
        assert_eq!([AnyKey::of(0u64), AnyKey::of(i32::MIN)].map(AnyKey::predecessor), [None; 2]);
    }

    #[test]
    fn an_integer_becomes_a_key_only_if_it_is_one_exactly() {
        let key = |key_type, value: i128| AnyKey::from_integer(key_type, value.into()).map(|key| key.to_string());
        assert_eq!(key(KeyType::I32, -(1 << 31)).as_deref(), Some("-2147483648"));
        assert_eq!(key(KeyType::F32, 1 << 24).as_deref(), Some("16777216.0"));
        for (key_type, value) in
            [(KeyType::I32, 1 << 31), (KeyType::U64, -1), (KeyType::U32, 1 << 32), (KeyType::F64, (1 << 53) + 1)]
        {
            assert_eq!(key(key_type, value), None, "{value} as {key_type}");
        }
        assert_eq!(AnyKey::of(-7i32).integer(), Some((-7i128).into()));
    }
}
