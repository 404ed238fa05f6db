//! The cost model: the time of a lookup from its operations, the cache lines it reads, and how often its window misses.
//!
//! Its prices were fitted to generated code on one machine. They use no platform function, so verdicts are the same
//! anywhere.

use super::Workload;
use crate::{Profile, Trained};
use rmi_opt_runtime::internal::LINE_BYTES;
use rmi_opt_runtime::v1::{Search, Window};
use std::ops::{Add, Mul};

/// Interpolates among `prices` for 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
fn by_size(bytes: usize, prices: [f64; 6]) -> f64 {
    let at = ((libm::log2(bytes.max(1) as f64) - 15.0) / 3.0).clamp(0.0, 5.0);
    let below = (at as usize).min(4);
    prices[below] + (prices[below + 1] - prices[below]) * (at - below as f64)
}

/// What a model's own evaluation takes.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    ops: f64,
    /// Nanoseconds spent on parameters that are out of cache.
    waits: f64,
}

impl Effort {
    pub fn ops(ops: f64) -> Self {
        Self { ops, waits: 0.0 }
    }

    /// A read at a random place in a table of parameters.
    pub fn read(bytes: usize) -> Self {
        Self { ops: 0.0, waits: by_size(bytes, [0.0, 0.7, 4.0, 14.0, 25.0, 35.0]) }
    }
}

impl Add for Effort {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { ops: self.ops + other.ops, waits: self.waits + other.waits }
    }
}

impl Mul<f64> for Effort {
    type Output = Self;

    fn mul(self, times: f64) -> Self {
        Self { ops: self.ops * times, waits: self.waits * times }
    }
}

/// How far a model's guesses fall from the answers.
pub struct Misses {
    /// Answer less guess, ascending.
    errors: Vec<i64>,
    /// The mean logarithm of the bound's width.
    log2_bound: f64,
}

impl Misses {
    /// From each query's answer less its guess, and the width of its bound.
    pub fn new(queries: impl Iterator<Item = (i64, usize)>) -> Self {
        let mut bits = 0.0;
        let mut errors: Vec<i64> = queries
            .map(|(error, width)| {
                bits += rmi_opt_runtime::v1::math::log2(width as f64 + 1.0);
                error
            })
            .collect();
        errors.sort_unstable();
        Self { log2_bound: bits / errors.len() as f64, errors }
    }

    pub fn of(model: &Trained, workload: &Workload) -> Self {
        let (len, model) = (model.table.len, model.spec().model);
        Self::new(workload.pairs().map(|(query, answer)| {
            let bound = model.bound_at(query);
            (answer as i64 - model.guess_at(query).min(len) as i64, bound.end.min(len).saturating_sub(bound.start))
        }))
    }

    /// The misses on a table with `times` as many keys and the same shape.
    pub fn scaled(mut self, times: usize) -> Self {
        self.errors.iter_mut().for_each(|error| *error *= times as i64);
        self.log2_bound += libm::log2(times as f64);
        self
    }

    /// The share of answers outside a window of `width` keys, over four of the ways that it can be aligned.
    fn rate(&self, width: usize, per_line: usize) -> f64 {
        let hits = |quarter: usize| {
            let start = -(((width - per_line) / 2 + quarter * per_line / 4 + per_line / 16) as i64);
            self.errors.partition_point(|&error| error < start + width as i64)
                - self.errors.partition_point(|&error| error <= start)
        };
        1.0 - (0..4).map(hits).sum::<usize>() as f64 / (4 * self.errors.len()) as f64
    }
}

/// The prices, in nanoseconds, for one table.
pub struct Cost {
    len: usize,
    per_line: usize,
    base: f64,
    op: f64,
    line: f64,
    step: f64,
    miss: f64,
    cached: bool,
}

impl Cost {
    pub fn new(profile: &Profile) -> Self {
        let price = |prices| by_size(profile.bytes(), prices);
        Self {
            len: profile.len(),
            per_line: LINE_BYTES / profile.identity.key_type.bytes(),
            base: price([1.0, 1.0, 2.0, 5.0, 10.0, 15.0]),
            op: price([0.1, 0.12, 0.2, 0.5, 0.8, 1.2]),
            line: price([0.2, 0.4, 1.0, 3.0, 4.0, 5.0]),
            step: price([1.0, 1.2, 2.5, 8.0, 14.0, 20.0]),
            miss: price([18.0, 22.0, 35.0, 90.0, 160.0, 250.0]),
            cached: profile.bytes() <= 1 << 20,
        }
    }

    /// The steps that halve a range of `2^bits` keys down to two lines.
    fn halvings(&self, bits: f64) -> f64 {
        (bits - f64::from(self.per_line.ilog2()) - 0.5).max(0.0)
    }

    /// The time of `partition_point`.
    pub fn baseline(&self) -> f64 {
        let bits = libm::log2(self.len as f64 + 1.0);
        self.base + bits * 8.0 * self.op + self.halvings(bits) * 0.5 * (self.line + self.step)
    }

    fn bounded(&self, search: Search, misses: &Misses) -> f64 {
        let steps = self.halvings(misses.log2_bound);
        let step = match search {
            Search::Branching => 0.3 * self.miss + self.line,
            Search::Uniform => 14.0 * self.op + 2.0 * self.line + 0.6 * self.step,
            _ => 9.0 * self.op + self.line + self.step,
        };
        20.0 * self.op + 3.0 * self.line + 0.2 * self.miss + steps * step
    }

    fn window(&self, window: Window, rate: f64, fallback: f64) -> f64 {
        let (twos, fours, lines) = (f64::from(window.twos), f64::from(window.fours), f64::from(window.lines));
        let ops = 12.0 + 2.0 * lines + 3.0 * twos + 9.0 * fours;
        ops * self.op + (lines + twos + 3.0 * fours) * self.line + (twos + fours) * self.step + rate * fallback
    }

    fn model(&self, effort: Effort) -> f64 {
        self.base + effort.ops * self.op + effort.waits
    }

    fn fallback(&self, effort: Effort, misses: &Misses) -> f64 {
        self.miss + effort.ops * self.op + self.bounded(Search::Uniform, misses)
    }

    /// The time of one lookup among independent ones.
    pub fn single(&self, effort: Effort, search: Search, misses: &Misses) -> f64 {
        self.model(effort)
            + match search {
                Search::Direct => 0.0,
                Search::Window(window) => {
                    self.window(window, self.miss_rate(window, misses), self.fallback(effort, misses))
                }
                _ => self.bounded(search, misses),
            }
    }

    /// What no search can bring a model below.
    pub fn floor(&self, effort: Effort) -> f64 {
        self.model(effort) + self.window(Window { twos: 0, fours: 0, lines: 1, prefetch: false }, 0.0, 0.0)
    }

    fn miss_rate(&self, window: Window, misses: &Misses) -> f64 {
        let width = window.span().map(|lines| lines * self.per_line).filter(|&width| width <= self.len);
        width.map_or(1.0, |width| misses.rate(width, self.per_line))
    }

    /// Windows of two-way steps with their miss rates, from the narrowest that mostly hits to the first that always does.
    fn windows(&self, misses: &Misses) -> Vec<(Window, f64)> {
        let typical = misses.errors[misses.errors.len() * 3 / 4] - misses.errors[misses.errors.len() / 4];
        let first = (typical as usize / (4 * self.per_line)).checked_ilog2().unwrap_or(0) as u8;
        let mut windows = Vec::new();
        for twos in first..=24 {
            let level = (1..=4).map(|lines| Window { twos, fours: 0, lines, prefetch: false });
            windows.extend(level.map(|window| (window, self.miss_rate(window, misses))));
            if windows[windows.len() - 4].1 == 0.0 || self.per_line << twos > self.len {
                break;
            }
        }
        windows.retain(|&(_, rate)| rate < 0.5);
        windows
    }

    /// The final searches of a single lookup with their times, cheapest first.
    pub fn searches(&self, effort: Effort, misses: &Misses) -> Vec<(Search, f64)> {
        let bounded = [Search::Halving, Search::Uniform, Search::Branching];
        let mut searches = bounded.map(|search| (search, self.single(effort, search, misses))).to_vec();
        let (model, fallback) = (self.model(effort), self.fallback(effort, misses));
        for (window, rate) in self.windows(misses) {
            let by_fours = Window { twos: window.twos % 2, fours: window.twos / 2, ..window };
            for window in [window].into_iter().chain((by_fours != window).then_some(by_fours)) {
                searches.push((Search::Window(window), model + self.window(window, rate, fallback)));
            }
        }
        searches.sort_by(|a, b| a.1.total_cmp(&b.1));
        searches
    }

    /// The cheapest final search of a batch.
    pub fn batch(&self, misses: &Misses) -> Search {
        let (step, line) = (0.7 + self.line, 0.25 + self.line);
        let bounded = 3.0 + 3.0 * line + self.halvings(misses.log2_bound) * 1.5 * step;
        let time = |&(window, rate): &(Window, f64)| {
            f64::from(window.twos) * step + f64::from(window.lines) * line + rate * (12.0 + 1.5 * bounded)
        };
        match self.windows(misses).into_iter().min_by(|a, b| time(a).total_cmp(&time(b))) {
            Some(best) if time(&best) < bounded => Search::Window(Window { prefetch: !self.cached, ..best.0 }),
            _ => Search::Halving,
        }
    }
}
