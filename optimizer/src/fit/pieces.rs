//! The atomic models and KO-US.

use super::regression::Moments;
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::math::distance;
use rmi_opt_runtime::internal::{Head, Native, Pieces, Predict};
use rmi_opt_table::{Arena, Array, Fields, Keys, parallel};
use std::ops::{Range, RangeInclusive};

/// The size of a model of this many parts and this degree.
pub fn bytes(parts: usize, degree: u8) -> usize {
    Pieces::SCALAR_BYTES + size_of::<u64>() * (parts * Pieces::width(degree) + 1)
}

/// Cuts the table into parts of equal count, as nearly as runs allow. Each keeps the degree with the least error.
pub fn fit<'a>(keys: Keys, parts: usize, degrees: RangeInclusive<u8>, arena: &'a Arena) -> Pieces<'a> {
    let cut = |part: usize| {
        let key = keys.at(part * keys.len() / parts);
        keys.partition(0..keys.len(), |other| other < key)
    };
    let mut cuts: Vec<_> = (0..parts).map(cut).chain([keys.len()]).collect();
    cuts.dedup();
    let degree = *degrees.end();
    let records = parallel::map(cuts.windows(2), |cut| {
        let curve = Curve::new(keys, cut[0]..cut[1]);
        degrees.clone().map(|degree| curve.record(degree)).min_by_key(|record| Head::of(record[0]).error)
    });
    let words = records.into_iter().flatten().flat_map(|record| record.into_iter().take(Pieces::width(degree)));
    let words: Vec<u64> = words.chain([keys.len() as u64]).collect();
    Pieces { degree, words: arena.slice(Array::of(&words)) }
}

/// One part's keys, scaled to `0..1`, against their ranks within it.
struct Curve<'a> {
    keys: Keys<'a>,
    ranks: Range<usize>,
    anchor: u64,
    scale: f64,
    moments: Moments,
}

impl<'a> Curve<'a> {
    fn new(keys: Keys<'a>, ranks: Range<usize>) -> Self {
        let anchor = keys.at(ranks.start);
        let scale = 1.0 / (distance(anchor, keys.at(ranks.end - 1)) + 1.0);
        let mut moments = Moments::default();
        keys.points(ranks.clone(), |key, rank| moments.add(distance(anchor, key) * scale, (rank - ranks.start) as f64));
        Self { keys, ranks, anchor, scale, moments }
    }

    /// The part's record, as for a cubic.
    fn record(&self, degree: u8) -> [u64; 7] {
        let Self { keys, ranks, anchor, scale, .. } = self;
        let coefficients = self.moments.solve(degree.into());
        let [a, b, c, d] = coefficients.map(f64::to_bits);
        let mut words = [ranks.start as u64, *anchor, scale.to_bits(), a, b, c, d, ranks.end as u64];
        let model = Pieces { degree: 3, words: &words };
        let mut error = 0;
        keys.points(ranks.clone(), |key, rank| error = error.max(model.guess(Native::best(), key).abs_diff(rank)));
        // Between stored keys the curve strays furthest where it turns, and past the last it goes on until t is 1.
        for t in turning_points(coefficients).into_iter().chain([2.0]).filter(|t| *t > 0.0) {
            let key = anchor.saturating_add((t.min(2.0) / scale) as u64);
            for key in [key.saturating_sub(1), key, key.saturating_add(1)] {
                let (guess, rank) =
                    (model.guess(Native::best(), key), keys.partition(ranks.clone(), |other| other < key));
                error = error.max(guess.saturating_sub(rank)).max(rank.saturating_sub(guess + 1));
            }
        }
        // A curve's rounding errors can make it dip by one between two keys; a line's cannot.
        words[0] = Head { start: ranks.start as u32, error: error as u32 + u32::from(degree > 1) }.word();
        std::array::from_fn(|i| words[i])
    }
}

/// The roots of the derivative. A root that does not exist is NaN or infinite.
fn turning_points([_, b, c, d]: [f64; 4]) -> [f64; 2] {
    let q = -(c + (c * c - 3.0 * d * b).sqrt().copysign(c));
    [q / (3.0 * d), b / q]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reproduces_the_papers_worked_example() {
        let keys = [47u64, 105, 140, 289, 316, 358, 386, 398, 819, 939];
        let curve = Curve::new(Keys::of(&keys), 0..10);
        let [offset, rise, ..] = curve.moments.solve(1);
        let predict = |key: f64| offset + rise * curve.scale * (key - 47.0);
        let largest =
            keys.iter().zip(0..).map(|(&key, rank)| (predict(key as f64) - f64::from(rank)).abs()).fold(0.0, f64::max);
        let figures = [predict(1.0) - predict(0.0), predict(0.0), predict(398.0), largest];
        assert_eq!(figures.map(|figure| format!("{figure:.2}")), ["0.01", "0.85", "4.68", "2.32"]);
        assert_eq!(Head::of(curve.record(1)[0]).error, 3);
    }
}
