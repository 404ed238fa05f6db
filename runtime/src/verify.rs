//! Holding a model to its whole table.

use crate::isa::Native;
use crate::key::Repr;
use crate::model::Predict;
use crate::table::Table;
use crate::v2::{Search, Spec};
use core::ops::Range;

/// The first of `positions` whose key, or the next value above it, has a lower bound that the model does not cover.
///
/// Every final search is exact if the model's bound is, and a bound that holds at both ends of a gap between keys
/// holds within it by the way that each family is built.
pub fn first_uncovered<M: Predict, T: Table>(spec: Spec<M>, table: T, positions: Range<usize>) -> Option<usize> {
    let isa = Native::best();
    let covers = |key: T::Key, answer: usize| {
        if matches!(spec.single, Search::Direct) && !T::Key::WIDE {
            return spec.guess(isa, key) == answer;
        }
        let bound = spec.bound(isa, key);
        bound.start <= answer && answer <= bound.end
    };
    for at in positions {
        let key = table.get(at)?;
        let (before, after) = (table.get(at.wrapping_sub(1)), table.get(at + 1));
        let above = key.successor().filter(|&above| after.is_none_or(|after| above < after));
        let sound = (before == Some(key) || covers(key, at))
            && above.is_none_or(|above| covers(above, at + 1))
            && (before.is_some() || covers(T::Key::LOWEST, 0))
            && (after.is_some() || above.is_none() || covers(T::Key::HIGHEST, at + 1));
        if !sound {
            return Some(at);
        }
    }
    None
}
