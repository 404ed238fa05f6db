//! The smallest model whose bound is never wider than a given number of positions.

use crate::fit::{Family, MAX_ERROR, MAX_LEAVES, Pair, pieces};
use crate::judge::{Judge, Trained};
use crate::{Cure, Error};
use rmi_opt_runtime::internal::Rmi;
use rmi_opt_table::{AnyLeaves, AnyModel, AnyTop};

/// The smallest model whose `search_bound` is at most `2 * error + 2` wide, for every key, stored or not.
pub fn smallest(judge: &Judge, error: u32) -> Result<Trained, Error> {
    let (keys, widest) = (judge.profile.keys, 2 * u64::from(error) + 2);
    if !keys.key_type().is_wide() || keys.len() as u64 <= widest {
        return Ok(smallest_for_ordinals(judge, error));
    }
    // A wide key's bound joins the bounds of two ordinals. The keys that share the first ordinal lie between them.
    let (mut longest, mut start) = (1, 0);
    for position in 1..keys.len() {
        start = if keys.at(position) == keys.at(start) { start } else { position };
        longest = longest.max((position + 1 - start) as u64);
    }
    let least = longest.div_ceil(2) + 1;
    match u64::from(error).checked_sub(least) {
        Some(spare) => Ok(smallest_for_ordinals(judge, (spare / 2) as u32)),
        None => Err(Error::Unmet(
            format!("a model sees 64 bits of these keys, and up to {longest} of them share those"),
            Cure::MaxError(least),
        )),
    }
}

fn smallest_for_ordinals(judge: &Judge, error: u32) -> Trained {
    let (len, widest) = (judge.profile.len(), 2 * u64::from(error) + 2);
    if len as u64 <= widest {
        return judge.fit(Family::Uniform.into());
    }
    // A PGM and a RadixSpline keep to the width by construction. The others are checked.
    let error = error.min(MAX_ERROR);
    let mut best = judge.fit(Family::Pgm { error }.into());
    let mut consider = |family: Family, bytes: usize, narrow: &dyn Fn(&Trained) -> bool| {
        if bytes < best.bytes()
            && let model = judge.fit(family.into())
            && model.bytes() < best.bytes()
            && narrow(&model)
        {
            best = model;
        }
    };
    consider(Family::RadixSpline { error, bits: 1 }, 0, &|_| true);

    let narrow_pieces = |model: &Trained| matches!(model.model(), AnyModel::Pieces(pieces) if pieces.heads().all(|head| 2 * u64::from(head.error) < widest));
    for degree in 1..=3 {
        consider(Family::Atomic { degree }, pieces::bytes(1, degree), &narrow_pieces);
    }
    for parts in 3..=20 {
        consider(Family::KoUs { parts }, pieces::bytes(parts.into(), 3), &narrow_pieces);
    }

    // Even leaves under a tree that drops no bits are one position narrower than their stride.
    let leaves = (len as u64 / (widest + 1) + 1).min(MAX_LEAVES.into()) as u32;
    for pair in Pair::all().filter(|pair| pair.leaf.needs_even_top) {
        consider(Family::Rmi { pair, leaves }, pair.bytes(judge.profile, leaves), &|model| {
            let AnyModel::Rmi(Rmi { top: AnyTop::Tree(_), leaves: AnyLeaves::Even(even) }) = model.model() else {
                return false;
            };
            even.grain == 0 && u64::from(even.stride) <= widest + 1
        });
    }
    best
}
