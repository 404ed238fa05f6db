//! The hash that tells tables apart. Stored files have its values, so it never changes.

#[inline(always)]
pub fn hash(position: usize, ordinal: u64) -> u64 {
    let z = ordinal ^ (position as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let z = (z ^ z >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    z ^ z >> 32
}
