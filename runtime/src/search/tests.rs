//! Each search against `partition_point`, under a model whose error is known and whose fallbacks are counted.

use crate::isa::Isa;
use crate::keys::Identity;
use crate::models::Predict;
use crate::search::{BatchSearch, Search, Span, Spec, Window};
use crate::{Index, InstructionSet, KeyType};
use core::cell::Cell;
use core::ops::Range;
use std::vec::Vec;

/// Guesses the true position, off by up to `error` either way.
struct Cheat<'a> {
    keys: &'a [u64],
    error: u64,
    /// Whether it tells the searches so.
    admits: bool,
    fallbacks: Cell<usize>,
}

impl Predict for Cheat<'_> {
    fn guess<I: Isa>(&self, _: I, key: u64) -> usize {
        let off = key.wrapping_mul(0x9e37_79b9) % (2 * self.error + 1);
        (self.keys.partition_point(|&other| other < key) + off as usize).wrapping_sub(self.error as usize)
    }

    fn greatest_error(&self) -> Option<usize> {
        self.admits.then_some(self.error as usize)
    }

    fn bound<I: Isa>(&self, _: I, key: u64) -> Range<usize> {
        self.fallbacks.set(self.fallbacks.get() + 1);
        let (position, slack) = (self.keys.partition_point(|&other| other < key), 1 << (key % 12));
        position.saturating_sub(slack / 3)..position + slack
    }
}

/// Holds both searches to the oracle on each instruction set. Gives the greatest share of queries that fell back.
fn fallback_share(len: u64, error: u64, single: Search, batch: BatchSearch) -> f64 {
    share_of(len, error, false, single, batch)
}

fn share_of(len: u64, error: u64, admits: bool, single: Search, batch: BatchSearch) -> f64 {
    let keys: Vec<u64> = (0..len).map(|i| 10 + i * 3).collect();
    let queries: Vec<u64> = (0..1001).map(|i| i * 7919 % (3 * len + 20)).chain([0, u64::MAX]).collect();
    let answers: Vec<usize> = queries.iter().map(|&query| keys.partition_point(|&key| key < query)).collect();
    let model = Cheat { keys: &keys, error, admits, fallbacks: Cell::new(0) };
    let table = Identity { key_type: KeyType::U64, len: keys.len(), fingerprint: 0, checksum: 0 };
    let mut most = 0;
    for set in InstructionSet::available() {
        let index = Index::unchecked(Spec::new(&model, table, single, batch), &keys[..]).with_instruction_set(set);
        let singly: Vec<usize> = queries.iter().map(|&query| index.lower_bound(query)).collect();
        assert_eq!(singly, answers, "{single:?} with {set:?}");
        most = most.max(model.fallbacks.take());
        for count in [0, 1, 24, 27, 63, 64, 65, 128, 129, 200, queries.len()] {
            let mut positions = std::vec![usize::MAX; count];
            model.fallbacks.take();
            index.lower_bound_batch(&queries[..count], &mut positions);
            assert_eq!(positions, answers[..count], "{batch:?} with {set:?}");
        }
        most = most.max(model.fallbacks.take());
    }
    most as f64 / queries.len() as f64
}

/// Searches whose windows are 24 lines wide, which is 192 keys.
fn windows() -> impl Iterator<Item = (Search, BatchSearch)> {
    let shapes = [(3, 0, 0, 0, 3), (1, 1, 0, 4, 4), (0, 0, 1, 24, 5), (3, 0, 0, 200, 7)];
    shapes.into_iter().flat_map(|(twos, fours, eights, prefetched, halvings)| {
        let single = Search::Window(Window { twos, fours, eights, counted: 3, prefetched });
        let span = Span { lines: 24, halvings };
        [(single, BatchSearch::Staged(span)), (single, BatchSearch::Loop)]
    })
}

#[test]
fn a_window_that_covers_the_error_answers_without_the_fallback() {
    for (single, batch) in windows() {
        assert!(fallback_share(20_000, 85, single, batch) < 0.005, "{single:?} {batch:?}");
    }
}

#[test]
fn a_window_that_cannot_miss_is_not_checked_and_the_next_narrower_is() {
    for (single, batch) in windows() {
        // The window reaches 92 keys to either side, wherever its lines start.
        assert_eq!(share_of(20_000, 92, true, single, batch), 0.0, "{single:?} {batch:?}");
        assert!(share_of(20_000, 93, true, single, batch) > 0.0, "{single:?} {batch:?}");
    }
}

#[test]
fn a_window_that_is_too_narrow_falls_back_for_the_rest() {
    for (single, batch) in windows() {
        let share = fallback_share(20_000, 192, single, batch);
        assert!((0.4..0.6).contains(&share), "{single:?} {batch:?}: {share}");
    }
}

#[test]
fn tables_round_the_windows_width_are_exact() {
    for len in [0, 1, 15, 16, 17, 191, 192, 193, 200] {
        for (single, batch) in windows() {
            fallback_share(len, 3, single, batch);
        }
    }
}

#[test]
fn every_span_is_halved_down_to_the_lines_that_hold_the_answer() {
    let single = Search::Window(Window { twos: 4, fours: 0, eights: 0, counted: 4, prefetched: 0 });
    for lines in 2..20 {
        let spans = (0..6).map(|halvings| Span { lines, halvings }).filter(|span| span.counted().is_some());
        for span in spans {
            let share = fallback_share(5000, u64::from(lines) * 4 - 6, single, BatchSearch::Staged(span));
            assert!(share < 0.01, "{span:?}: {share}");
        }
    }
}

#[test]
fn the_searches_of_the_bound_are_exact() {
    for single in [Search::Branching, Search::Halving, Search::Uniform] {
        for len in [0, 3, 16, 17, 5000] {
            assert_eq!(fallback_share(len, 0, single, BatchSearch::Bounded), 1.0);
        }
    }
}

#[test]
fn a_direct_search_takes_the_guess() {
    assert_eq!(fallback_share(5000, 0, Search::Direct, BatchSearch::Direct), 0.0);
}
