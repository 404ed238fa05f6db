//! The monotone cubic through the end points.

use super::TopKind;
use super::line::across;
use crate::Profile;
use crate::fit::regression;
use crate::layer::{Layer, layer, view};
use rmi_opt_runtime::v1::math::distance;
use rmi_opt_runtime::v1::{Line, Place};

view!(Cubic { low, span, scale, unit, first_slope, last_slope, leaves });

pub const CUBIC: TopKind =
    TopKind { name: "cubic", cdfshop: true, even: false, fit, bytes: |_, _| 52, effort: |_, _| 28.0 };

fn fit(profile: &Profile, leaves: u32) -> Layer {
    let Line { low, span, scale, .. } = across(profile.ends(), u32::MAX);
    let unit = 1.0 / (Place::scaled(span, scale).leaf as f64 + 1.0);
    let points = profile.shares().map(|(key, share)| (distance(low, key) / (span as f64 + 1.0), share));
    let (first_slope, last_slope) = regression::end_slopes(points);
    layer!(Cubic { low, span, scale, unit, first_slope, last_slope, leaves })
}
