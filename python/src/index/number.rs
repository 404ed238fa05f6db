//! A query of another type than the keys', as the key to search for.
//!
//! NumPy casts keys and queries to one type, which for 64-bit integers beside floats, or of both signs, is a `float64`
//! that rounds them. Rounding keeps their order, so the keys stay as they are, and only the query is moved.

use bytemuck::Pod;
use rmi_opt_runtime::{Key, KeyType};

/// Integers below this size are floats exactly.
const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

#[derive(Clone, Copy)]
pub enum Number {
    Signed(i64),
    Unsigned(u64),
    Float(f64),
}

/// A query in the type that it is compared in. It is never NaN.
#[derive(Clone, Copy)]
pub enum Compared {
    Integer(i128),
    Float(f64),
}

impl Number {
    /// `None` for NaN.
    #[inline(always)]
    pub fn exact(self) -> Option<Compared> {
        match self {
            Self::Signed(value) => Some(Compared::Integer(value.into())),
            Self::Unsigned(value) => Some(Compared::Integer(value.into())),
            Self::Float(value) => (!value.is_nan()).then_some(Compared::Float(value)),
        }
    }

    /// As NumPy compares it with keys of `K`. Where rounding changes no answer, it is left out.
    #[inline(always)]
    pub fn beside<K: Key>(self) -> Option<Compared> {
        let is_float = !K::TYPE.is_integer();
        let rounded = match self {
            Self::Signed(it) if is_float || K::TYPE == KeyType::U64 && it >= EXACT.cast_signed() => it as f64,
            Self::Unsigned(it) if is_float || K::TYPE == KeyType::I64 && it >= EXACT => it as f64,
            _ => return self.exact(),
        };
        Some(Compared::Float(rounded))
    }
}

impl Compared {
    /// The least greater one.
    #[inline(always)]
    pub fn next(self) -> Option<Self> {
        match self {
            Self::Integer(value) => Some(Self::Integer(value + 1)),
            Self::Float(value) => (value < f64::INFINITY).then(|| Self::Float(value.next_up())),
        }
    }
}

/// A type that keys are held in.
pub trait Held: Key + Pod {
    /// The least key that is not less than the query, once it is of the query's type.
    fn at_least(query: Compared) -> Option<Self>;
    /// The key that equals the query, with no rounding.
    fn equal_to(query: Compared) -> Option<Self>;
}

/// The least integer whose nearest float is not less than `value`.
#[inline(always)]
fn least_integer(value: f64) -> i128 {
    if value.abs() < EXACT as f64 {
        let cut = value as i64;
        return (cut + i64::from((cut as f64) < value)).into();
    }
    let value = value.clamp(-1e30, 1e30);
    let halfway = (value.next_down() as i128 + value as i128) >> 1;
    halfway + i128::from((halfway as f64) < value)
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Held for $type {
            #[inline(always)]
            fn at_least(query: Compared) -> Option<Self> {
                let least = match query {
                    Compared::Integer(value) => value,
                    Compared::Float(value) => least_integer(value),
                };
                least.max(Self::MIN as i128).try_into().ok()
            }

            #[inline(always)]
            fn equal_to(query: Compared) -> Option<Self> {
                match query {
                    Compared::Integer(value) => value.try_into().ok(),
                    // The cast stops at the greatest key, which as a float may round up to one more.
                    Compared::Float(value) => {
                        Some(value as Self).filter(|&key| key as f64 == value && value < Self::MAX as f64 + 1.0)
                    }
                }
            }
        }
    )*};
}

macro_rules! floats {
    ($($type:ty),*) => {$(
        impl Held for $type {
            #[inline(always)]
            fn at_least(query: Compared) -> Option<Self> {
                let value = match query {
                    Compared::Integer(value) => value as f64,
                    Compared::Float(value) => value,
                };
                let near = value as Self;
                Some(if f64::from(near) < value { near.next_up() } else { near })
            }

            #[inline(always)]
            fn equal_to(query: Compared) -> Option<Self> {
                match query {
                    Compared::Integer(value) => Some(value as Self).filter(|&key| key as i128 == value),
                    Compared::Float(value) => Some(value as Self).filter(|&key| f64::from(key) == value),
                }
            }
        }
    )*};
}

integers!(u32, u64, u128, i32, i64);
floats!(f32, f64);
