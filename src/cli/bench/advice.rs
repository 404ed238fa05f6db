//! The study for people: the answer, the table of times, and what to do next.

use crate::cli::layout::{self, cells, entry, headline, narrow_grid, wrapped};
use crate::cli::results::{Entry, Kind, Results};
use crate::cli::{show, terms};
use crate::loaded::LoadedTable;
use rmi_opt_optimizer::{Family, Purpose, Synopsis};

/// A smaller index is recommended unless it takes more than this times as long.
const NEARLY: f64 = 1.1;

pub struct Advice<'a> {
    results: &'a Results,
    purpose: Purpose,
}

impl<'a> Advice<'a> {
    pub fn new(results: &'a Results, purpose: Purpose) -> Self {
        Self { results, purpose }
    }

    fn ns(&self, entry: &Entry) -> f64 {
        entry.ns(self.purpose)
    }

    /// The smallest of ours that is nearly the fastest. Eytzinger's copy of the keys makes it the largest.
    fn choice(&self) -> &'a Entry {
        let ours = || {
            self.results.entries.iter().filter(|it| it.kind.is_ours() && it.kind != Kind::Constant(Family::Eytzinger))
        };
        let fastest = ours().map(|entry| self.ns(entry)).fold(f64::INFINITY, f64::min);
        let nearly = ours().filter(|entry| self.ns(entry) <= NEARLY * fastest);
        nearly.min_by_key(|entry| entry.bytes).unwrap_or(&self.results.entries[0])
    }

    /// A classic search that beat the choice: the fastest that is no larger, or else the smallest.
    fn rival(&self) -> Option<&'a Entry> {
        let choice = self.choice();
        let faster = self.results.entries.iter().filter(|it| !it.kind.is_ours() && self.ns(it) < self.ns(choice));
        let size = |entry: &Entry| entry.bytes.max(choice.bytes);
        faster.min_by(|a, b| size(a).cmp(&size(b)).then(self.ns(a).total_cmp(&self.ns(b))))
    }

    /// A sentence on the [`Advice::rival`], or nothing.
    fn caveat(&self) -> String {
        let sentence = |rival: &Entry| {
            let (choice, label, size) = (self.choice(), rival.label(), show::size(rival.bytes));
            let space = if rival.bytes <= choice.bytes { "in no more space" } else { "in more space" };
            let times = format!("{:.1} against {:.1} ns", self.ns(rival), self.ns(choice));
            format!(" But {label}, which rmi-opt does not write, was faster {space}: {times}, in {size}.")
        };
        self.rival().map(sentence).unwrap_or_default()
    }

    pub fn answer(&self) -> String {
        let (choice, lookups) = (self.choice(), show::lookups(self.purpose));
        let Some(speed_up) = self.results.speed_up(choice, self.purpose) else { return headline(show::TOO_SMALL) };
        let (label, size, caveat) = (choice.label(), show::size(choice.bytes), self.caveat());
        headline(&format!(
            "For {lookups}, the best of rmi-opt's indexes is {label}: it takes {size}, and is {speed_up:.1}x as fast as \
             binary search.{caveat}"
        ))
    }

    pub fn detail(&self) -> String {
        let Results { entries, votes, queries, .. } = self.results;
        let figure = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.1}"));
        let row = |entry: &Entry| {
            vec![
                entry.label(),
                self.results.size(entry),
                figure(Some(entry.times.throughput)),
                figure(entry.times.batch),
                figure(Some(entry.times.latency)),
                show::speed_up(self.results.speed_up(entry, self.purpose)),
                entry.reduction_factor.map_or("-".into(), |percent| format!("{percent:.3}%")),
                figure(Some(entry.training_ns_per_key)),
            ]
        };
        let headings = cells(["model", "size", "ns", "batch", "latency", "speed-up", "reduction", "train"]);
        let rows: Vec<_> = [headings].into_iter().chain(entries.iter().map(row)).collect();
        let marked = entries.iter().position(|entry| std::ptr::eq(entry, self.choice())).map(|i| i + 1);
        let winner = |(percent, synopsis): &(f64, Synopsis)| format!("{} at {percent}%", synopsis.pair);
        let winners = votes.iter().map(winner).collect::<Vec<_>>().join("; ");
        let vote = votes.first().map(|(_, first)| {
            terms::ub(first)
                + &entry("Vote", format!("the pair of layers that won most races at each budget: {winners}"))
        });
        let queries = entry("Queries", format!("{}, each checked against partition_point", show::count(*queries)));
        let timing = entry("Timing", "each model runs as in an OwnedIndex; its module is usually a little faster");
        let legend = wrapped(
            "Times are nanoseconds a lookup. `rmi-opt bench --help` explains each column and each kind of index.",
            0,
        );
        format!("{queries}{timing}{}\n{}{legend}\n\n", vote.unwrap_or_default(), narrow_grid(&rows, 1, marked))
    }

    pub fn recommendation(&self, table: &LoadedTable) -> String {
        let (choice, label, caveat) = (self.choice(), self.choice().label(), self.caveat());
        if self.results.speed_up(choice, self.purpose).is_none() {
            return "Recommended: the standard library's binary search, partition_point.\n".into();
        }
        let advice = format!(
            "Recommended: {label}, the smallest of rmi-opt's indexes within 10% of its fastest that needs no copy of the \
             keys.{caveat} To write {label}:"
        );
        let file = if table.origin[0] == "-" { "-" } else { &table.name };
        let words = ["rmi-opt", "train", file].map(String::from).into_iter().chain(table.origin[1..].iter().cloned());
        format!(
            "{}\n\n{}",
            wrapped(&advice, 0),
            layout::command(&words.chain(["--config".into(), choice.config.clone()]).collect::<Vec<_>>())
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rmi_opt_optimizer::Times;

    /// The answer for a model of 1,000 bytes and 10 ns, beside trees of these sizes and times.
    fn answer(keys: usize, trees: &[(usize, f64)]) -> String {
        let entry = |kind, (bytes, throughput)| Entry {
            bytes,
            times: Times { throughput, ..Times::default() },
            ..Entry::new(kind, None)
        };
        let others = [entry(Kind::PartitionPoint, (0, 40.0)), entry(Kind::SyRmi, (1000, 10.0))];
        let entries = others.into_iter().chain(trees.iter().map(|&tree| entry(Kind::Tree, tree))).collect();
        let results =
            Results { table: "t".into(), keys, table_bytes: 0, key_type: "u64", queries: 1, entries, votes: vec![] };
        Advice::new(&results, Purpose::Single).answer().replace('\n', " ")
    }

    #[test]
    fn a_tree_is_named_whenever_it_was_faster() {
        let beaten = answer(5000, &[(100, 9.9), (900, 8.0), (9000, 5.0)]);
        assert!(beaten.contains("4.0x as fast") && beaten.contains("But b+tree"), "{beaten}");
        assert!(beaten.contains("in no more space: 8.0 against 10.0 ns, in 900 B"), "{beaten}");
        let by_size = answer(5000, &[(900, 11.0), (2048, 9.0), (9000, 5.0)]);
        assert!(by_size.contains("in more space: 9.0 against 10.0 ns, in 2.0 KiB"), "{by_size}");
        assert!(!answer(5000, &[(900, 11.0)]).contains("b+tree"));
    }

    #[test]
    fn a_small_table_gets_no_speed_up() {
        assert!(answer(999, &[]).contains("too small") && !answer(999, &[]).contains("4.0x"));
    }
}
