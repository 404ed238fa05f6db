//! The tops that look the key's bin up in a table: CDFShop's radix tables, and the equalizers.

use super::TopKind;
use super::line::{across, prefix_range};
use crate::fit::{Effort, arrays, cells};
use crate::keys::Profile;
use rmi_opt_runtime::internal::{Equalizer, Equalizer2, Line};
use rmi_opt_table::{AnyTop, Arena, Array, Fields};

/// `$bins` and `$range` give the number of bins and the keys that they cover.
macro_rules! kind {
    ($name:literal, $cdfshop:literal, $range:expr, $bins:expr) => {
        TopKind {
            name: $name,
            cdfshop: $cdfshop,
            even: false,
            fit: |profile, leaves, arena| fit(profile, $range(profile), $bins(leaves), leaves, arena).into(),
            bytes: |profile, leaves| {
                Equalizer::SCALAR_BYTES + table_bytes(useful($range(profile), $bins(leaves)), leaves)
            },
            effort: |profile, leaves| {
                Effort::operations(10.0) + Effort::read(table_bytes(useful($range(profile), $bins(leaves)), leaves))
            },
        }
    };
}

pub const RADIX8: TopKind = kind!("radix8", true, prefix_range, |_| 1 << 8);
pub const RADIX18: TopKind = kind!("radix18", true, prefix_range, |_| 1 << 18);
pub const RADIX22: TopKind = kind!("radix22", true, prefix_range, |_| 1 << 22);
pub const RADIX26: TopKind = kind!("radix26", true, prefix_range, |_| 1 << 26);
pub const RADIX28: TopKind = kind!("radix28", true, prefix_range, |_| 1 << 28);
pub const EQUALIZER: TopKind = kind!("equalizer", false, core, |leaves| leaves / 16 + 2);
pub const EQUALIZER_WIDE: TopKind = kind!("equalizer_wide", false, core, |leaves| leaves / 2 + 2);

pub const EQUALIZER2: TopKind = TopKind {
    name: "equalizer2",
    cdfshop: false,
    even: false,
    fit: |profile, leaves, arena| fit_twice(profile, leaves, arena).into(),
    bytes: |profile, leaves| {
        let (bins, cells) = two_levels(profile, leaves);
        Equalizer2::SCALAR_BYTES + table_bytes(bins, cells) + table_bytes(cells, leaves)
    },
    effort: |profile, leaves| {
        let (bins, cells) = two_levels(profile, leaves);
        Effort::operations(17.0) + Effort::read(table_bytes(bins, cells)) + Effort::read(table_bytes(cells, leaves))
    },
};

fn core(profile: &Profile) -> (u64, u64) {
    profile.core
}

/// No more bins than there are values.
fn useful((low, high): (u64, u64), bins: u32) -> u32 {
    (high - low).saturating_add(1).min(bins.into()) as u32
}

fn table_bytes(bins: u32, leaves: u32) -> usize {
    (bins as usize + 1) * arrays::width_for(leaves)
}

fn two_levels(profile: &Profile, leaves: u32) -> (u32, u32) {
    (useful(profile.core, leaves / 8 + 2), leaves / 3 + 2)
}

/// Each bin's first leaf, in proportion to the keys before it. The last bin always has a leaf, so no key lands past it.
fn share_out(profile: &Profile, top: AnyTop, bins: u32, leaves: u32) -> Array {
    let share = f64::from(leaves) / profile.len() as f64;
    let first_leaf = |rank: u32| ((f64::from(rank) * share + 0.5) as u32).min(leaves - 1);
    cells::narrow_table(profile.keys, &cells::ByLeaf { top: &top, shift: 0 }, bins as usize, leaves, first_leaf)
}

fn fit<'a>(profile: &Profile, range: (u64, u64), bins: u32, leaves: u32, arena: &'a Arena) -> Equalizer<'a> {
    let bins = useful(range, bins);
    let line @ Line { low, span, scale, .. } = across(range, bins);
    Equalizer { low, span, scale, bins: arena.ints(share_out(profile, line.into(), bins, leaves)) }
}

fn fit_twice<'a>(profile: &Profile, leaves: u32, arena: &'a Arena) -> Equalizer2<'a> {
    let (bins, cells) = two_levels(profile, leaves);
    let first @ Equalizer { low, span, scale, bins } = fit(profile, profile.core, bins, cells, arena);
    Equalizer2 { low, span, scale, bins, cells: arena.ints(share_out(profile, first.into(), cells, leaves)) }
}
