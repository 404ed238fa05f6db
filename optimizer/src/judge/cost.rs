//! The cost model: the time of a lookup from its operations, the cache lines it reads, and how often its window misses.
//!
//! Its prices were fitted to generated code on one machine. They use no platform function, so verdicts are the same
//! anywhere.

use super::Trained;
use crate::fit::Effort;
use crate::table::{Profile, Workload};
use rmi_opt_runtime::internal::LINE_BYTES;
use rmi_opt_runtime::v1::{Search, Window};

/// Interpolates among `prices` for 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
fn by_size(bytes: usize, prices: [f64; 6]) -> f64 {
    let at = ((libm::log2(bytes.max(1) as f64) - 15.0) / 3.0).clamp(0.0, 5.0);
    let below = (at as usize).min(4);
    prices[below] + (prices[below + 1] - prices[below]) * (at - below as f64)
}

/// An effort in operations.
pub fn operations(effort: Effort) -> f64 {
    effort.operations + 15.0 * effort.nodes + 0.5 * effort.near_doublings + 1.8 * effort.far_doublings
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
        Self::new(
            workload
                .pairs()
                .map(|(query, answer)| (answer as i64 - model.guess(query) as i64, model.bound(query).len())),
        )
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

/// What the parts of a search cost, in nanoseconds.
struct Prices {
    /// A cache line that is counted.
    line: f64,
    /// A two-way step.
    step: f64,
    /// Leaving the window, before any step of the fallback.
    miss: f64,
    /// A step of the fallback.
    fallback_step: f64,
}

/// The prices for one table.
pub struct Cost {
    len: usize,
    per_line: usize,
    base: f64,
    /// An operation of the model. Out of cache it costs more, since it leaves less room for lookups to overlap.
    op: f64,
    /// A step of `partition_point`.
    plain_step: f64,
    single: Prices,
    batch: Prices,
    cached: bool,
}

impl Cost {
    pub fn new(profile: &Profile) -> Self {
        let price = |prices| by_size(profile.bytes(), prices);
        Self {
            len: profile.len(),
            per_line: LINE_BYTES / profile.identity.key_type.bytes(),
            base: price([0.1, 0.1, 1.0, 2.7, 4.5, 4.5]),
            op: price([0.15, 0.16, 0.18, 0.33, 0.55, 1.5]),
            plain_step: price([0.9, 1.1, 2.0, 7.0, 22.0, 40.0]),
            single: Prices {
                line: price([0.3, 0.4, 0.65, 3.3, 11.0, 12.5]),
                step: price([0.85, 1.0, 1.55, 8.0, 22.5, 26.0]),
                miss: price([18.0, 20.0, 20.0, 27.0, 72.0, 107.0]),
                fallback_step: price([1.5, 1.6, 2.4, 6.0, 38.0, 43.0]),
            },
            batch: Prices {
                line: price([0.3, 0.4, 0.7, 1.7, 4.7, 6.5]),
                step: price([0.5, 0.6, 0.95, 1.7, 5.4, 9.5]),
                miss: price([8.0, 8.5, 11.0, 14.0, 48.0, 90.0]),
                fallback_step: price([0.9, 0.95, 1.3, 2.2, 9.5, 14.0]),
            },
            cached: profile.bytes() <= 2 << 20,
        }
    }

    /// The steps that halve a bound down to two lines.
    fn halvings(&self, misses: &Misses) -> f64 {
        (misses.log2_bound - f64::from(self.per_line.ilog2()) - 0.5).max(0.0)
    }

    /// The time of `partition_point`.
    pub fn baseline(&self) -> f64 {
        self.base + libm::log2(self.len as f64 + 1.0) * self.plain_step
    }

    fn bounded(&self, search: Search, misses: &Misses) -> f64 {
        let Prices { line, step, miss, .. } = self.single;
        let step = match search {
            Search::Branching => 0.35 * miss + 0.5 * line,
            Search::Uniform => 0.9 * step + line,
            _ => self.plain_step.max(1.1 * step),
        };
        // A bound that varies in width ends its loop on a mispredicted branch.
        let varies = misses.log2_bound < libm::log2(self.len as f64) - 0.1;
        10.0 * self.op + 3.0 * line + f64::from(u8::from(varies)) * 0.3 * miss + self.halvings(misses) * step
    }

    /// A window that misses at `rate`, after which the model's `effort` is spent again.
    fn window(&self, prices: &Prices, (window, rate): (Window, f64), effort: f64, misses: &Misses) -> f64 {
        let steps = f64::from(window.twos) + 2.15 * f64::from(window.fours);
        let fallback = prices.miss + effort * self.op + self.halvings(misses) * prices.fallback_step;
        f64::from(window.lines) * prices.line + steps * prices.step + rate * fallback
    }

    /// The time of one lookup among independent ones.
    pub fn single(&self, effort: f64, search: Search, misses: &Misses) -> f64 {
        let search = match search {
            Search::Direct => 0.0,
            Search::Window(window) => {
                self.window(&self.single, (window, self.miss_rate(window, misses)), effort, misses)
            }
            _ => self.bounded(search, misses),
        };
        self.base + effort * self.op + search
    }

    /// What no search can bring a model below.
    pub fn floor(&self, effort: f64) -> f64 {
        self.base + effort * self.op + 2.0 * self.single.line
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
    pub fn searches(&self, effort: f64, misses: &Misses) -> Vec<(Search, f64)> {
        let bounded = [Search::Halving, Search::Uniform, Search::Branching];
        let mut searches = bounded.map(|search| (search, self.single(effort, search, misses))).to_vec();
        for (window, rate) in self.windows(misses) {
            let by_fours = Window { twos: window.twos % 2, fours: window.twos / 2, ..window };
            for window in [window].into_iter().chain((by_fours != window).then_some(by_fours)) {
                let time = self.base + effort * self.op + self.window(&self.single, (window, rate), effort, misses);
                searches.push((Search::Window(window), time));
            }
        }
        searches.sort_by(|a, b| a.1.total_cmp(&b.1));
        searches
    }

    /// The cheapest final search of a batch.
    pub fn batch(&self, misses: &Misses) -> Search {
        let bounded = self.batch.miss + self.halvings(misses) * self.batch.fallback_step;
        let time = |window: &(Window, f64)| self.window(&self.batch, *window, 0.0, misses);
        match self.windows(misses).into_iter().min_by(|a, b| time(a).total_cmp(&time(b))) {
            Some(best) if time(&best) < bounded => Search::Window(Window { prefetch: !self.cached, ..best.0 }),
            _ if self.len / self.per_line * LINE_BYTES <= 256 << 10 => Search::Halving,
            _ => Search::Uniform,
        }
    }
}
