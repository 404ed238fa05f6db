//! Leaves that store only their first rank.

use super::{LeafKind, Visit};
use crate::fit::cells::{self, ByLeaf};
use rmi_opt_runtime::internal::{Compact, Compact16, Leaves, Place};
use rmi_opt_table::{AnyTop, Arena, Array, Keys};

pub const COMPACT: LeafKind = LeafKind {
    name: "compact",
    cdfshop: false,
    needs_even_top: false,
    fit: |keys, top, leaves, arena| Compact { ranks: arena.slice(first_ranks(keys, top, leaves, 1)) }.into(),
    bytes: |_, leaves| size_of::<u32>() * (leaves as usize + 1),
    operations: |_| 7.0,
    preview,
};

pub const COMPACT16: LeafKind = LeafKind {
    name: "compact16",
    cdfshop: false,
    needs_even_top: false,
    fit: |keys, top, leaves, arena| fit16(keys, top, leaves, arena).into(),
    bytes: |profile, leaves| {
        let bases = if needs_bases(profile.keys) { (leaves as usize).div_ceil(Compact16::BLOCK) + 1 } else { 0 };
        size_of::<u16>() * (leaves as usize + 1) + size_of::<u32>() * bases
    },
    operations: |profile| if needs_bases(profile.keys) { 13.0 } else { 7.0 },
    preview: |keys, visit| {
        // In a block too crowded for 16 bits, most guesses are nowhere near.
        let crowded = visit.ranks.len() * Compact16::BLOCK > 2 * usize::from(u16::MAX) && needs_bases(keys);
        if crowded { keys.len() + preview(keys, visit) } else { preview(keys, visit) }
    },
};

fn needs_bases(keys: Keys) -> bool {
    keys.len() > usize::from(u16::MAX)
}

/// The first rank of each `block` leaves.
fn first_ranks(keys: Keys, top: &AnyTop, leaves: u32, block: usize) -> Array {
    cells::table(keys, &ByLeaf { top, shift: block.ilog2() }, (leaves as usize).div_ceil(block), None, |rank| rank)
}

fn fit16<'a>(keys: Keys, top: &AnyTop, leaves: u32, arena: &'a Arena) -> Compact16<'a> {
    let ranks = arena.slice(cells::table(keys, &ByLeaf { top, shift: 0 }, leaves as usize, None, |rank| rank as u16));
    let bases = if needs_bases(keys) { arena.slice(first_ranks(keys, top, leaves, Compact16::BLOCK)) } else { &[] };
    Compact16 { ranks, bases }
}

fn preview(_: Keys, visit: &Visit) -> usize {
    let ranks = [visit.ranks.start as u32, visit.ranks.end as u32];
    Compact { ranks: &ranks }.guess(Place { leaf: 0, ..visit.place }, visit.key)
}
