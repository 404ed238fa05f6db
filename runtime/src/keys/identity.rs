//! Telling the table that a model was trained on from any other. Stored files have these hashes, so the hashes never change.

use super::{KeyType, KeyView, Repr, hash};
use core::fmt;
use core::ops::Range;

/// The table that a model was trained on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub struct Identity {
    pub key_type: KeyType,
    pub len: usize,
    /// The hash of a sample of the keys.
    pub fingerprint: u64,
    /// The hash of all the keys.
    pub checksum: u64,
}

/// Why an index and a table do not belong together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mismatch {
    /// The keys are of another type.
    KeyType {
        /// The type that the model was trained on.
        expected: KeyType,
        /// The type given.
        found: KeyType,
    },
    /// The table has another length.
    Length {
        /// The length that the model was trained on.
        expected: usize,
        /// The length given.
        found: usize,
    },
    /// The table has the right length, but other keys.
    Keys,
    /// The keys are right, but the model misplaces a key, so its parameters are damaged.
    Parameters {
        /// The position of the first such key.
        position: usize,
    },
    /// The keys and the model are right, but another byte of the module's `.params` file has changed.
    ParamsFile,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::KeyType { expected, found } => write!(f, "the index is for {expected} keys, but these are {found}"),
            Self::Length { expected, found } => write!(f, "the index is for {expected} keys, but there are {found}"),
            Self::Keys => write!(f, "the index was trained on other keys"),
            Self::Parameters { position } => {
                return write!(f, "the index's parameters are damaged: key {position} is misplaced; generate it again");
            }
            Self::ParamsFile => return write!(f, "the module's .params file is damaged; generate the module again"),
        }?;
        write!(f, "; use the table that it was trained on, or train it again")
    }
}

impl core::error::Error for Mismatch {}

/// A hash of 33 evenly spaced keys, the first and the last among them.
pub fn sample_hash<T: KeyView>(table: T) -> u64 {
    let last = table.len().saturating_sub(1) as u128;
    // With the count in sight, the compiler would write the hash out 33 times.
    let positions = (0..=core::hint::black_box(32)).map(|i| (last * i / 32) as usize);
    positions.filter_map(|at| Some(hash(at, table.get(at)?.digest()))).fold(0, u64::wrapping_add)
}

/// A hash of the keys at `positions`. The checksums of a table's parts add up, wrapping, to the table's checksum.
pub fn checksum<T: KeyView>(table: T, positions: Range<usize>) -> u64 {
    let keys = (positions.start..).zip(table.keys(positions));
    keys.fold(0, |sum: u64, (at, key)| sum.wrapping_add(hash(at, key.digest())))
}
