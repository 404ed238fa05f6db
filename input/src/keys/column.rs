//! Columns of keys, of a type chosen at run time.

use super::AnyKey;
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

/// Sorts aligned keys among which is no NaN.
pub fn sort(key_type: KeyType, bytes: &mut [u8]) {
    with_key_type!(key_type, K => {
        cast_slice_mut::<u8, K>(bytes).sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
    });
}
