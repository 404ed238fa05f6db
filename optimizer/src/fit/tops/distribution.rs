//! The tops that are fitted distribution functions. Their slopes are never negative, so they never fall.

use super::TopKind;
use crate::fit::{Effort, regression};
use crate::keys::Profile;
use rmi_opt_runtime::internal::math::{distance, log2};
use rmi_opt_runtime::internal::{LogLinear, LogNormal, Normal};
use rmi_opt_table::Fields;

macro_rules! kind {
    ($name:literal, $type:ident, $fit:ident, $operations:literal) => {
        TopKind {
            name: $name,
            cdfshop: true,
            even: false,
            fit: |profile, leaves, _| $fit(profile, leaves).into(),
            bytes: |_, _| $type::SCALAR_BYTES,
            effort: |_, _| Effort::operations($operations),
        }
    };
}

pub const LOG_LINEAR: TopKind = kind!("loglinear", LogLinear, log_linear, 55.0);
pub const NORMAL: TopKind = kind!("normal", Normal, normal, 65.0);
pub const LOG_NORMAL: TopKind = kind!("lognormal", LogNormal, log_normal, 85.0);

fn log_linear(profile: &Profile, leaves: u32) -> LogLinear {
    let low = profile.ends().0;
    let points: Vec<_> = profile.shares().map(|(key, share)| (distance(low, key), libm::log2(share))).collect();
    let (slope, offset) = regression::line(points.iter().copied());
    LogLinear { low, slope, offset, leaves }
}

/// The slope and offset that give `value` of the sample a mean of zero and a deviation of one.
fn standardise(profile: &Profile, value: impl Fn(u64) -> f64) -> (f64, f64) {
    let values: Vec<f64> = profile.sample.iter().map(|&key| value(key)).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / values.len() as f64;
    let slope = if variance > 0.0 { 1.0 / variance.sqrt() } else { 0.0 };
    (slope, -mean * slope)
}

fn normal(profile: &Profile, leaves: u32) -> Normal {
    let low = profile.ends().0;
    let (slope, offset) = standardise(profile, |key| distance(low, key));
    Normal { low, slope, offset, leaves }
}

fn log_normal(profile: &Profile, leaves: u32) -> LogNormal {
    let low = profile.ends().0;
    let (slope, offset) = standardise(profile, |key| log2(distance(low, key) + 1.0));
    LogNormal { low, slope, offset, leaves }
}
