//! The tops that look the key's bin up in a table: CDFShop's radix tables, and the equalizers.

use super::TopKind;
use super::line::{across, prefix_range};
use crate::Profile;
use crate::fit::cells;
use crate::judge::read;
use crate::layer::{Layer, Words, layer, view};
use rmi_opt_runtime::v1::{Equalizer, Line, Top};

view!(Equalizer<'a> { low, span, scale, bins });
view!(Equalizer2<'a> { low, span, scale, bins, cells });

/// `$bins` and `$range` give the number of bins and the keys that they cover.
macro_rules! kind {
    ($name:literal, $cdfshop:literal, $range:expr, $bins:expr) => {
        TopKind {
            name: $name,
            cdfshop: $cdfshop,
            even: false,
            fit: |profile, leaves| fit(profile, $range(profile), $bins(leaves), leaves),
            bytes: |profile, leaves| 24 + table_bytes(useful($range(profile), $bins(leaves)), leaves),
            effort: |profile, leaves| 10.0 + read(table_bytes(useful($range(profile), $bins(leaves)), leaves)),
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
    fit: fit_twice,
    bytes: |profile, leaves| {
        let (bins, cells) = two_levels(profile, leaves);
        24 + table_bytes(bins, cells) + table_bytes(cells, leaves)
    },
    effort: |profile, leaves| {
        let (bins, cells) = two_levels(profile, leaves);
        17.0 + read(table_bytes(bins, cells)) + read(table_bytes(cells, leaves))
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
    (bins as usize + 1) * Words::width_for(leaves)
}

fn two_levels(profile: &Profile, leaves: u32) -> (u32, u32) {
    (useful(profile.core, leaves / 8 + 2), leaves / 3 + 2)
}

/// Each bin's first leaf, in proportion to the keys before it. The last bin always has a leaf, so no key lands past it.
fn share_out(profile: &Profile, top: impl Top + Sync, bins: u32, leaves: u32) -> Words {
    let (share, width) = (f64::from(leaves) / profile.len() as f64, Words::width_for(leaves));
    let first_leaf = |rank: u32| ((f64::from(rank) * share + 0.5) as u32).min(leaves - 1);
    let mut table = cells::table(profile.keys, &cells::ByLeaf(top, 0), (bins as usize, width), first_leaf);
    crate::layer::with_words!(&mut table, entries => entries[bins as usize] = leaves as _);
    table
}

fn fit(profile: &Profile, range: (u64, u64), bins: u32, leaves: u32) -> Layer {
    let bins = useful(range, bins);
    let line @ Line { low, span, scale, .. } = across(range, bins);
    let bins = share_out(profile, line, bins, leaves);
    layer!(Equalizer { low, span, scale, bins })
}

fn fit_twice(profile: &Profile, leaves: u32) -> Layer {
    let (bins, cells) = two_levels(profile, leaves);
    let line @ Line { low, span, scale, .. } = across(profile.core, bins);
    let bins = share_out(profile, line, bins, cells);
    let cells = share_out(profile, Equalizer { low, span, scale, bins: bins.ints() }, cells, leaves);
    layer!(Equalizer2 { low, span, scale, bins, cells })
}
