//! How far a model's guesses fall from the answers, and so how often a window misses.

use super::Trained;
use crate::keys::Workload;
use rmi_opt_runtime::internal::math::log2;

/// How near a model came to one query's answer.
#[derive(Clone, Copy)]
pub struct Guess {
    /// The answer less the guess.
    pub error: i64,
    /// The keys in the model's bound.
    pub bound: usize,
}

/// The guesses of a workload.
pub struct Misses {
    /// Ascending.
    errors: Vec<i64>,
    /// For each number of the first errors, the sum of the logarithms of their bounds.
    log2_bounds: Vec<f64>,
    /// For each number of halvings, the bounds that it takes down to one key.
    by_halvings: [u32; usize::BITS as usize + 1],
}

/// The queries whose answers lie outside a window.
#[derive(Clone, Copy)]
pub struct Outside {
    /// Their share of all queries.
    pub share: f64,
    /// The mean logarithm of their bounds.
    pub log2_bound: f64,
}

impl Misses {
    /// From at least one guess.
    pub fn new(guesses: impl Iterator<Item = Guess>) -> Self {
        let mut guesses: Vec<(i64, usize)> = guesses.map(|guess| (guess.error, guess.bound)).collect();
        guesses.sort_unstable();
        let sums = guesses.iter().scan(0.0, |sum, &(_, bound)| {
            *sum += log2(bound as f64 + 1.0);
            Some(*sum)
        });
        let mut by_halvings = [0; _];
        for (_, bound) in &guesses {
            by_halvings[(usize::BITS - bound.saturating_sub(1).leading_zeros()) as usize] += 1;
        }
        Self {
            by_halvings,
            errors: guesses.iter().map(|guess| guess.0).collect(),
            log2_bounds: [0.0].into_iter().chain(sums).collect(),
        }
    }

    /// A model's guesses, on a table with `scale` times as many keys as its own and the same shape.
    pub fn of(model: &Trained, workload: &Workload, scale: usize) -> Self {
        Self::new(workload.pairs().map(|(query, answer)| Guess {
            error: (answer as i64 - model.guess(query) as i64) * scale as i64,
            bound: model.bound(query).len() * scale,
        }))
    }

    /// Every query, as for a search that has no window.
    pub fn all(&self) -> Outside {
        Outside { share: 1.0, log2_bound: self.log2_bounds[self.errors.len()] / self.errors.len() as f64 }
    }

    /// The share of the bounds that hold more than `keys`, which is a power of two.
    pub fn share_wider_than(&self, keys: usize) -> f64 {
        f64::from(self.by_halvings[keys.ilog2() as usize + 1..].iter().sum::<u32>()) / self.errors.len() as f64
    }

    /// The mean number of halvings that take a bound down to `keys`, which is a power of two.
    pub fn halvings_to(&self, keys: usize) -> f64 {
        (keys.ilog2()..usize::BITS).map(|bits| self.share_wider_than(1 << bits)).take_while(|&share| share > 0.0).sum()
    }

    /// The keys that the middle half of the errors span.
    pub fn spread(&self) -> usize {
        (self.errors[self.errors.len() * 3 / 4] - self.errors[self.errors.len() / 4]) as usize
    }

    /// What a window of `lines` misses, over four of the ways that it can be aligned to lines of `per_line` keys.
    pub fn outside(&self, lines: usize, per_line: usize) -> Outside {
        let (width, len) = ((lines * per_line) as i64, self.errors.len());
        let (mut missed, mut log2_bounds) = (0, 0.0);
        for quarter in 0..4 {
            let start = -(((lines - 1) * per_line / 2 + quarter * per_line / 4 + per_line / 16) as i64);
            let first = self.errors.partition_point(|&error| error <= start);
            let end = self.errors.partition_point(|&error| error < start + width);
            missed += len - (end - first);
            log2_bounds += self.log2_bounds[len] - (self.log2_bounds[end] - self.log2_bounds[first]);
        }
        Outside { share: missed as f64 / (4 * len) as f64, log2_bound: log2_bounds / missed.max(1) as f64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_misses_the_errors_beyond_its_half_width() {
        let guess = |error: i64| Guess { error, bound: if error.abs() > 150 { 1023 } else { 7 } };
        let misses = Misses::new((-400..400).map(guess));
        let outside = misses.outside(50, 8);
        assert!((outside.share - 0.5).abs() < 0.01 && (outside.log2_bound - 10.0).abs() < 0.02);
        assert_eq!((misses.outside(102, 8).share, misses.spread()), (0.0, 400));
        assert_eq!((misses.share_wider_than(8), misses.halvings_to(256)), (499.0 / 800.0, 998.0 / 800.0));
    }
}
