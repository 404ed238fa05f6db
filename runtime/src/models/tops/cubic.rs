//! A monotone cubic.

use super::line::stretch;
use crate::isa::Isa;
use crate::models::math::hermite;
use crate::models::{Place, Top};

/// `scale` maps the span onto `0..2^32`, which times `unit` is `0..1`. The slopes are the curve's at each end.
#[derive(Clone, Copy, Debug)]
pub struct Cubic {
    pub low: u64,
    pub span: u64,
    pub scale: u64,
    pub unit: f64,
    pub first_slope: f64,
    pub last_slope: f64,
    pub leaves: u32,
}

impl Top for Cubic {
    #[inline(always)]
    fn place<I: Isa>(&self, _: I, key: u64) -> Place {
        // Steps of 2^-32 are coarse enough for rounding never to reverse one.
        let step = stretch(key, self.low, self.span, self.scale).leaf as u32;
        let t = f64::from(step) * self.unit;
        Place::of_share(hermite(t, self.first_slope, self.last_slope), self.leaves)
    }
}
