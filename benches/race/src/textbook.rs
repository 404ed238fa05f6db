//! The RMI of the literature: a floating-point line over 24-byte regression leaves, each with its error.

use crate::Key;
use std::ops::Range;

struct Leaf {
    slope: f64,
    intercept: f64,
    error: usize,
}

impl Leaf {
    #[inline(always)]
    fn predict(&self, key: Key) -> usize {
        (self.slope * key as f64 + self.intercept) as u32 as usize
    }

    /// Least squares over `ranks` and the key on either side, so that the error holds for absent keys too.
    fn fit(keys: &[Key], ranks: Range<usize>) -> Self {
        if ranks.is_empty() {
            return Self { slope: 0.0, intercept: ranks.start as f64, error: 0 };
        }
        let first = ranks.start.saturating_sub(1);
        let own = &keys[first..keys.len().min(ranks.end + 1)];
        let (count, mut x, mut xx, mut xy) = (own.len() as f64, 0.0, 0.0, 0.0);
        let middle = (count - 1.0) / 2.0;
        for (rank, &key) in own.iter().enumerate() {
            let offset = (key - own[0]) as f64;
            (x, xx, xy) = (x + offset, xx + offset * offset, xy + offset * (rank as f64 - middle));
        }
        let slope = if x > 0.0 { xy / (xx - x * x / count) } else { 0.0 };
        let line = Self { slope, intercept: first as f64 + middle - slope * (own[0] as f64 + x / count), error: 0 };
        let errors = own.iter().zip(first..).map(|(&key, rank)| line.predict(key).abs_diff(rank));
        Self { error: errors.max().unwrap_or(0) + 1, ..line }
    }
}

pub struct Textbook {
    origin: f64,
    slope: f64,
    last: usize,
    leaves: Vec<Leaf>,
}

impl Textbook {
    /// As many leaves as fit in `bytes`, under a line that ignores 0.01% of the keys at each end.
    pub fn new(keys: &[Key], bytes: usize) -> Option<Self> {
        let count = (bytes / size_of::<Leaf>()).checked_sub(1).filter(|&count| count > 0)?;
        let [origin, end] = [keys.len() / 10_000, keys.len() - 1 - keys.len() / 10_000].map(|rank| keys[rank] as f64);
        let top = Self { origin, slope: count as f64 / (end - origin + 1.0), last: count - 1, leaves: Vec::new() };
        let starts: Vec<usize> = (0..=count).map(|leaf| keys.partition_point(|&key| top.leaf(key) < leaf)).collect();
        Some(Self { leaves: starts.windows(2).map(|ends| Leaf::fit(keys, ends[0]..ends[1])).collect(), ..top })
    }

    #[inline(always)]
    fn leaf(&self, key: Key) -> usize {
        self.last.min(((key as f64 - self.origin) * self.slope) as u32 as usize)
    }

    #[inline(always)]
    pub fn window(&self, key: Key) -> Range<usize> {
        let leaf = &self.leaves[self.leaf(key)];
        let guess = leaf.predict(key);
        guess.saturating_sub(leaf.error)..guess + leaf.error
    }
}
