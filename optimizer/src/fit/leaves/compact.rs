//! Leaves that store only their first rank.

use super::{LeafKind, Visit};
use crate::Keys;
use crate::fit::cells::{self, ByLeaf};
use crate::fit::tops::AnyTop;
use crate::layer::{Field, Layer, Words, layer, view};
use rmi_opt_runtime::v1::{Compact, Compact16, Leaves, Place};

view!(Compact<'a> { ranks });
view!(Compact16<'a> { ranks, bases });

pub const COMPACT: LeafKind = LeafKind {
    name: "compact",
    cdfshop: false,
    needs_even_top: false,
    fit: |keys, top, leaves| {
        let ranks = first_ranks(keys, top, leaves, 1, 4);
        layer!(Compact { ranks })
    },
    bytes: |_, leaves| 4 * (leaves as usize + 1),
    ops: |_| 7.0,
    preview,
};

pub const COMPACT16: LeafKind = LeafKind {
    name: "compact16",
    cdfshop: false,
    needs_even_top: false,
    fit: fit16,
    bytes: |profile, leaves| {
        let bases = if needs_bases(profile.keys) { (leaves as usize).div_ceil(Compact16::BLOCK) + 1 } else { 0 };
        2 * (leaves as usize + 1) + 4 * bases
    },
    ops: |profile| if needs_bases(profile.keys) { 17.0 } else { 7.0 },
    preview: |keys, visit| {
        // In a block too crowded for 16 bits, most guesses are nowhere near.
        let crowded = visit.ranks.len() * Compact16::BLOCK > 2 * usize::from(u16::MAX) && needs_bases(keys);
        if crowded { keys.len() + preview(keys, visit) } else { preview(keys, visit) }
    },
};

fn needs_bases(keys: Keys) -> bool {
    keys.len() > usize::from(u16::MAX)
}

/// The low `width` bytes of the first rank of each `block` leaves.
fn first_ranks(keys: Keys, top: &AnyTop, leaves: u32, block: usize, width: usize) -> Field {
    let (shape, shift) = (((leaves as usize).div_ceil(block), width), block.ilog2());
    Field::Slice(cells::table(keys, &ByLeaf(*top, shift), shape, |rank| rank))
}

fn fit16(keys: Keys, top: &AnyTop, leaves: u32) -> Layer {
    let ranks = first_ranks(keys, top, leaves, 1, 2);
    let bases = match needs_bases(keys) {
        true => first_ranks(keys, top, leaves, Compact16::BLOCK, 4),
        false => Field::Slice(Words::zeroed(4, 0)),
    };
    layer!(Compact16 { ranks, bases })
}

fn preview(_: Keys, visit: &Visit) -> usize {
    let ranks = [visit.ranks.start as u32, visit.ranks.end as u32];
    Compact { ranks: &ranks }.guess(Place { leaf: 0, ..visit.place }, visit.key)
}
