//! Races generated modules against their peers on one SOSD table, and prints a line of JSON for each contender.

mod peers;
mod textbook;

use rmi_opt_index::{IndexFile, OwnedIndex};
use rmi_opt_optimizer::{Clock, Contender, Laps, Times, Workload, median};
use rmi_opt_runtime::{InstructionSet, SosdFile};
use rmi_opt_table::Keys;
use std::time::Instant;

const QUERIES: usize = 2_000_000;

struct Entry<'a> {
    name: String,
    /// For one of ours, the budget that it was trained for.
    budget: Option<usize>,
    bytes: usize,
    /// Whether those include its keys, so that it needs no table beside it.
    holds_keys: bool,
    contender: Contender<'a>,
}

/// Defines `Key`, and `ours` with an entry for each module. The default ones run on every instruction set, and once
/// more with a loop over `lower_bound_each` as their batch.
macro_rules! modules {
    ($key:ty; $($module:ident, $name:literal, $budget:literal, $path:literal;)*) => {
        type Key = $key;
        $(mod $module { include!($path); })*

        fn ours(keys: &[Key]) -> Result<Vec<Entry<'_>>, rmi_opt_runtime::Mismatch> {
            let mut entries = Vec::new();
            $(for set in InstructionSet::available().filter(|&set| set == InstructionSet::best() || $name == "default") {
                let index = $module::bind(keys)?.with_instruction_set(set);
                entries.push(Entry {
                    name: if set == InstructionSet::best() { $name.into() } else { set.name().into() },
                    budget: Some($budget),
                    bytes: $module::MODEL_BYTES,
                    holds_keys: false,
                    contender: Contender::new(#[inline(always)] move |query| index.lower_bound(query))
                        .with_batch(move |queries, out| index.lower_bound_batch(queries, out)),
                });
                if $name == "default" && set == InstructionSet::best() {
                    let each = move |queries: &[Key], out: &mut [usize]| {
                        for (slot, position) in out.iter_mut().zip(index.lower_bound_each(queries)) {
                            *slot = position;
                        }
                    };
                    let contender = Contender::new(#[inline(always)] move |query| index.lower_bound(query));
                    let (name, budget, bytes) = ("each".into(), Some($budget), $module::MODEL_BYTES);
                    entries.push(Entry { name, budget, bytes, holds_keys: false, contender: contender.with_batch(each) });
                }
            })*
            Ok(entries)
        }
    };
}

include!(env!("MODULES"));

fn owned(keys: &[Key], budget: usize) -> Entry<'_> {
    let index = OwnedIndex::with_budget(keys, budget).expect("the modules took these keys");
    let (bytes, for_batches) = (index.model_bytes(), index.clone());
    let contender = Contender::new(
        #[inline(always)]
        move |query| index.lower_bound(query),
    )
    .with_batch(move |queries, out| for_batches.lower_bound_batch(queries, out));
    Entry { name: "OwnedIndex".into(), budget: Some(budget), bytes, holds_keys: false, contender }
}

/// The index file that an argument `BUDGET:PATH` names.
fn file(argument: &str) -> Result<Entry<'static>, Box<dyn std::error::Error>> {
    let (budget, path) = argument.split_once(':').ok_or("run this through `cargo bench`")?;
    let (index, bytes) = (&*Box::leak(Box::new(IndexFile::<Key>::open(path)?)), std::fs::metadata(path)?.len());
    let contender = Contender::new(
        #[inline(always)]
        move |query| index.lower_bound(query),
    )
    .with_batch(move |queries, out| index.lower_bound_batch(queries, out));
    let name = if path.ends_with("never.rmi") { "plain file" } else { "file" }.into();
    Ok(Entry { name, budget: Some(budget.parse()?), bytes: bytes as usize, holds_keys: true, contender })
}

/// The time that making an `OwnedIndex` takes, as a share of that of sorting the same keys from a random order.
fn building_share(keys: &[Key]) -> f64 {
    let mut shuffled = keys.to_vec();
    let share = |seed| {
        fastrand::Rng::with_seed(seed).shuffle(&mut shuffled);
        let start = Instant::now();
        shuffled.sort_unstable();
        let sorted = Instant::now();
        std::hint::black_box(OwnedIndex::new(&shuffled).is_ok());
        sorted.elapsed().as_secs_f64() / (sorted - start).as_secs_f64()
    };
    median((0..if keys.len() > 1 << 24 { 1 } else { 7 }).map(share).collect())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("run this through `cargo bench`")?;
    let keys = &SosdFile::<Key>::load(path)?.to_vec()[..];
    if std::env::args().any(|word| word == "--huge-pages") && !rmi_opt_runtime::use_huge_pages(keys) {
        eprintln!("the table could not be moved onto huge pages");
    }
    let queries: Vec<Key> =
        Workload::new(Keys::of(keys), QUERIES, 1).queries.into_iter().map(|query| query as Key).collect();
    let answers: Vec<usize> = queries.iter().map(|&query| keys.partition_point(|&key| key < query)).collect();

    let mut entries = ours(keys)?;
    let mut budgets: Vec<usize> = entries.iter().filter_map(|entry| entry.budget).collect();
    budgets.dedup();
    entries.extend(budgets.iter().map(|&budget| owned(keys, budget)));
    for argument in std::env::args().skip(2).filter(|word| word != "--huge-pages") {
        entries.push(file(&argument)?);
    }
    if let Some(wrong) = entries.iter().find(|entry| !entry.contender.is_exact(Keys::of(&queries), &answers)) {
        return Err(format!("the module {} gave a wrong answer", wrong.name).into());
    }
    entries.extend(peers::exact(keys, &budgets, &queries, &answers));
    let total = |entry: &Entry| entry.bytes + if entry.holds_keys { 0 } else { size_of_val(keys) };
    let (labels, contenders): (Vec<_>, Vec<_>) =
        entries.into_iter().map(|it| ((total(&it), it.name, it.budget, it.bytes), it.contender)).unzip();

    // A file has its own keys, which no other contender keeps in the cache for it.
    let laps = Laps::printed(31);
    let laps = if size_of_val(keys) <= 16 << 20 { Laps { warm_up: 8 * laps.warm_up, ..laps } } else { laps };
    let times = Clock::new(Keys::of(&queries)).at_every_pace(&contenders, laps, &|_| {});
    for ((total, name, budget, bytes), times) in labels.into_iter().zip(times) {
        let Times { throughput, latency, masked_latency, batch } = times;
        let line = serde_json::json!({
            "name": name, "budget": budget, "bytes": bytes, "total": total,
            "times": [throughput, batch.unwrap_or(throughput), latency, masked_latency],
        });
        println!("{line}");
    }
    // What no index can beat: reading the answer's key, its position given.
    let start = Instant::now();
    std::hint::black_box(answers.iter().fold(0, |all, &position| all ^ keys[position.min(keys.len() - 1)]));
    let read = start.elapsed().as_nanos() as f64 / QUERIES as f64;
    println!("{}", serde_json::json!({ "one_read": read, "building_share": building_share(keys) }));
    Ok(())
}
