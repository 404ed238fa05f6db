//! Each half of a `Plan`'s lookup by itself. In a whole lookup, the search after a miss would hide a fault in either.
//! The tests are in this crate, since they need fitted models.

use crate::fit::Pair;
use crate::judge::{Judge, Purpose, Trained};
use crate::keys::Profile;
use rmi_opt_runtime::internal::{Bare, Engine, Isa, Native, Predict, Search, Task, Window};
use rmi_opt_runtime::{InstructionSet, Key};
use rmi_opt_table::{Keys, Plan};

fn fitted<K: Key>(keys: &[K], config: &str) -> Trained {
    Judge::new(&Profile::new(Keys::of(keys)).unwrap(), Purpose::Single, true).fit(config.parse().unwrap())
}

/// Whether an instruction set has kernels.
struct IsUsual;

impl Task for IsUsual {
    type Output = bool;

    fn run<I: Isa>(self, _: I) -> bool {
        I::IS_USUAL
    }
}

#[test]
fn every_first_half_hands_on_the_models_own_guess() {
    let mut random = fastrand::Rng::with_seed(1);
    // Keys of 64 bits and of 32, with ranks of 16 bits and more.
    for (len, bits) in [(3000, 64), (3000, 32), (80_000, 64)] {
        let mut keys: Vec<u64> = (0..len).map(|_| random.u64(..) >> random.u32(64 - bits..68 - bits)).collect();
        keys.sort_unstable();
        let queries = keys.iter().step_by(len / 300).flat_map(|&key| [key, key.wrapping_add(1)]);
        let queries: Vec<u64> = queries.chain([0, keys[len - 1], u64::MAX]).collect();
        let has_kernels = |pair: &Pair| {
            let (top, leaf) = pair.names();
            ["linear", "radix8", "equalizer", "tree", "packed"].iter().any(|name| top.starts_with(name))
                && ["compact", "compact16", "even"].contains(&leaf)
        };
        for pair in Pair::all().filter(has_kernels) {
            for leaves in [2, 20, 40, 60, 700, len] {
                let model = fitted(&keys, &format!("rmi:{pair}:{leaves}@2"));
                for set in InstructionSet::available().filter(|set| set.run(IsUsual)) {
                    let mut plan = Plan::new::<u64>(model.spec(), set);
                    plan.skip_the_search();
                    for &query in &queries {
                        let expected = model.model().guess(Native(set), query);
                        assert_eq!(plan.lower_bound(None, Bare(&keys), query), expected, "{}: {query}", model.config);
                    }
                }
            }
        }
    }
}

fn every_window_answers<K: Key>(key: fn(u32) -> K) {
    let keys: Vec<K> = (0..40_000).map(|i| key(3 * i + i % 2)).collect();
    let (model, useless) = (fitted(&keys, "rmi:linear_spline,compact:2000"), fitted(&keys[..1], "pgm:1"));
    let steps = (0..10).flat_map(|twos| (0..4).flat_map(move |fours| [0, 1, 2].map(|eights| (twos, fours, eights))));
    for (twos, fours, eights) in steps.filter(|&(twos, fours, eights)| twos + 2 * fours + 3 * eights < 10) {
        for (counted, prefetched) in [(1, 0), (2, 4), (3, 0), (4, 12)] {
            let window = Window { twos, fours, eights, counted, prefetched };
            let model = model.with_searches(Search::Window(window), model.batch);
            for set in InstructionSet::available() {
                let whole = Plan::new::<K>(model.spec(), set);
                let mut window_alone = whole;
                window_alone.bound_misses_by(*useless.model());
                let mut hits = 0;
                for query in (0..120_100).step_by(601).map(key) {
                    let expected = keys.partition_point(|&key| key < query);
                    assert_eq!(whole.lower_bound(None, Bare(&keys), query), expected, "{window:?} with {set:?}");
                    hits += usize::from(window_alone.lower_bound(None, Bare(&keys), query) == expected);
                }
                // Of 200. One line holds too few keys for a guess to fall well inside it.
                let least = if window.lines() == Some(1) { 80 } else { 180 };
                assert!(hits >= least, "{window:?} with {set:?}: {hits}");
            }
        }
    }
}

#[test]
fn every_window_answers_most_queries_itself_and_all_rightly() {
    every_window_answers(|number| number);
    every_window_answers(|number| i64::from(number) - 50_000);
    every_window_answers(|number| u128::from(number) << 90);
}

#[test]
fn a_b_tree_is_off_by_no_more_than_it_says_and_says_nothing_if_it_drops_bits() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut keys: Vec<u64> = (0..5000).map(|_| random.u64(..) >> random.u32(..64)).collect();
    keys.sort_unstable();
    for (top, knows) in [("tree64", true), ("tree", false), ("packed64", false)] {
        for leaves in [1, 9, 100, 2500] {
            let model = fitted(&keys, &format!("rmi:{top},even:{leaves}"));
            let plan = Plan::new::<u64>(model.spec(), InstructionSet::best());
            let Some(error) = plan.greatest_error() else {
                assert!(!knows || leaves == 1 || !InstructionSet::best().run(IsUsual), "{}", model.config);
                continue;
            };
            let queries = keys.iter().flat_map(|&key| [key, key.wrapping_add(1)]);
            let off = |query| plan.guess(Native::best(), query).abs_diff(keys.partition_point(|&key| key < query));
            assert!(knows && queries.map(off).max() == Some(error), "{}", model.config);
        }
    }
}
