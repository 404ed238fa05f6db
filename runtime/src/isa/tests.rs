//! Every instruction set counts as a plain search does.

use super::*;
use crate::Key;
use crate::keys::{Bare, KeyView};
use std::vec::Vec;

fn counts<K: Key, const BLOCKS: usize>(keys: &[K], odd_queries: &[K]) {
    let blocks = &keys[K::PER_BLOCK..][..BLOCKS * K::PER_BLOCK];
    for set in InstructionSet::available() {
        for &query in keys.iter().chain([&K::LOWEST, &K::HIGHEST]).chain(odd_queries) {
            let count = Native(set).count_blocks::<K, BLOCKS>(keys, 1, query);
            assert_eq!(count, blocks.partition_point(|&key| key < query), "{set:?} {query:?}");
        }
        assert_eq!(Native(set).count_blocks::<K, BLOCKS>(blocks, 1, K::HIGHEST), 0);
    }
}

fn counts_all<K: Key>(key: impl Fn(i64) -> K, odd_queries: &[K]) {
    let keys: Vec<K> = (0..90).map(|i| key(i * 2 / 3 - 14)).collect();
    counts::<K, 1>(&keys, odd_queries);
    counts::<K, 2>(&keys, odd_queries);
    counts::<K, 3>(&keys, odd_queries);
    counts::<K, 4>(&keys, odd_queries);
}

fn skips<const HEADER: usize>() {
    for (header, set) in InstructionSet::available().flat_map(|set| [(0, set), (u16::MAX, set)]) {
        let block: [Half<HEADER>; 32] =
            core::array::from_fn(|i| Half(if i < HEADER { header } else { 2000 * i as u16 }));
        for query in (0..=u16::MAX).step_by(500) {
            let expected = block[HEADER..].partition_point(|half| half.0 < query);
            assert_eq!(Native(set).count_blocks::<_, 1>(&block, 0, Half(query)), expected, "{set:?} {query}");
        }
    }
}

#[test]
fn every_instruction_set_skips_the_header_of_a_block_of_halves() {
    skips::<4>();
    skips::<5>();
    skips::<7>();
    skips::<11>();
}

#[test]
fn every_instruction_set_counts_by_both_halves_of_128_bits() {
    struct Counts<'a>(&'a [u128], u128);
    impl Task for Counts<'_> {
        type Output = [usize; 4];
        fn run<I: Isa>(self, isa: I) -> [usize; 4] {
            let (keys, query) = (Bare(self.0), self.1);
            // SAFETY: there are four lines of keys.
            unsafe {
                [
                    keys.count::<I, 1>(isa, 0, query),
                    keys.count::<I, 2>(isa, 0, query),
                    keys.count::<I, 3>(isa, 0, query),
                    keys.count::<I, 4>(isa, 0, query),
                ]
            }
        }
    }
    let halves = [0, 1, 1 << 63, u128::from(u64::MAX)];
    let keys: Vec<u128> = halves.iter().flat_map(|high| halves.map(|low| high << 64 | low)).collect();
    for query in keys.iter().flat_map(|key| [*key, key.wrapping_add(1)]) {
        let expected = [4, 8, 12, 16].map(|len| keys[..len].partition_point(|&key| key < query));
        assert!(InstructionSet::available().all(|set| set.run(Counts(&keys, query)) == expected), "{query:x}");
    }
}

#[test]
fn every_instruction_set_counts_across_the_sign_bit() {
    counts_all(|i| (i + (1 << 31)) as u32, &[]);
    counts_all(|i| i as u64 ^ 1 << 63, &[]);
    counts_all(|i| i as i32, &[]);
    counts_all(|i| i << 33, &[]);
    counts_all(|i| i as f32 / 3.0, &[f32::NAN, -f32::NAN, -0.0]);
    counts_all(|i| i as f64 / 3.0, &[f64::NAN, -f64::NAN, -0.0]);
}
