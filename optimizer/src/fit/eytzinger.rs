//! The Eytzinger layout.

use crate::fit::arrays;
use crate::keys::Ordinals;
use rmi_opt_runtime::internal::Eytzinger;
use rmi_opt_table::{Arena, Keys};

pub fn fit<'a>(keys: Keys, arena: &'a Arena) -> Eytzinger<'a> {
    let depth = (keys.len() + 1).ilog2();
    let filled = keys.len() + 1 - (1 << depth);
    let tree = arrays::from_fn(keys.ordinal_bytes(), keys.len() + 1, &|node| {
        let Some(level) = node.checked_ilog2() else { return 0 };
        // The node's rank if the last level were full, less the missing nodes before it, which are every other one.
        let full = ((2 * (node - (1 << level)) + 1) << (depth - level)) - 1;
        keys.at(full - full.div_ceil(2).saturating_sub(filled))
    });
    Eytzinger { tree: arena.ints(tree) }
}
