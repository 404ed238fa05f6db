//! The PGM index: optimal segments, indexed recursively.

use super::segments::{Segment, Segmenter};
use crate::fit::arrays;
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::Pgm;
use rmi_opt_table::{Arena, Array, Fields, Keys};

/// Over more ranks than this, an `f32` slope could drift by a whole one.
const LONG_SEGMENT: usize = 1 << 22;

/// The segments of the last level.
pub fn segments(model: &Pgm) -> usize {
    if let [.., start, end] = model.levels { end.saturating_sub(*start).saturating_sub(1) as usize } else { 0 }
}

/// About the size of a model with this many segments in its last level.
pub fn bytes(keys: Keys, segments: f64) -> f64 {
    // The upper levels add a few percent, and each level has one entry more than it has segments.
    let (entries, levels) = (1.03 * segments + 1.0, 2 * size_of::<u32>());
    (Pgm::SCALAR_BYTES + levels) as f64 + entries * (keys.ordinal_bytes() + size_of::<f32>() + size_of::<u32>()) as f64
}

fn cut(keys: Keys, error: u32) -> Vec<Segment> {
    let mut segmenter = Segmenter::new(error);
    keys.points(0..keys.len(), |key, rank| segmenter.add(key, rank));
    segmenter.finish()
}

/// The segments of the last level, without fitting the rest.
pub fn count(keys: Keys, error: u32) -> usize {
    cut(keys, error).len()
}

/// The stored intercepts, measured with the runtime's arithmetic: they put each prediction from `error + 1` below
/// its rank to `error` above.
fn intercepts(keys: Keys, segments: &[Segment], error: u32) -> Vec<u32> {
    let mut residuals: Vec<(i64, i64)> = Vec::with_capacity(segments.len());
    keys.points(0..keys.len(), |key, rank| {
        if segments.get(residuals.len()).is_some_and(|next| next.key == key) {
            residuals.push((i64::MAX, i64::MIN));
        }
        let open = residuals.len() - 1;
        let residual = rank as i64 - i64::from(Pgm::rise(segments[open].slope, segments[open].key, key));
        residuals[open] = (residuals[open].0.min(residual), residuals[open].1.max(residual));
    });
    let centres = residuals.into_iter().map(|(low, high)| (low + high) >> 1).chain([keys.len() as i64]);
    centres.map(|centre| (centre + i64::from(error) + 1) as u32).collect()
}

pub fn fit<'a>(table: Keys, error: u32, arena: &'a Arena) -> Pgm<'a> {
    let mut segments = cut(table, error);
    let starts = || segments.iter().map(|segment| segment.rank);
    let wide = starts().zip(starts().skip(1).chain([table.len()])).any(|(start, end)| end - start > LONG_SEGMENT);

    // The levels from the last up, each as (key, slope, intercept).
    let mut built: Vec<Vec<(u64, f64, u32)>> = Vec::new();
    let mut indexed: Option<Vec<u64>> = None;
    loop {
        let (keys, error) = indexed.as_deref().map_or((table, error), |keys| (Keys::of(keys), Pgm::INNER_ERROR));
        if !wide {
            segments.iter_mut().for_each(|segment| segment.slope = f64::from(segment.slope as f32));
        }
        let lines = segments.iter().map(|segment| (segment.key, segment.slope)).chain([(0, 0.0)]);
        built.push(lines.zip(intercepts(keys, &segments, error)).map(|((key, slope), at)| (key, slope, at)).collect());
        if segments.len() <= Pgm::ROOT {
            break;
        }
        let firsts = indexed.insert(segments.iter().map(|segment| segment.key).collect());
        segments = cut(Keys::of(firsts), Pgm::INNER_ERROR);
    }

    let (mut levels, mut all) = (vec![0], Vec::new());
    for level in built.into_iter().rev() {
        all.extend(level);
        levels.push(all.len() as u32);
    }
    let levels = Array::of(&levels);
    let keys = arrays::from_fn(table.ordinal_bytes(), all.len(), &|i| all[i].0);
    let slopes = match wide {
        true => arrays::from_fn(8, all.len(), &|i| all[i].1.to_bits()),
        false => arrays::from_fn(4, all.len(), &|i| (all[i].1 as f32).to_bits().into()),
    };
    let intercepts = Array::of(&all.iter().map(|entry| entry.2).collect::<Vec<_>>());
    Pgm {
        error,
        levels: arena.slice(levels),
        keys: arena.ints(keys),
        slopes: arena.ints(slopes),
        intercepts: arena.slice(intercepts),
    }
}
