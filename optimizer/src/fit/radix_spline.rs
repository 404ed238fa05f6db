//! RadixSpline: a greedy spline corridor in one pass, and a radix table into its knots.

use super::cells::{self, Cut};
use super::segments::{Point, steeper};
use crate::fit::arrays;
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::RadixSpline;
use rmi_opt_table::{Arena, Array, Fields, Keys};

/// About the size of a model with this many knots.
pub fn bytes(keys: Keys, knots: f64, bits: u8) -> f64 {
    let radix = ((1usize << bits) + 1) * arrays::width_for(knots as u32);
    (RadixSpline::SCALAR_BYTES + radix) as f64 + (knots + 1.0) * (keys.ordinal_bytes() + size_of::<u32>()) as f64
}

pub fn knots(keys: Keys, error: u32) -> Vec<Point> {
    let error = i64::from(error);
    let mut knots: Vec<Point> = Vec::new();
    // The last point, and the bar ends that limit the slope from the last knot.
    let mut corridor: Option<(Point, Point, Point)> = None;
    keys.points(0..keys.len(), |key, rank| {
        let point = (key, rank as i64);
        let (low, high) = ((key, point.1 - error), (key, point.1 + error));
        let Some(&knot) = knots.last() else { return knots.push(point) };
        corridor = Some(match corridor {
            Some((_, floor, ceiling))
                if steeper(knot, point, floor).is_ge() && steeper(knot, point, ceiling).is_le() =>
            {
                (
                    point,
                    if steeper(knot, low, floor).is_gt() { low } else { floor },
                    if steeper(knot, high, ceiling).is_lt() { high } else { ceiling },
                )
            }
            _ => {
                knots.extend(corridor.map(|(last, ..)| last));
                (point, low, high)
            }
        });
    });
    knots.extend(corridor.map(|(last, ..)| last));
    knots
}

/// The leading bits of a key's distance from the first.
struct Prefix {
    low: u64,
    shift: u8,
}

impl Cut for Prefix {
    fn cell(&self, key: u64) -> usize {
        ((key - self.low) >> self.shift) as usize
    }
}

pub fn fit<'a>(table: Keys, error: u32, bits: u8, arena: &'a Arena) -> RadixSpline<'a> {
    let (firsts, ranks): (Vec<u64>, Vec<u32>) =
        knots(table, error).into_iter().map(|(key, rank)| (key, rank as u32)).unzip();
    let (low, span) = (firsts[0], firsts[firsts.len() - 1] - firsts[0]);
    let shift = (u64::BITS - span.leading_zeros()).saturating_sub(bits.into()) as u8;
    let (cells, count) = ((span >> shift) as usize + 1, firsts.len() as u32);
    let radix = cells::narrow_table(Keys::of(&firsts), &Prefix { low, shift }, cells, count, |knot| knot);
    let keys = arrays::from_fn(table.ordinal_bytes(), firsts.len(), &|i| firsts[i]);
    RadixSpline {
        error,
        shift,
        radix: arena.ints(radix),
        keys: arena.ints(keys),
        ranks: arena.slice(Array::of(&ranks)),
    }
}
