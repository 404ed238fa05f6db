//! Counts of one unit of time as counts of another.

/// The new steps in one old step, as a fraction in its lowest terms.
#[derive(Clone, Copy)]
pub struct Scale {
    times: i128,
    per: i128,
}

impl Scale {
    pub(crate) fn new(times: i128, per: i128) -> Self {
        let (mut common, mut rest) = (times, per);
        while rest > 0 {
            (common, rest) = (rest, common % rest);
        }
        Self { times: times / common, per: per / common }
    }

    /// Whether the two units are one.
    pub(crate) fn is_one(self) -> bool {
        self.times == self.per
    }

    /// What [`Scale::floor`] leaves over, as a share of the second number.
    pub(crate) fn rest(self, count: i128) -> (i128, i128) {
        (count.saturating_mul(self.times).rem_euclid(self.per), self.per)
    }

    /// The new steps in `count` old steps, as a float.
    pub(crate) fn roughly(self, count: i128) -> f64 {
        count as f64 * self.times as f64 / self.per as f64
    }

    /// The whole new steps in `count` old steps, and whether nothing is left over.
    #[inline(always)]
    pub fn floor(self, count: i128) -> (i128, bool) {
        // Arithmetic in 64 bits is several times as fast.
        match (i64::try_from(count), i64::try_from(self.times), i64::try_from(self.per)) {
            (Ok(count), Ok(times), Ok(1)) => (i128::from(count) * i128::from(times), true),
            (Ok(count), Ok(1), Ok(per)) => (count.div_euclid(per).into(), count % per == 0),
            _ => {
                let scaled = count.saturating_mul(self.times);
                (scaled.div_euclid(self.per), scaled % self.per == 0)
            }
        }
    }
}
