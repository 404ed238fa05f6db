//! The study for people: the answer, the table of times, and what to do next.

use super::results::{Entry, Kind, Results};
use crate::cli::layout::{self, cells, entry, headline, narrow_grid, wrapped};
use crate::cli::show;
use crate::table::Table;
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
        match self.purpose {
            Purpose::Single => entry.times.throughput,
            Purpose::Batch => entry.times.batch.unwrap_or(entry.times.throughput),
            Purpose::Latency => entry.times.latency,
        }
    }

    fn speed_up(&self, entry: &Entry) -> f64 {
        self.ns(&self.results.entries[0]) / self.ns(entry)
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

    pub fn answer(&self) -> String {
        let (choice, lookups) = (self.choice(), show::lookups(self.purpose));
        let (label, size, speed_up) = (choice.label(), show::size(choice.bytes), self.speed_up(choice));
        headline(&format!(
            "For {lookups}, the best choice is {label}: it takes {size}, and is {speed_up:.1}x as fast as binary search."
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
                format!("{:.1}x", self.speed_up(entry)),
                entry.reduction_factor.map_or("-".into(), |percent| format!("{percent:.3}%")),
                figure(Some(entry.training_ns_per_key)),
            ]
        };
        let headings = cells(["model", "size", "ns", "batch", "latency", "speed-up", "reduction", "train"]);
        let rows: Vec<_> = [headings].into_iter().chain(entries.iter().map(row)).collect();
        let marked = entries.iter().position(|entry| std::ptr::eq(entry, self.choice())).map(|i| i + 1);
        let winner = |(percent, synopsis): &(f64, Synopsis)| format!("{} at {percent}%", synopsis.pair);
        let winners = votes.iter().map(winner).collect::<Vec<_>>().join("; ");
        let vote =
            votes.first().map(|(_, first)| show::ub(first) + &entry("Vote", format!("the fastest layers: {winners}")));
        let queries = entry("Queries", format!("{}, each checked against partition_point", show::count(*queries)));
        format!("{queries}{}\n{}\n", vote.unwrap_or_default(), narrow_grid(&rows, 1, marked))
    }

    pub fn recommendation(&self, table: &Table) -> String {
        let choice = self.choice();
        let advice = format!(
            "Recommended: {}, the smallest index within 10% of the fastest that needs no copy of the keys. To write it:",
            choice.label()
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
