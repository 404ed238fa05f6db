//! The tops that are straight lines.

use super::{Fit, TopKind};
use crate::fit::{Effort, regression};
use crate::keys::Profile;
use rmi_opt_runtime::internal::math::distance;
use rmi_opt_runtime::internal::{Line, Native, Top};
use rmi_opt_table::Fields;

const fn kind(name: &'static str, fit: Fit) -> TopKind {
    TopKind {
        name,
        cdfshop: true,
        even: false,
        fit,
        bytes: |_, _| Line::SCALAR_BYTES,
        effort: |_, _| Effort::operations(3.0),
    }
}

pub const LINEAR_SPLINE: TopKind = kind("linear_spline", |profile, leaves, _| across(profile.ends(), leaves).into());
pub const LINEAR: TopKind = kind("linear", |profile, leaves, _| least_squares(profile, leaves, false).into());
pub const ROBUST_LINEAR: TopKind =
    kind("robust_linear", |profile, leaves, _| least_squares(profile, leaves, true).into());
pub const RADIX: TopKind = kind("radix", |profile, leaves, _| across(prefix_range(profile), leaves).into());
pub const BALANCED_RADIX: TopKind = kind("bradix", |profile, leaves, _| balanced(profile, leaves).into());

/// Spreads `low..=high` evenly over `cells`, or over fewer if there are fewer values.
pub fn across((low, high): (u64, u64), cells: u32) -> Line {
    let scale = (u128::from(cells) << 64) / (u128::from(high - low) + 1);
    Line { low, span: high - low, scale: scale.try_into().unwrap_or(u64::MAX), first: 0 }
}

/// All the values that have the keys' common prefix.
pub fn prefix_range(profile: &Profile) -> (u64, u64) {
    let (low, high) = profile.ends();
    let free = u64::MAX.checked_shr((low ^ high).leading_zeros()).unwrap_or(0);
    (low & !free, high | free)
}

/// Fitted to the sample, and to the 0.01% of keys at each end unless `robust`. The sample would miss or overweigh them.
fn least_squares(profile: &Profile, leaves: u32, robust: bool) -> Line {
    let (len, origin) = (profile.len(), profile.ends().0);
    let tail = len / 10_000;
    let mut points: Vec<_> = profile.shares().map(|(key, share)| (distance(origin, key), share, 1.0)).collect();
    // Outwards in halving shares, so that a few far outliers count for just what they are.
    for count in (0..32).map(|shift| tail >> shift).take_while(|&count| count > 0 && !robust) {
        let weight = (count - count / 2) as f64 * profile.sample.len() as f64 / len as f64;
        for rank in [count * 3 / 4, len - 1 - count * 3 / 4] {
            points.push((distance(origin, profile.keys.at(rank)), rank as f64 / len as f64, weight));
        }
    }
    let (slope, offset) = regression::weighted_line(points.iter().copied());
    if slope == 0.0 {
        return across(profile.ends(), leaves);
    }
    // Where the line leaves zero. If that is below the least ordinal, it has climbed some leaves by there.
    let zero = i128::from(origin).saturating_sub((offset / slope) as i128);
    let low = zero.clamp(0, u64::MAX.into()) as u64;
    let first = ((-(zero.min(0) as f64) * slope * f64::from(leaves)) as u32).min(leaves - 1);
    let scale = ((slope * f64::from(leaves) * (1u128 << 64) as f64) as u64).max(1);
    let span = ((u128::from(leaves - first) << 64) - 1) / u128::from(scale);
    Line { low, span: span.min((u64::MAX - low).into()) as u64, scale, first }
}

/// Of the ranges of a power of two that start or end with the keys, the one that fills the leaves most evenly.
fn balanced(profile: &Profile, leaves: u32) -> Line {
    let (low, high) = profile.ends();
    let whole = u64::MAX.checked_shr((high - low).leading_zeros()).unwrap_or(0);
    let ranges = [whole, whole / 2].map(|span| [(low, low.saturating_add(span)), (high.saturating_sub(span), high)]);
    let crowding = |range: &(u64, u64)| {
        let line = across(*range, leaves.min(64));
        let mut counts = [0u64; 64];
        profile.sample.iter().step_by(4).for_each(|&key| counts[line.place(Native::best(), key).leaf] += 1);
        counts.iter().map(|count| count * count).sum::<u64>()
    };
    across(ranges.into_iter().flatten().min_by_key(crowding).unwrap_or((low, high)), leaves)
}
