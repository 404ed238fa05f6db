//! A time in another unit than the keys'.

use numpy::npyffi::NPY_DATETIMEUNIT::{self, *};

/// A unit and its multiple, as in `15m`.
pub type Unit = (NPY_DATETIMEUNIT, i32);

/// The keys' steps in one of the queries', as a fraction in its lowest terms.
#[derive(Clone, Copy)]
pub struct Scale {
    times: i64,
    per: i64,
}

/// Whether a unit is one of the calendar, and its length: in months if it is, and else in attoseconds.
fn length((base, multiple): Unit) -> Option<(bool, i128)> {
    const SECOND: i128 = 10i128.pow(18);
    let each = match base {
        NPY_FR_Y => 12,
        NPY_FR_M | NPY_FR_as => 1,
        NPY_FR_W => 604_800 * SECOND,
        NPY_FR_D => 86_400 * SECOND,
        NPY_FR_h => 3600 * SECOND,
        NPY_FR_m => 60 * SECOND,
        NPY_FR_s | NPY_FR_ms | NPY_FR_us | NPY_FR_ns | NPY_FR_ps | NPY_FR_fs => {
            1000i128.pow(NPY_FR_as as u32 - base as u32)
        }
        NPY_FR_GENERIC => return None,
    };
    (multiple > 0).then_some((matches!(base, NPY_FR_Y | NPY_FR_M), each * i128::from(multiple)))
}

impl Scale {
    /// `None` if one unit is no fixed share of the other, as a day is not of a month.
    pub fn of(queries: Unit, keys: Unit) -> Option<Self> {
        let ((of_calendar, times), (keys_of_calendar, per)) = (length(queries)?, length(keys)?);
        let (mut common, mut rest) = (times, per);
        while rest > 0 {
            (common, rest) = (rest, common % rest);
        }
        let scale = Self { times: (times / common).try_into().ok()?, per: (per / common).try_into().ok()? };
        (of_calendar == keys_of_calendar).then_some(scale)
    }

    /// The whole steps of the keys' up to a time, and whether nothing is left over.
    #[inline(always)]
    pub fn floor(self, count: i64) -> (i128, bool) {
        let (scaled, per) = (i128::from(count) * i128::from(self.times), i128::from(self.per));
        match (self.times, self.per) {
            (_, 1) => (scaled, true),
            (1, per) => (count.div_euclid(per).into(), count % per == 0),
            _ => (scaled.div_euclid(per), scaled % per == 0),
        }
    }
}
