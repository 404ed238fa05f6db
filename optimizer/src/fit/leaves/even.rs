//! Leaves of equal count.

use super::LeafKind;
use crate::fit::tops::{AnyTop, stride};
use crate::layer::{layer, view};
use rmi_opt_runtime::v1::{Even, Leaves};

view!(Even { stride, grain });

pub const EVEN: LeafKind = LeafKind {
    name: "even",
    cdfshop: false,
    needs_even_top: true,
    fit: |keys, top, leaves| {
        let stride = stride(keys.len(), leaves) as u32;
        let grain = if let AnyTop::Tree(tree) = top
            && tree.shift > 0
        {
            1u64 << tree.shift
        } else {
            0
        };
        layer!(Even { stride, grain })
    },
    bytes: |_, _| 12,
    ops: |_| 1.0,
    preview: |keys, visit| {
        Even { stride: stride(keys.len(), visit.leaves) as u32, grain: 0 }.guess(visit.place, visit.key)
    },
};
