//! The tops that are fitted distribution functions. Their slopes are never negative, so they never fall.

use super::TopKind;
use crate::Profile;
use crate::fit::regression;
use crate::layer::{Layer, layer, view};
use rmi_opt_runtime::v1::math::{distance, log2};

view!(LogLinear { low, slope, offset, leaves });
view!(Normal { low, slope, offset, leaves });
view!(LogNormal { low, slope, offset, leaves });

const fn kind(name: &'static str, fit: fn(&Profile, u32) -> Layer, effort: fn(&Profile, u32) -> f64) -> TopKind {
    TopKind { name, cdfshop: true, even: false, fit, bytes: |_, _| 28, effort }
}

pub const LOG_LINEAR: TopKind = kind("loglinear", log_linear, |_, _| 55.0);
pub const NORMAL: TopKind = kind("normal", normal, |_, _| 65.0);
pub const LOG_NORMAL: TopKind = kind("lognormal", log_normal, |_, _| 85.0);

fn log_linear(profile: &Profile, leaves: u32) -> Layer {
    let low = profile.ends().0;
    let points: Vec<_> = profile.shares().map(|(key, share)| (distance(low, key), libm::log2(share))).collect();
    let (slope, offset) = regression::line(points.iter().copied());
    layer!(LogLinear { low, slope, offset, leaves })
}

/// The slope and offset that give `value` of the sample a mean of zero and a deviation of one.
fn standardise(profile: &Profile, value: impl Fn(u64) -> f64) -> (f64, f64) {
    let values: Vec<f64> = profile.sample.iter().map(|&key| value(key)).collect();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let variance = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / values.len() as f64;
    let slope = if variance > 0.0 { 1.0 / variance.sqrt() } else { 0.0 };
    (slope, -mean * slope)
}

fn normal(profile: &Profile, leaves: u32) -> Layer {
    let low = profile.ends().0;
    let (slope, offset) = standardise(profile, |key| distance(low, key));
    layer!(Normal { low, slope, offset, leaves })
}

fn log_normal(profile: &Profile, leaves: u32) -> Layer {
    let low = profile.ends().0;
    let (slope, offset) = standardise(profile, |key| log2(distance(low, key) + 1.0));
    layer!(LogNormal { low, slope, offset, leaves })
}
