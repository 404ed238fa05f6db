//! The monotone cubic through the end points.

use super::TopKind;
use super::line::across;
use crate::fit::{Effort, regression};
use crate::keys::Profile;
use rmi_opt_runtime::internal::math::distance;
use rmi_opt_runtime::internal::{Cubic, Line, Place};
use rmi_opt_table::Fields;

pub const CUBIC: TopKind = TopKind {
    name: "cubic",
    cdfshop: true,
    even: false,
    fit: |profile, leaves, _| fit(profile, leaves).into(),
    bytes: |_, _| Cubic::SCALAR_BYTES,
    effort: |_, _| Effort::operations(28.0),
};

fn fit(profile: &Profile, leaves: u32) -> Cubic {
    let Line { low, span, scale, .. } = across(profile.ends(), u32::MAX);
    let unit = 1.0 / (Place::scaled(span, scale).leaf as f64 + 1.0);
    let points = profile.shares().map(|(key, share)| (distance(low, key) / (span as f64 + 1.0), share));
    let (first_slope, last_slope) = regression::end_slopes(points);
    Cubic { low, span, scale, unit, first_slope, last_slope, leaves }
}
