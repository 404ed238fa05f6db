//! Times this machine, and writes the cost model's prices to `optimizer/src/judge/prices.rs`.
//!
//! For each table size it fits many models to a few synthetic tables, and times each with a spread of final searches.
//! The prices are those, none negative, that bring the bills closest to the times, by least squares of relative error.

use rmi_opt_optimizer::{
    Bill, Budget, Cost, Family, Judge, Laps, PRICED_BYTES, Pair, Profile, Purpose, Term, Trained, median,
};
use rmi_opt_runtime::internal::BatchSearch;
use rmi_opt_table::{Keys, has_kernel};
use std::fmt::Write;

const OUT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/optimizer/src/judge/prices.rs");

/// How unevenly a table's keys are spread: from uniform to clustered like map cells.
const ROUGHNESS: [f64; 3] = [0.02, 0.15, 0.75];
/// Each is tried at each budget. Those with fitted leaves show what an operation costs.
const PAIRS: [&str; 9] = [
    "linear_spline,compact",
    "linear_spline,compact16",
    "equalizer,compact",
    "equalizer_wide,compact16",
    "equalizer2,compact16",
    "tree,even",
    "tree64,even",
    "packed,even",
    "cubic,linear",
];
/// In percent.
const BUDGETS: [f64; 3] = [0.05, 0.7, 4.0];
/// The searches timed for each model and purpose. Half are among its cheapest, where the prices matter most.
const SEARCHES: usize = 10;

/// What a lookup was billed for, and the time that it took.
type Sample = (Bill, f64);

/// The timings of one table size and purpose.
#[derive(Default)]
struct Timings {
    /// In units of `partition_point`'s time.
    samples: Vec<Sample>,
    /// That time, in nanoseconds.
    baselines: Vec<f64>,
}

/// Appends `count` keys of `bits` bits above `low`. Each range gives a random share of its keys to its lower half.
fn cascade(low: u64, bits: u32, count: usize, roughness: f64, random: &mut fastrand::Rng, keys: &mut Vec<u64>) {
    if count < 16 || bits < 8 {
        let first = keys.len();
        keys.extend((0..count).map(|_| low + random.u64(..1 << bits)));
        return keys[first..].sort_unstable();
    }
    let tilt = (random.f64() * 2.0 - 1.0) * (roughness + 1.7 / (count as f64).sqrt()).min(0.95);
    let lower = (count as f64 * (1.0 + tilt) / 2.0) as usize;
    cascade(low, bits - 1, lower, roughness, random, keys);
    cascade(low + (1 << (bits - 1)), bits - 1, count - lower, roughness, random, keys);
}

fn families(profile: &Profile) -> Vec<Family> {
    let sized = |(pair, percent): (Pair, f64)| {
        let leaves = pair.leaves_within(profile, Budget::Share(percent).bytes(profile.bytes()), u32::MAX)?;
        Some(Family::Rmi { pair, leaves })
    };
    let pairs = PAIRS.map(|text| text.parse::<Pair>().expect("a known pair"));
    let rmis = pairs.into_iter().flat_map(|pair| BUDGETS.map(|percent| (pair, percent))).filter_map(sized);
    rmis.chain([Family::Uniform]).collect()
}

fn some_of<S: Copy>(ranked: &[(S, f64)], random: &mut fastrand::Rng) -> Vec<S> {
    let pick = |i: usize| ranked[random.usize(..ranked.len().min(if i < SEARCHES / 2 { 12 } else { usize::MAX }))].0;
    (0..SEARCHES).map(pick).collect()
}

/// Adds the timings of one table to those of each purpose.
fn time_table(keys: &[u64], random: &mut fastrand::Rng, timings: &mut [Timings; 3]) {
    let profile = Profile::new(Keys::of(keys)).expect("sorted keys");
    let (judge, cost, probes) =
        (Judge::new(&profile, Purpose::Single, false), Cost::new(&profile), profile.workload(4096, 0));
    let laps = Laps::printed(5);
    for family in families(&profile) {
        let model = judge.fit(family.into());
        let outlook = judge.outlook(&model, &probes);
        for purpose in Purpose::ALL {
            let variants: Vec<Trained> = if purpose == Purpose::Batch {
                let batches = some_of(&cost.batches(&outlook, model.single), random).into_iter();
                batches
                    .filter(|&batch| batch != BatchSearch::Loop)
                    .map(|batch| model.with_searches(model.single, batch))
                    .collect()
            } else {
                // Among independent lookups, a window with no kernel is much slower here than in a module.
                let mut ranked = cost.singles(&outlook, purpose);
                ranked.retain(|&(search, _)| purpose == Purpose::Latency || has_kernel(search));
                some_of(&ranked, random).into_iter().map(|single| model.with_searches(single, model.batch)).collect()
            };
            let bills = [cost.baseline_bill()]
                .into_iter()
                .chain(variants.iter().map(|model| cost.bill(&outlook, model, purpose)));
            let rounds = judge.race(&variants, purpose, laps, true).expect("a table in memory");
            // As shares of `partition_point`'s time in the same round, since the machine's pace drifts.
            let share = |i: usize| median(rounds.iter().map(|round| round[i] / round[0]).collect());
            let timings = &mut timings[purpose as usize];
            timings.samples.extend(bills.zip((0..).map(share)));
            timings.baselines.extend(rounds.iter().map(|round| round[0]));
        }
    }
}

/// Least squares without negative prices, one price at a time until they settle.
///
/// Some terms nearly always come together, and noise would then price one of them at nothing. So each is also drawn,
/// weakly, towards an equal share of a lookup's time.
fn fit_prices(samples: &[Sample]) -> Bill {
    const PULL: f64 = 0.03;
    const EQUAL_SHARE: f64 = 0.1;
    let mut prices = Bill::default();
    // What each sample's time still lacks, as a share of it.
    let mut residuals = vec![1.0; samples.len()];
    for &(term, _) in Term::ALL.iter().cycle().take(1000 * Term::ALL.len()) {
        let weights = || samples.iter().map(|(bill, time)| bill[term] / time);
        let squares: f64 = weights().map(|weight| weight * weight).sum();
        if squares > 0.0 {
            let typical_weight = (squares / weights().filter(|&weight| weight > 0.0).count() as f64).sqrt();
            let by_samples =
                weights().zip(&residuals).map(|(weight, residual)| weight * residual).sum::<f64>() / squares;
            let by_share = EQUAL_SHARE / typical_weight - prices[term];
            let change = ((by_samples + PULL * by_share) / (1.0 + PULL)).max(-prices[term]);
            prices[term] += change;
            residuals.iter_mut().zip(weights()).for_each(|(residual, weight)| *residual -= change * weight);
        }
    }
    prices
}

/// `prices` has an entry for each size, and in it one for each purpose.
fn source(prices: &[[Bill; 3]]) -> Result<String, std::fmt::Error> {
    let mut text = String::from(
        "//! The cost model's prices. `cargo bench --bench prices` wrote this file; docs/internals/performance.md names the machine.\n\n\
         use super::bill::Term;\n\n\
         /// For each purpose and term, the nanoseconds in tables of 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.\n\
         #[rustfmt::skip]\n\
         #[allow(clippy::approx_constant)]\n\
         pub const PRICES: [&[(Term, [f64; 6])]; 3] = [\n",
    );
    for purpose in Purpose::ALL {
        writeln!(text, "    // --for {purpose}\n    &[")?;
        for &(term, unit) in Term::ALL {
            let by_size: Vec<_> =
                prices.iter().map(|prices| format!("{:6.2}", prices[purpose as usize][term])).collect();
            writeln!(
                text,
                "        // ns for {unit}\n        {:<21} [{}]),",
                format!("(Term::{term:?},"),
                by_size.join(", ")
            )?;
        }
        writeln!(text, "    ],")?;
    }
    Ok(text + "];\n")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (mut random, mut prices) = (fastrand::Rng::with_seed(1), Vec::new());
    for bytes in PRICED_BYTES {
        let mut timings: [Timings; 3] = Default::default();
        for roughness in ROUGHNESS {
            let mut keys = Vec::with_capacity(bytes / size_of::<u64>());
            cascade(0, 60, keys.capacity(), roughness, &mut random, &mut keys);
            time_table(&keys, &mut random, &mut timings);
        }
        prices.push(Purpose::ALL.map(|purpose| {
            let Timings { samples, baselines } = &timings[purpose as usize];
            let (fitted, ns) = (fit_prices(samples), median(baselines.clone()));
            let error = median(samples.iter().map(|(bill, time)| (bill.total(&fitted) / time - 1.0).abs()).collect());
            println!("{bytes:>10} bytes, {purpose:<7}: {} timings, median error {:.0}%", samples.len(), 100.0 * error);
            Bill(fitted.0.map(|share| share * ns))
        }));
    }
    std::fs::write(OUT, source(&prices)?)?;
    println!("Wrote {OUT}");
    Ok(())
}
