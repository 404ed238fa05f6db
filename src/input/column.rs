//! Keys in memory of a type chosen at run time, and exact conversion into it.

use super::Fault;
use rmi_opt_optimizer::MAX_KEYS;
use rmi_opt_runtime::KeyType;

pub struct Column {
    key_type: KeyType,
    /// As `u64`, for the alignment.
    words: Vec<u64>,
    len: usize,
}

impl Column {
    pub fn new(key_type: KeyType) -> Self {
        Self { key_type, words: Vec::new(), len: 0 }
    }

    pub fn copied(key_type: KeyType, bytes: &[u8]) -> Result<Self, Fault> {
        let mut column = Self::new(key_type);
        column.reserve(bytes.len().div_ceil(8))?;
        column.words.resize(bytes.len().div_ceil(8), 0);
        column.len = bytes.len() / key_type.bytes();
        column.bytes_mut().copy_from_slice(bytes);
        Ok(column)
    }

    fn reserve(&mut self, words: usize) -> Result<(), Fault> {
        self.words
            .try_reserve(words)
            .map_err(|_| "its keys do not fit in memory; a sorted SOSD file is mapped instead".into())
    }

    pub fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.words)[..self.len * self.key_type.bytes()]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.words)[..self.len * self.key_type.bytes()]
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// Appends a key by its bits.
    pub fn push(&mut self, bits: u64) -> Result<(), Fault> {
        if self.len as u64 == MAX_KEYS {
            return Err(format!("it has more than {MAX_KEYS} keys, the limit; split it"));
        }
        match self.words.last_mut() {
            Some(word) if self.key_type.bytes() == 4 && self.len % 2 == 1 => *word |= bits << 32,
            _ => {
                self.reserve(1)?;
                self.words.push(bits);
            }
        }
        self.len += 1;
        Ok(())
    }
}

pub fn is_float(key_type: KeyType) -> bool {
    matches!(key_type, KeyType::F32 | KeyType::F64)
}

/// The bits of the key that equals `value`, if there is one.
pub fn from_integer(key_type: KeyType, value: i128) -> Option<u64> {
    match key_type {
        KeyType::U32 => u32::try_from(value).ok().map(u64::from),
        KeyType::I32 => i32::try_from(value).ok().map(|key| u64::from(key as u32)),
        KeyType::I64 => i64::try_from(value).ok().map(|key| key as u64),
        KeyType::F32 | KeyType::F64 => from_float(key_type, value as f64).filter(|_| value as f64 as i128 == value),
        _ => u64::try_from(value).ok(),
    }
}

/// The bits of the key that equals `value`, if there is one. NaN is kept, for the check of the table to name.
pub fn from_float(key_type: KeyType, value: f64) -> Option<u64> {
    match key_type {
        KeyType::F64 => Some(value.to_bits()),
        KeyType::F32 => (f64::from(value as f32) == value || value.is_nan()).then(|| (value as f32).to_bits().into()),
        _ => from_integer(key_type, value as i128).filter(|_| value.fract() == 0.0),
    }
}
