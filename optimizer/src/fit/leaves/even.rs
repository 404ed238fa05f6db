//! Leaves of equal count.

use super::LeafKind;
use crate::fit::tops::stride;
use rmi_opt_runtime::internal::{Even, Leaves};
use rmi_opt_table::{AnyTop, Fields};

pub const EVEN: LeafKind = LeafKind {
    name: "even",
    cdfshop: false,
    needs_even_top: true,
    fit: |keys, top, leaves, _| {
        // A tree that drops its separators' low bits cannot tell apart keys that are closer than this.
        let grain = match top {
            AnyTop::Tree(tree) if tree.shift > 0 => 1 << tree.shift,
            _ => 0,
        };
        Even { stride: stride(keys.len(), leaves) as u32, grain }.into()
    },
    bytes: |_, _| Even::SCALAR_BYTES,
    operations: |_| 1.0,
    preview: |keys, visit| {
        Even { stride: stride(keys.len(), visit.leaves) as u32, grain: 0 }.guess(visit.place, visit.key)
    },
};
