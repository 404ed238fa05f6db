//! The count with AVX2.

use crate::isa::{Isa, Task};
use crate::key::{Key, Probe};
use core::arch::x86_64::{
    __m256i, _mm256_cmpgt_epi32, _mm256_cmpgt_epi64, _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_packs_epi16,
    _mm256_packs_epi32, _mm256_set1_epi32, _mm256_set1_epi64x, _mm256_setzero_si256, _mm256_xor_si256,
};
use core::hint::select_unpredictable;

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
        // AVX2 compares signed numbers only, so both sides have their sign bit flipped too.
        let (wide, sign) = (size_of::<K>() == 8, 1 << (8 * size_of::<K>() - 1));
        let (flip, query) = (probe.flip ^ sign, probe.ordinal ^ sign);
        // SAFETY: `self` proves AVX2. The probe is the middle key of the lines that the caller vouches for, and the
        // unaligned loads cover all of those lines or one half.
        unsafe {
            // Beyond two lines, one scalar step is cheaper than the vectors that it saves.
            let (half, vectors) = (LINES * K::PER_LINE / 2, if LINES > 2 { LINES } else { 2 * LINES });
            let skipped = select_unpredictable(LINES > 2 && keys.add(half).read().below(probe), half, 0);
            let (flip, query) = if wide {
                (_mm256_set1_epi64x(flip as i64), _mm256_set1_epi64x(query as i64))
            } else {
                (_mm256_set1_epi32(flip as i32), _mm256_set1_epi32(query as i32))
            };
            let mut below = [_mm256_setzero_si256(); 4];
            for (i, below) in below.iter_mut().enumerate().take(vectors) {
                let stored = _mm256_xor_si256(_mm256_loadu_si256(keys.add(skipped).cast::<__m256i>().add(i)), flip);
                *below = if wide { _mm256_cmpgt_epi64(query, stored) } else { _mm256_cmpgt_epi32(query, stored) };
            }
            // Each packing halves the bytes, and so the mask bits, of a key.
            let (mut packed, mut bits) = (_mm256_packs_epi32(below[0], below[1]), size_of::<K>() / 2);
            if vectors > 2 {
                (packed, bits) = (_mm256_packs_epi16(packed, _mm256_packs_epi32(below[2], below[3])), bits / 2);
            }
            skipped + _mm256_movemask_epi8(packed).count_ones() as usize / bits
        }
    }
}
