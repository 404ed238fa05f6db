//! The report's charts. Each draws a fixed number of samples, so its size does not grow with the table.

use super::svg::{Axis, Plot, bars};
use crate::cli::show;
use rmi_opt_optimizer::{Ordinals, Score, Synopsis};
use rmi_opt_table::{Keys, Part};

/// The points along a curve.
const STEPS: usize = 400;

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn rank(keys: Keys, step: usize, steps: usize) -> usize {
    ((keys.len() - 1) as u64 * step as u64 / steps as u64) as usize
}

fn value(keys: Keys, position: usize) -> f64 {
    keys.number(position).clamp(-1e300, 1e300)
}

/// The table's distribution function, and the model's guesses over it. Far outliers sit at the edges.
pub fn cdf(keys: Keys, model: &Part) -> String {
    let [least, low, high, most] = [0, 1, 999, 1000].map(|step| value(keys, rank(keys, step, 1000)));
    let (low, high) = if most - least > 4.0 * (high - low) && high > low { (low, high) } else { (least, most) };
    let digits = ((high.abs().max(low.abs()) / (high - low)).log10().ceil() as usize + 2).min(9);
    let label = |at: f64| match low + at * (high - low) {
        key if key.abs() < 1e8 && high - low > 100.0 => format!("{key:.0}"),
        key => format!("{key:.digits$e}"),
    };
    let mut plot = Plot::new(Axis::unit("key", label), Axis::unit("position in the table", percent));
    let len = keys.len() as f64;
    let positions = || (0..=STEPS).map(|step| rank(keys, step, STEPS));
    let x = |position| if high > low { (value(keys, position) - low) / (high - low) } else { 0.5 };
    plot.line("thick blue", positions().map(|position| (x(position), position as f64 / len)));
    plot.legend("blue", "table");
    if model.bytes() > 0 {
        plot.line("orange", positions().map(|position| (x(position), model.guess(keys.lead(position)) as f64 / len)));
        plot.legend("orange", "model");
    }
    plot.finish()
}

/// Along the table: the width of `search_bound`, the guess's error, and the error of a line through each stretch.
pub fn windows(keys: Keys, model: &Part) -> String {
    const BINS: usize = STEPS / 2;
    const EACH: usize = 64;
    let mut random = fastrand::Rng::with_seed(1);
    let bin = |bin: usize| {
        let (first, last) = (rank(keys, bin, BINS), rank(keys, bin + 1, BINS));
        let slope = (last - first) as f64 / (value(keys, last) - value(keys, first)).max(f64::MIN_POSITIVE);
        let mut means = [0.0; 3];
        for position in (0..EACH).map(|_| random.u64(first as u64..=last as u64) as usize) {
            let (bound, guess) = (model.bound(keys.lead(position)), model.guess(keys.lead(position)));
            let by_line =
                slope.min(f64::MAX) * (value(keys, position) - value(keys, first)) - (position - first) as f64;
            let sample = [by_line.abs(), bound.len() as f64, guess.abs_diff(position) as f64];
            means.iter_mut().zip(sample).for_each(|(mean, keys)| *mean += keys / EACH as f64);
        }
        means.map(|keys: f64| keys.max(1.0))
    };
    let bins: Vec<_> = (0..BINS).map(bin).collect();
    let short = |keys: f64| if keys < 1e5 { format!("{keys}") } else { format!("2^{}", keys.log2()) };
    let y = Axis::log("keys", bins.iter().flatten().copied(), short);
    let mut plot = Plot::new(Axis::unit("position in the table", percent), y);
    let series = [("grey", "a straight line's error"), ("blue", "window"), ("orange", "the model's error")];
    for (i, (colour, name)) in series.into_iter().enumerate().take(if model.bytes() > 0 { 3 } else { 2 }) {
        plot.line(colour, bins.iter().enumerate().map(|(bin, values)| ((bin as f64 + 0.5) / BINS as f64, values[i])));
        plot.legend(colour, name);
    }
    plot.finish()
}

/// Models of one kind, as (name, bytes, nanoseconds).
pub struct Curve<'a> {
    pub name: &'a str,
    pub colour: &'a str,
    pub radius: f64,
    pub joined: bool,
    pub points: Vec<(String, usize, f64)>,
}

impl<'a> Curve<'a> {
    pub fn new(name: &'a str, colour: &'a str, rows: impl IntoIterator<Item = &'a Score>) -> Self {
        let points = rows.into_iter().map(|row| (row.config.to_string(), row.bytes, row.ns)).collect();
        Self { name, colour, radius: 3.5, joined: true, points }
    }
}

/// Time against space. Searches with no model are `levels`, as (name, colour, nanoseconds).
pub fn trade_off(series: &[Curve], levels: &[(&str, &str, f64)], budget: Option<usize>) -> String {
    let points = series.iter().flat_map(|series| &series.points);
    let sizes = points.clone().map(|point| point.1).chain(budget).map(|bytes| bytes.max(16) as f64);
    let times = points.map(|point| point.2).chain(levels.iter().map(|level| 1.1 * level.2));
    let size = |bytes: f64| show::size(bytes as usize).replace(".0", "");
    let mut plot =
        Plot::new(Axis::log("model size", sizes, size), Axis::log("ns a lookup", times, |ns| ns.to_string()));
    budget.into_iter().for_each(|budget| plot.limit(budget as f64, "budget"));
    for Curve { name, colour, radius, joined, points } in series.iter().filter(|series| !series.points.is_empty()) {
        if *joined {
            plot.line(colour, points.iter().map(|point| (point.1 as f64, point.2)));
        }
        for (name, bytes, ns) in points {
            plot.dot(colour, (*bytes as f64, *ns), *radius, &format!("{name}: {ns:.1} ns"));
        }
        plot.legend(colour, name);
    }
    levels.iter().for_each(|&(name, colour, ns)| plot.level(colour, ns, name));
    plot.finish()
}

pub fn vote(synopsis: &Synopsis) -> String {
    let winner = synopsis.pair.to_string();
    let colour = |pair: &str| if pair == winner { "green" } else { "grey" };
    let mut votes: Vec<_> = synopsis.votes.iter().map(|(pair, &votes)| (pair.as_str(), votes, colour(pair))).collect();
    votes.sort_by_key(|&(pair, votes, _)| (std::cmp::Reverse(votes), pair != winner));
    bars(&votes)
}
