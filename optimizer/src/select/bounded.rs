//! The smallest model whose bound is never wider than a given number of positions.

use crate::fit::MAX_ERROR;
use crate::judge::Judge;
use crate::model::{AnyLeaves, AnyModel};
use crate::{Family, MAX_LEAVES, Pair, Trained};
use rmi_opt_runtime::v2::Rmi;

/// The smallest model whose `search_bound` is at most `2 * error + 2` wide, for every key, stored or not.
pub fn smallest(judge: &Judge, error: u32) -> Trained {
    let (len, widest) = (judge.profile.len(), 2 * u64::from(error) + 2);
    if len as u64 <= widest {
        return judge.tuned(Family::Uniform);
    }
    // A PGM and a RadixSpline keep to the width by construction. The others are checked.
    let error = error.min(MAX_ERROR);
    let mut best = judge.tuned(Family::Pgm { error });
    let mut consider = |family, bytes: usize, narrow: &dyn Fn(&Trained) -> bool| {
        if bytes < best.bytes()
            && let model = judge.tuned(family)
            && model.bytes() < best.bytes()
            && narrow(&model)
        {
            best = model;
        }
    };
    consider(Family::RadixSpline { error, bits: 1 }, 0, &|_| true);

    let narrow_pieces = |model: &Trained| matches!(model.model(), AnyModel::Pieces(pieces) if pieces.heads().all(|head| 2 * u64::from(head.error) < widest));
    for degree in 1..=3 {
        consider(Family::Atomic { degree }, crate::fit::pieces::bytes(1, degree), &narrow_pieces);
    }
    for parts in 3..=20 {
        consider(Family::KoUs { parts }, crate::fit::pieces::bytes(parts.into(), 3), &narrow_pieces);
    }

    // Even leaves under a tree that drops no bits are one position narrower than their stride.
    let leaves = (len as u64 / (widest + 1) + 1).min(MAX_LEAVES.into()) as u32;
    for pair in Pair::all().filter(|pair| pair.leaf.needs_even_top) {
        consider(Family::Rmi { pair, leaves }, pair.bytes(judge.profile, leaves), &|model| {
            let AnyModel::Rmi(Rmi { leaves: AnyLeaves::Even(even), .. }) = model.model() else { return false };
            even.grain == 0 && u64::from(even.stride) <= widest + 1
        });
    }
    best
}
