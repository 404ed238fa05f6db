//! Fitting: from a table and a family to parameters. The result depends on nothing else, not even the thread count.

mod cells;
mod eytzinger;
pub mod leaves;
pub mod pgm;
pub mod pieces;
pub mod radix_spline;
mod regression;
mod segments;
pub mod tops;

use crate::judge::read;
use crate::layer::{Layer, View, layer};
use crate::{Family, Profile};
use rmi_opt_runtime::v1::{Pgm, Pieces, RadixSpline};
use tops::AnyTop;

/// The layers of a model of `family`, which is not the bi-criteria PGM.
pub fn layers(profile: &Profile, family: Family) -> Vec<Layer> {
    let keys = profile.keys;
    vec![match family {
        Family::Binary | Family::Uniform | Family::BiCriteriaPgm => layer!(Plain {}),
        Family::Eytzinger => eytzinger::fit(keys),
        Family::Atomic { degree } => pieces::fit(keys, 1, degree..=degree),
        Family::KoUs { parts } => pieces::fit(keys, parts.into(), 1..=3),
        Family::Pgm { error } => pgm::fit(keys, error),
        Family::RadixSpline { error, bits } => radix_spline::fit(keys, error, bits),
        Family::Rmi { pair, leaves } => {
            let top = (pair.top.fit)(profile, leaves);
            let leaves = (pair.leaf.fit)(profile.keys, &AnyTop::of(&top), leaves);
            return vec![top, leaves];
        }
    }]
}

/// The leaves, parts or segments of a model's last level.
pub fn segments(family: Family, layers: &[Layer]) -> usize {
    if let Family::Rmi { leaves, .. } = family {
        return leaves as usize;
    }
    let layer = &layers[0];
    (Pieces::view(layer).map(|model| model.words.len() / Pieces::width(model.degree)))
        .or_else(|| Pgm::view(layer).map(|model| pgm::segments(&model)))
        .or_else(|| RadixSpline::view(layer).map(|model| model.ranks.len().saturating_sub(1)))
        .unwrap_or(0)
}

/// The operations in evaluating a model, given the segments of its last level and its bytes.
pub fn effort(profile: &Profile, family: Family, segments: usize, bytes: usize) -> f64 {
    match family {
        Family::Binary | Family::Uniform | Family::BiCriteriaPgm => 0.0,
        Family::Eytzinger => {
            let levels = libm::log2(profile.len() as f64);
            levels * (6.0 + read(profile.bytes()))
        }
        Family::Atomic { degree } => 24.0 + 4.0 * f64::from(degree),
        Family::KoUs { .. } => 40.0 + 2.0 * segments as f64,
        Family::Pgm { .. } => {
            let levels = 1.0 + (libm::log2(segments as f64 / Pgm::ROOT as f64) / 6.0).ceil().max(0.0);
            75.0 * levels + read(bytes) * 3.0
        }
        Family::RadixSpline { bits, .. } => {
            let steps = libm::log2(2.0 + 4.0 * segments as f64 / (1u64 << bits) as f64);
            100.0 + 10.0 * steps + read(bytes) * 3.0
        }
        Family::Rmi { pair, leaves } => {
            let top = (pair.top.effort)(profile, leaves);
            top + (pair.leaf.ops)(profile) + read((pair.leaf.bytes)(profile, leaves))
        }
    }
}
