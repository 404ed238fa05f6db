//! One race: the same queries, answered in several ways.

use rmi_opt_optimizer::{Clock, Contender, Laps, Pace, median};
use rmi_opt_table::Keys;

/// A turn is this many timings, after as many that do not count: a map takes that long to settle into the cache.
const LAPS: usize = 4;

/// Fills a number for each query. All the ways in a race give the same numbers.
pub type Way<'a, Q> = Box<dyn Fn(&[Q], &mut [usize]) + 'a>;

/// A loop with `$answer` inlined into it, as into a user's.
macro_rules! singly {
    (|$query:ident| $answer:expr) => {
        Box::new(|queries, out| {
            for (slot, &$query) in out.iter_mut().zip(queries) {
                *slot = $answer;
            }
        })
    };
}

/// The three ways to ask a map, whose functions are those after `$map`. `$used` makes a number of what they give.
macro_rules! of_map {
    ([$($map:tt)*], $used:expr) => {
        [
            singly!(|key| $used($($map)*get(key))),
            Box::new(|keys, out| {
                let mut values = [None; 1024];
                for (keys, out) in keys.chunks(values.len()).zip(out.chunks_mut(values.len())) {
                    $($map)*get_batch(keys, &mut values[..keys.len()]);
                    out.iter_mut().zip(&values).for_each(|(slot, &value)| *slot = $used(value));
                }
            }),
            Box::new(|keys, out| out.iter_mut().zip($($map)*get_each(keys)).for_each(|(slot, value)| *slot = $used(value))),
        ]
    };
}

pub fn print_headings() {
    println!("{:<24} {:<16} {:>5} {:>6} {:>7} {:>7} {:>7}", "", "peer", "ns", "peer's", "single", "batch", "each");
}

/// Prints a line for each peer. `ours` is one at a time, in batches, and as an iterator.
pub fn race<Q>(title: &str, queries: &[Q], ours: [Way<Q>; 3], peers: &[(&str, &Way<Q>)]) {
    // An address is no key type, so the clock is given the queries' numbers.
    let numbers: Vec<u32> = (0..queries.len() as u32).collect();
    let ways = ours.iter().chain(peers.iter().map(|peer| peer.1));
    let timed = ways.map(|way| {
        Contender::of_loops(|_, numbers: &[u32], out| way(&queries[numbers[0] as usize..][..out.len()], out))
    });
    let (timed, numbers) = (timed.collect::<Vec<_>>(), Keys::of(&numbers));
    let answers = timed[0].answers(Pace::Independent, numbers);
    assert!(timed.iter().all(|way| way.is_exact(numbers, &answers)), "{title}: the answers differ");
    let heats: Vec<_> = timed.iter().flat_map(|way| [(way, Pace::Independent); 2 * LAPS]).collect();
    let rounds = Clock::new(numbers).race(&heats, Laps::short(21, Laps::LONGEST), &|_| {});
    let ns = |round: &[f64], way: usize| round[(2 * way + 1) * LAPS..][..LAPS].iter().sum::<f64>() / LAPS as f64;
    let typical = |figure: &dyn Fn(&[f64]) -> f64| median(rounds.iter().map(|round| figure(round)).collect());
    for (peer, (name, _)) in (ours.len()..).zip(peers) {
        let [ours, theirs] = [0, peer].map(|way| typical(&|round| ns(round, way)));
        let [single, batch, each] = [0, 1, 2].map(|way| typical(&|round| ns(round, peer) / ns(round, way)));
        println!("{title:<24} {name:<16} {ours:>5.1} {theirs:>6.1} {single:>6.2}x {batch:>6.2}x {each:>6.2}x");
    }
}
