//! Fitting: from a table and a family to parameters. The result depends on nothing else, not even the thread count.

/// Makes a constant of the named ways of fitting, from either list of the catalog.
macro_rules! kinds {
    ($any:ident, $list:ident, $kind:ident; $($type:ident $(<$life:lifetime>)? { $($field:ident),* }: $($name:path),+;)*) => {
        /// Every one there is.
        pub const $list: &[&$kind] = &[$($(&$name),+),*];
    };
}

mod arrays;
pub mod cells;
mod effort;
mod eytzinger;
mod family;
mod layers;
pub mod leaves;
mod pair;
pub mod pgm;
pub mod pieces;
pub mod radix_spline;
mod regression;
mod segments;
pub mod tops;

pub use effort::Effort;
pub use family::{Family, MAX_ERROR};
pub use layers::Layers;
pub use pair::{MAX_LEAVES, Pair};

use crate::keys::Profile;
use rmi_opt_runtime::internal::{Pgm, Plain, Rmi};
use rmi_opt_table::{AnyModel, Parameters};

/// Fits a model of `family`, which is not the bi-criteria PGM.
pub fn parameters(profile: &Profile, family: Family) -> Parameters {
    let keys = profile.keys;
    Parameters::new(|arena| match family {
        Family::Binary | Family::Uniform | Family::BiCriteriaPgm => AnyModel::Plain(Plain {}),
        Family::Eytzinger => AnyModel::Eytzinger(eytzinger::fit(keys, arena)),
        Family::Atomic { degree } => AnyModel::Pieces(pieces::fit(keys, 1, degree..=degree, arena)),
        Family::KoUs { parts } => AnyModel::Pieces(pieces::fit(keys, parts.into(), 1..=3, arena)),
        Family::Pgm { error } => AnyModel::Pgm(pgm::fit(keys, error, arena)),
        Family::RadixSpline { error, bits } => AnyModel::RadixSpline(radix_spline::fit(keys, error, bits, arena)),
        Family::Rmi { pair, leaves } => {
            let top = (pair.top.fit)(profile, leaves, arena);
            AnyModel::Rmi(Rmi { top, leaves: (pair.leaf.fit)(keys, &top, leaves, arena) })
        }
    })
}

/// The leaves, parts or segments of a model's last level.
pub fn branching_factor(family: Family, model: &AnyModel) -> usize {
    match (family, model) {
        (Family::Rmi { leaves, .. }, _) => leaves as usize,
        (_, AnyModel::Pieces(pieces)) => pieces.heads().count().saturating_sub(1),
        (_, AnyModel::Pgm(model)) => pgm::segments(model),
        (_, AnyModel::RadixSpline(spline)) => spline.ranks.len().saturating_sub(1),
        (_, AnyModel::Rmi(_) | AnyModel::Plain(_) | AnyModel::Eytzinger(_)) => 0,
    }
}

/// The work in a guess, given the segments of the model's last level and its bytes.
pub fn effort(profile: &Profile, family: Family, segments: usize, bytes: usize) -> Effort {
    let segments = segments as f64;
    match family {
        Family::Binary | Family::Uniform | Family::BiCriteriaPgm => Effort::default(),
        Family::Eytzinger => {
            let levels = (0..=profile.len().ilog2()).map(|level| Effort::read(profile.bytes() >> level));
            levels.map(|read| read + Effort::operations(6.0)).sum()
        }
        Family::Atomic { degree } => Effort::operations(24.0 + 4.0 * f64::from(degree)),
        Family::KoUs { .. } => Effort::operations(40.0 + 2.0 * segments),
        Family::Pgm { .. } => {
            let levels = 1.0 + (libm::log2(segments / Pgm::ROOT as f64) / 6.0).ceil().max(0.0);
            Effort::operations(75.0 * levels) + Effort::read(bytes) * 3.0
        }
        Family::RadixSpline { bits, .. } => {
            let steps = libm::log2(2.0 + 4.0 * segments / (1u64 << bits) as f64);
            Effort::operations(100.0 + 10.0 * steps) + Effort::read(bytes) * 3.0
        }
        Family::Rmi { pair, leaves } => pair.effort(profile, leaves),
    }
}
