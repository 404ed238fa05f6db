//! An integer beside a float. NumPy's `searchsorted` compares the two as `float64`, which rounds a large integer.
//!
//! Rounding keeps the order of the keys. So the keys stay as they are, and only the query is moved.

use super::sorted::Ask;
use rmi_opt_input::Form;

/// Integers below this size are floats exactly.
pub const EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// Every integer of 64 bits is below this size.
pub const BEYOND: f64 = (1u128 << 65) as f64;

/// The query that gets NumPy's answer when it is compared exactly.
#[inline]
pub fn as_numpy(query: Form, ask: Ask, has_integer_keys: bool) -> Form {
    match (query, ask) {
        (_, Ask::Find) => query,
        (Form::Integer(value), _) if !has_integer_keys => Form::Float(value as f64),
        (Form::Float(value), _) if !has_integer_keys || !(EXACT..BEYOND).contains(&value.abs()) => query,
        (Form::Float(value), Ask::Left) => Form::Integer(least_integer(value)),
        (Form::Float(value), Ask::Right) => Form::Integer(-least_integer(-value)),
        _ => query,
    }
}

/// The least integer whose nearest float is not less than `value`, which is large.
fn least_integer(value: f64) -> i128 {
    let halfway = (value.next_down() as i128 + value as i128) >> 1;
    halfway + i128::from((halfway as f64) < value)
}
