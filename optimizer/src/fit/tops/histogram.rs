//! Bins of equal count.

use super::TopKind;
use crate::Profile;
use crate::judge::read;
use crate::layer::{Layer, Words, layer, view};

view!(Histogram<'a> { pivots });

pub const HISTOGRAM: TopKind = TopKind { name: "histogram", cdfshop: true, even: false, fit, bytes, effort };

fn bytes(profile: &Profile, leaves: u32) -> usize {
    (leaves as usize + 1) * profile.identity.key_type.bytes()
}

fn effort(profile: &Profile, leaves: u32) -> f64 {
    45.0 + 8.0 * libm::log2(f64::from(leaves)) + read(bytes(profile, leaves)) * 4.0
}

fn fit(profile: &Profile, leaves: u32) -> Layer {
    let (keys, len) = (profile.keys, profile.len() as u64);
    let pivot = |i: usize| keys.at((i as u64 * len / u64::from(leaves)).min(len - 1) as usize);
    let pivots = Words::from_fn(keys.key_type().bytes(), leaves as usize + 1, pivot);
    layer!(Histogram { pivots })
}
