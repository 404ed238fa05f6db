//! The count with AVX2.

use crate::isa::{Isa, Task};
use crate::key::{Key, Probe};
use core::arch::x86_64::{
    __m256i, _mm256_cmpgt_epi32, _mm256_cmpgt_epi64, _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_packs_epi32,
    _mm256_set1_epi32, _mm256_set1_epi64x, _mm256_xor_si256,
};

#[derive(Clone, Copy)]
struct Avx2;

/// The only place that makes an [`Avx2`].
#[inline]
#[target_feature(enable = "avx2,bmi2,popcnt")]
pub fn run<T: Task>(task: T) -> T::Output {
    task.run(Avx2)
}

impl Isa for Avx2 {
    #[inline(always)]
    unsafe fn count<K: Key, const LINES: usize>(self, keys: *const K, probe: Probe) -> usize {
        let (wide, halves) = (size_of::<K>() == 8, keys.cast::<__m256i>());
        // AVX2 compares signed numbers only, so both sides have their sign bit flipped too.
        let sign = 1 << (8 * size_of::<K>() - 1);
        let (flip, query) = (probe.flip ^ sign, probe.ordinal ^ sign);
        // SAFETY: `self` proves AVX2. The loads are unaligned, and cover the lines that the caller vouches for.
        unsafe {
            let (flip, query) = if wide {
                (_mm256_set1_epi64x(flip as i64), _mm256_set1_epi64x(query as i64))
            } else {
                (_mm256_set1_epi32(flip as i32), _mm256_set1_epi32(query as i32))
            };
            let mut bits = 0;
            for line in 0..LINES {
                let low = _mm256_xor_si256(_mm256_loadu_si256(halves.add(2 * line)), flip);
                let high = _mm256_xor_si256(_mm256_loadu_si256(halves.add(2 * line + 1)), flip);
                let below = if wide {
                    _mm256_packs_epi32(_mm256_cmpgt_epi64(query, low), _mm256_cmpgt_epi64(query, high))
                } else {
                    _mm256_packs_epi32(_mm256_cmpgt_epi32(query, low), _mm256_cmpgt_epi32(query, high))
                };
                bits += _mm256_movemask_epi8(below).count_ones() as usize;
            }
            bits / (size_of::<K>() / 2)
        }
    }
}
