//! Borrowed keys of any type. Code that sees them as ordinals is compiled once, and not for each type.

use rmi_opt_runtime::internal::{Lens, Repr};
use rmi_opt_runtime::{Key, KeyType, with_key_type};
use std::ops::Range;

/// A slice of one of the key types.
#[derive(Clone, Copy, Debug)]
pub struct Keys<'a> {
    key_type: KeyType,
    len: usize,
    /// `len` keys of that type, aligned for it.
    bytes: &'a [u8],
}

/// Evaluates `$body` with `$slice` bound to the typed slice of a [`Keys`].
#[macro_export]
macro_rules! with_keys {
    ($keys:expr, $slice:ident => $body:expr) => {{
        let keys: $crate::Keys = $keys;
        rmi_opt_runtime::with_key_type!(keys.key_type(), K => {
            let $slice = keys.typed::<K>();
            $body
        })
    }};
}

impl<'a> Keys<'a> {
    /// Erases the type of a slice of keys.
    pub fn of<K: Key>(keys: &'a [K]) -> Self {
        // SAFETY: keys are plain data without padding, so their memory can be read as bytes.
        let bytes = unsafe { std::slice::from_raw_parts(keys.as_ptr().cast(), size_of_val(keys)) };
        Self { key_type: K::TYPE, len: keys.len(), bytes }
    }

    /// The whole keys in `bytes`.
    ///
    /// # Panics
    /// If `bytes` is not aligned for the type.
    #[inline]
    pub fn from_bytes(key_type: KeyType, bytes: &'a [u8]) -> Self {
        let bytes = &bytes[..bytes.len() / key_type.bytes() * key_type.bytes()];
        // An empty slice of bytes need not be aligned.
        with_key_type!(key_type, K => Self::of::<K>(if bytes.is_empty() { &[] } else { bytemuck::cast_slice(bytes) }))
    }

    /// The slice whose type was erased.
    ///
    /// # Panics
    /// If its keys are not of type `K`.
    #[inline(always)]
    pub fn typed<K: Key>(self) -> &'a [K] {
        assert!(self.key_type == K::TYPE);
        // SAFETY: `of` made the bytes from `len` keys of this `KeyType`, and all types that share one have one layout.
        unsafe { std::slice::from_raw_parts(self.bytes.as_ptr().cast(), self.len) }
    }

    /// The keys' memory.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The type that was erased.
    #[inline(always)]
    pub fn key_type(self) -> KeyType {
        self.key_type
    }

    /// The number of keys.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// Which 64 bits of these keys a model is to see. It follows from the first key and the last.
    pub fn lens(self) -> Lens {
        /// Keys that span more bits than this lose too few to be worth a lens's arithmetic.
        const NEARLY_ALL: u32 = 120;
        if !self.key_type.is_wide() || self.is_empty() {
            return Lens::LEADING;
        }
        let low = self.lead(0);
        match u128::BITS - self.lead(self.len - 1).saturating_sub(low).leading_zeros() {
            NEARLY_ALL.. => Lens::LEADING,
            bits => Lens { low, shift: bits.saturating_sub(64) as u8 },
        }
    }

    /// The [`Repr::lead`] of the key at `position`.
    #[inline(always)]
    pub fn lead(self, position: usize) -> u128 {
        match self.key_type {
            KeyType::U64 => self.typed::<u64>()[position].into(),
            KeyType::I64 => self.typed::<i64>()[position].lead(),
            _ => self.lead_at(position),
        }
    }

    fn lead_at(&self, position: usize) -> u128 {
        with_keys!(*self, keys => keys[position].lead())
    }

    /// The ordinal of a key of this table's type with this lead.
    pub fn ordinal_of(self, lead: u128) -> u64 {
        if self.key_type.is_wide() { self.lens().ordinal(lead) } else { lead as u64 }
    }

    /// The ordinal of the key at `position`. The commonest types are read in line.
    #[inline(always)]
    pub fn at(self, position: usize) -> u64 {
        if self.key_type == KeyType::U64 {
            self.typed::<u64>()[position]
        } else if self.key_type == KeyType::I64 {
            self.typed::<i64>()[position].ordinal()
        } else if self.key_type == KeyType::U32 {
            self.typed::<u32>()[position].into()
        } else {
            self.ordinal_at(position)
        }
    }

    fn ordinal_at(&self, position: usize) -> u64 {
        self.ordinal_of(self.lead_at(position))
    }

    /// The first position whose key is NaN, or less than the key before it.
    #[inline]
    pub fn first_fault(self) -> Option<usize> {
        fn of<K: Key>(keys: &[K]) -> Option<usize> {
            let follows = |at: usize| keys[at.saturating_sub(1)] <= keys[at];
            // Sound keys, the usual case, are checked without a branch for each.
            let are_sound = keys.iter().zip(keys.get(1..)?).fold(follows(0), |all, (a, b)| all & (a <= b));
            if are_sound { None } else { (0..keys.len()).find(|&at| !follows(at)) }
        }
        with_keys!(self, keys => of(keys))
    }

    /// The keys at `positions`.
    #[inline]
    pub fn part(self, positions: Range<usize>) -> Self {
        let width = self.key_type.bytes();
        Self { len: positions.len(), bytes: &self.bytes[positions.start * width..positions.end * width], ..self }
    }
}
