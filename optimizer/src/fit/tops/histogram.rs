//! Bins of equal count.

use super::TopKind;
use crate::fit::{Effort, arrays};
use crate::keys::{Ordinals, Profile};
use rmi_opt_runtime::internal::Histogram;
use rmi_opt_table::{AnyTop, Arena};

pub const HISTOGRAM: TopKind = TopKind { name: "histogram", cdfshop: true, even: false, fit, bytes, effort };

fn bytes(profile: &Profile, leaves: u32) -> usize {
    (leaves as usize + 1) * profile.keys.ordinal_bytes()
}

fn effort(profile: &Profile, leaves: u32) -> Effort {
    Effort::operations(45.0 + 8.0 * libm::log2(f64::from(leaves))) + Effort::read(bytes(profile, leaves)) * 4.0
}

fn fit<'a>(profile: &Profile, leaves: u32, arena: &'a Arena) -> AnyTop<'a> {
    let (keys, len) = (profile.keys, profile.len() as u64);
    let pivot = |i: usize| keys.at((i as u64 * len / u64::from(leaves)).min(len - 1) as usize);
    let pivots = arrays::from_fn(keys.ordinal_bytes(), leaves as usize + 1, &pivot);
    Histogram { pivots: arena.ints(pivots) }.into()
}
