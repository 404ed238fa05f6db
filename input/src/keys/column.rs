//! Columns of keys, of a type chosen at run time.

use super::any::{AnyKey, Class};
use crate::error::Fault;
use crate::spill::{Spill, Spilled, Workspace};
use bytemuck::{Pod, cast_slice_mut, pod_read_unaligned};
use rmi_opt_runtime::{Key, KeyType, with_key_type};
use std::cmp::Ordering;
use std::ops::Range;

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

    pub fn part(self, positions: Range<usize>) -> Self {
        let width = self.key_type.bytes();
        Self { bytes: &self.bytes[positions.start * width..positions.end * width], ..self }
    }

    /// The order of the keys at two positions, of which neither is NaN.
    pub fn compare(self, a: usize, b: usize) -> Ordering {
        fn of<K: Key + Pod>(bytes: &[u8], positions: [usize; 2]) -> Option<Ordering> {
            let [a, b] = positions.map(|at| pod_read_unaligned::<K>(&bytes[at * size_of::<K>()..][..size_of::<K>()]));
            a.partial_cmp(&b)
        }
        with_key_type!(self.key_type, K => of::<K>(self.bytes, [a, b])).unwrap_or(Ordering::Equal)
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

/// A [`KeyColumn`] in the making.
pub struct KeyWriter {
    pub key_type: KeyType,
    spill: Spill,
    /// The bytes that may still be added.
    room: u64,
}

impl KeyWriter {
    pub fn new(key_type: KeyType, work: Workspace) -> Self {
        Self { key_type, spill: work.spill(), room: MAX_KEYS * key_type.bytes() as u64 }
    }

    /// Appends the memory of some keys.
    #[inline]
    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        let too_many = || format!("it has more than {MAX_KEYS} keys, the limit; split it");
        self.room = self.room.checked_sub(bytes.len() as u64).ok_or_else(too_many)?;
        bytes.chunks(1 << 16).try_for_each(|piece| self.spill.push(piece))
    }

    /// Appends a key of the column's type.
    #[inline]
    pub fn push(&mut self, key: AnyKey) -> Result<(), Fault> {
        self.append(key.as_bytes())
    }

    pub fn finish(self) -> Result<KeyColumn, Fault> {
        Ok(KeyColumn { key_type: self.key_type, bytes: self.spill.finish()? })
    }
}

/// Owned keys, aligned for their type.
#[derive(Debug)]
pub struct KeyColumn {
    key_type: KeyType,
    bytes: Spilled,
}

impl KeyColumn {
    /// A copy of these keys' memory.
    pub fn copied(key_type: KeyType, bytes: &[u8], work: Workspace) -> Result<Self, Fault> {
        let mut writer = KeyWriter::new(key_type, work);
        writer.append(bytes).and_then(|()| writer.finish())
    }

    /// These keys.
    pub fn of<K: Key + Pod>(mut keys: impl Iterator<Item = K>, work: Workspace) -> Result<Self, Fault> {
        let mut writer = KeyWriter::new(K::TYPE, work);
        keys.try_for_each(|key| writer.append(bytemuck::bytes_of(&key))).and_then(|()| writer.finish())
    }

    /// The type of the keys.
    pub fn key_type(&self) -> KeyType {
        self.key_type
    }

    /// The keys' memory.
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn slice(&self) -> KeySlice<'_> {
        KeySlice { key_type: self.key_type, bytes: self.as_bytes() }
    }

    /// Sorts keys among which is no NaN, and keeps one of each run if `dedup`.
    pub(crate) fn arrange(&mut self, dedup: bool) {
        let (class, width) = (Class::of(self.key_type), self.key_type.bytes());
        let bytes = &mut *self.bytes;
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
            (Class::Bytes, 16) => bytes.as_chunks_mut::<16>().0.sort_unstable(),
            (_, 20) => bytes.as_chunks_mut::<20>().0.sort_unstable(),
            (_, 24) => bytes.as_chunks_mut::<24>().0.sort_unstable(),
            (_, 28) => bytes.as_chunks_mut::<28>().0.sort_unstable(),
            (_, 32) => bytes.as_chunks_mut::<32>().0.sort_unstable(),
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
            self.bytes.truncate(kept);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arranged<K: Key + Pod>(keys: &[K], dedup: bool) -> Vec<K> {
        let mut column = KeyColumn::of(keys.iter().copied(), Workspace::default()).unwrap();
        column.arrange(dedup);
        assert_eq!(column.slice().first_fault(), None);
        bytemuck::cast_slice(column.as_bytes()).to_vec()
    }

    #[test]
    fn every_class_sorts_in_its_own_order() {
        assert_eq!(arranged(&[5u32, u32::MAX, 0, 5], false), [0, 5, 5, u32::MAX]);
        assert_eq!(arranged(&[[7u8; 20], [0; 20], [7; 20]], true), [[0; 20], [7; 20]]);
        assert_eq!(arranged(&[5i64, -1, i64::MIN, 5], true), [i64::MIN, -1, 5]);
        assert_eq!(arranged(&[0.0f32, -2.0, f32::INFINITY, -0.0, -1.0], true), [-2.0, -1.0, 0.0, f32::INFINITY]);
    }
}
