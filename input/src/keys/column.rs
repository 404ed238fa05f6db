//! Keys in memory, of a type chosen at run time.

use super::any::{AnyKey, Class};
use crate::error::Fault;
use bytemuck::{Pod, cast_slice, cast_slice_mut, pod_read_unaligned};
use rmi_opt_runtime::{Key, KeyType, with_key_type};

/// The most keys that a table may have.
pub const MAX_KEYS: u64 = rmi_opt_runtime::internal::MAX_KEYS;

/// Borrowed keys, which need not be aligned.
#[derive(Clone, Copy)]
pub struct KeySlice<'a> {
    pub key_type: KeyType,
    pub bytes: &'a [u8],
}

impl KeySlice<'_> {
    pub fn len(self) -> usize {
        self.bytes.len() / self.key_type.bytes()
    }

    pub fn get(self, position: usize) -> AnyKey {
        AnyKey::from_bytes(self.key_type, &self.bytes[position * self.key_type.bytes()..])
    }

    /// The first position whose key is NaN, or less than the one before.
    pub fn first_fault(self) -> Option<usize> {
        fn of<K: Key + Pod>(bytes: &[u8]) -> Option<usize> {
            let mut previous = K::LOWEST;
            bytes.chunks_exact(size_of::<K>()).map(pod_read_unaligned::<K>).position(|key| {
                let follows = std::mem::replace(&mut previous, key) <= key;
                !follows
            })
        }
        with_key_type!(self.key_type, K => of::<K>(self.bytes))
    }
}

/// Owned keys, aligned for their type.
#[derive(Clone, Debug)]
pub struct KeyColumn {
    key_type: KeyType,
    /// As `u128`, for the alignment.
    words: Vec<u128>,
    bytes: usize,
}

impl KeyColumn {
    /// No keys yet.
    pub fn new(key_type: KeyType) -> Self {
        Self { key_type, words: Vec::new(), bytes: 0 }
    }

    /// A copy of these keys' memory.
    pub fn copied(key_type: KeyType, bytes: &[u8]) -> Result<Self, Fault> {
        let mut column = Self::new(key_type);
        column.append(bytes).map(|()| column)
    }

    #[inline]
    fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let (start, words) = (self.bytes, (self.bytes + bytes.len()).div_ceil(size_of::<u128>()));
        if (start + bytes.len()) as u64 > MAX_KEYS * self.key_type.bytes() as u64 {
            return Err(format!("it has more than {MAX_KEYS} keys, the limit; split it"));
        } else if self.words.try_reserve(words.saturating_sub(self.words.len())).is_err() {
            return Err("its keys do not fit in memory; a sorted SOSD file is mapped instead".into());
        }
        self.words.resize(words, 0);
        self.bytes += bytes.len();
        cast_slice_mut(&mut self.words)[start..self.bytes].copy_from_slice(bytes);
        Ok(())
    }

    /// Appends a key of the column's type.
    #[inline]
    pub fn push(&mut self, key: AnyKey) -> Result<(), Fault> {
        self.append(key.as_bytes())
    }

    /// The type of the keys.
    pub fn key_type(&self) -> KeyType {
        self.key_type
    }

    /// The keys' memory.
    pub fn as_bytes(&self) -> &[u8] {
        &cast_slice(&self.words)[..self.bytes]
    }

    pub(crate) fn slice(&self) -> KeySlice<'_> {
        KeySlice { key_type: self.key_type, bytes: self.as_bytes() }
    }

    /// The keys at these positions.
    pub(crate) fn gather(keys: KeySlice, positions: &[u32]) -> Result<Self, Fault> {
        let mut column = Self::new(keys.key_type);
        positions.iter().try_for_each(|&position| column.push(keys.get(position as usize))).map(|()| column)
    }

    /// Sorts keys among which is no NaN, and keeps one of each run if `dedup`.
    pub(crate) fn arrange(&mut self, dedup: bool) {
        let (class, width) = (Class::of(self.key_type), self.key_type.bytes());
        let bytes = &mut cast_slice_mut::<u128, u8>(&mut self.words)[..self.bytes];
        // Numbers of one size share one sort, by way of bits that order as they do.
        macro_rules! sort_as {
            ($word:ty) => {{
                let (words, sign): (&mut [$word], $word) = (cast_slice_mut(bytes), 1 << (<$word>::BITS - 1));
                let mask = |negative: bool| match class {
                    Class::Float if negative => <$word>::MAX,
                    Class::Float | Class::Signed => sign,
                    Class::Unsigned | Class::Bytes => 0,
                };
                words.iter_mut().for_each(|word| *word ^= mask(*word >= sign));
                words.sort_unstable();
                words.iter_mut().for_each(|word| *word ^= mask(*word < sign));
            }};
        }
        match (class, width) {
            (Class::Bytes, _) => {
                let mut keys: Vec<&[u8]> = bytes.chunks(width).collect();
                keys.sort_unstable();
                let sorted = keys.concat();
                bytes.copy_from_slice(&sorted);
            }
            (_, 4) => sort_as!(u32),
            (_, 8) => sort_as!(u64),
            _ => sort_as!(u128),
        }
        if dedup {
            let key = |bytes: &[u8], at: usize| AnyKey::from_bytes(self.key_type, &bytes[at..]);
            let mut kept = width.min(bytes.len());
            for at in (width..bytes.len()).step_by(width) {
                if key(bytes, at) != key(bytes, kept - width) {
                    bytes.copy_within(at..at + width, kept);
                    kept += width;
                }
            }
            self.bytes = kept;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arranged<K: Key + Pod>(keys: &[K], dedup: bool) -> Vec<K> {
        let mut column = KeyColumn::copied(K::TYPE, cast_slice(keys)).unwrap();
        column.arrange(dedup);
        assert_eq!(column.slice().first_fault(), None);
        cast_slice(column.as_bytes()).to_vec()
    }

    #[test]
    fn every_class_sorts_in_its_own_order() {
        assert_eq!(arranged(&[5u32, u32::MAX, 0, 5], false), [0, 5, 5, u32::MAX]);
        assert_eq!(arranged(&[5i64, -1, i64::MIN, 5], true), [i64::MIN, -1, 5]);
        assert_eq!(arranged(&[0.0f32, -2.0, f32::INFINITY, -0.0, -1.0], true), [-2.0, -1.0, 0.0, f32::INFINITY]);
    }
}
