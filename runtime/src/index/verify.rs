//! Holding a model to its whole table.

use crate::isa::{Native, Task};
use crate::keys::{KeyView, Repr};
use crate::models::Predict;
use crate::search::{Descent, Search, Spec};
use core::ops::Range;

/// The first of `positions` whose key, or the next value above it, has a lower bound that the model does not cover.
///
/// Every final search is exact if the model's bound is, and a bound that holds at both ends of a gap between keys
/// holds within it by the way that each family is built. Packed keys are searched for.
pub fn first_uncovered<M: Predict, T: KeyView>(spec: Spec<M>, table: T, positions: Range<usize>) -> Option<usize> {
    let isa = Native::best();
    let covers = |query: T::Key, answer: usize| {
        if let Some(packing) = table.packing() {
            return Descent::<_, false> { packing, guess: spec.guess(isa, query), query }.run(isa) == answer;
        } else if matches!(spec.single, Search::Direct) && !T::Key::WIDE {
            return spec.guess(isa, query) == answer;
        }
        let bound = spec.bound(isa, query);
        bound.start <= answer && answer <= bound.end
    };
    let mut keys = table.keys(positions.start.saturating_sub(1)..positions.end + 1);
    let mut before = if positions.start > 0 { keys.next() } else { None };
    let mut after = keys.next();
    for at in positions {
        let Some(key) = after else { return Some(at) };
        after = keys.next();
        let above = key.successor().filter(|&above| after.is_none_or(|after| above < after));
        let sound = (before == Some(key) || covers(key, at))
            && above.is_none_or(|above| covers(above, at + 1))
            && (before.is_some() || covers(T::Key::LOWEST, 0))
            && (after.is_some() || above.is_none() || covers(T::Key::HIGHEST, at + 1));
        if !sound {
            return Some(at);
        }
        before = Some(key);
    }
    None
}
