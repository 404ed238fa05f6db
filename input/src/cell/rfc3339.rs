//! The one spelling of a time that programs write. It is read at fixed places, far sooner than by trying formats.

use super::number::plain_number;
use super::time::{Moment, NANOS};
use chrono::NaiveDate;

impl Moment {
    /// `2024-01-31`, perhaps with `T12:30:00`, up to nine digits of a fraction, and `Z` or `+01:00`.
    pub(crate) fn of_rfc3339(text: &[u8]) -> Option<Self> {
        let two = |tens, ones| plain_number(&[tens, ones]).map(|number| number as u32);
        let (&[c0, c1, y0, y1, b'-', m0, m1, b'-', d0, d1], rest) = text.split_first_chunk()? else { return None };
        let date = NaiveDate::from_ymd_opt((two(c0, c1)? * 100 + two(y0, y1)?) as i32, two(m0, m1)?, two(d0, d1)?)?;
        let (time, days, rest) = match *rest {
            [] => (date.and_hms_opt(0, 0, 0)?, 1, rest),
            [b'T' | b' ', h0, h1, b':', m0, m1, b':', s0, s1, ref rest @ ..] => {
                (date.and_hms_opt(two(h0, h1)?, two(m0, m1)?, two(s0, s1)?)?, 0, rest)
            }
            _ => return None,
        };
        let (fraction, zone) = match rest {
            [b'.', rest @ ..] => {
                let (digits, zone) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
                (10u64.pow(9usize.checked_sub(digits.len())? as u32) * plain_number(digits)?, zone)
            }
            _ => (0, rest),
        };
        let offset = match *zone {
            [] | [b'Z'] => 0,
            [sign @ (b'+' | b'-'), h0, h1, b':', m0 @ ..=b'5', m1] => {
                let minutes = two(h0, h1).filter(|&hours| hours < 24)? * 60 + two(m0, m1)?;
                minutes as i32 * if sign == b'+' { 60 } else { -60 }
            }
            _ => return None,
        };
        let nanos = i128::from(time.and_utc().timestamp() - i64::from(offset)) * NANOS + i128::from(fraction);
        Some(Self { days, ..Self::at(nanos, (!zone.is_empty()).then_some(offset)) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rmi_opt_table::Dates;

    #[test]
    fn what_it_reads_is_what_the_formats_give() {
        let (mut random, mut read) = (fastrand::Rng::with_seed(3339), 0);
        let samples =
            ["2024-02-29", "0069-12-31 23:59:59", "1969-01-01T00:00:00.5Z", "2024-10-30T19:05:09.123456789-23:30"];
        for _ in 0..40_000 {
            let mut text = samples[random.usize(..4)].as_bytes().to_vec();
            for _ in 0..random.u8(..3) {
                let (at, byte) = (random.usize(..text.len()), b"0123456789999+-:. Z"[random.usize(..19)]);
                if random.u8(..5) == 0 { text.insert(at, byte) } else { text[at] = byte }
            }
            if let (Some(moment), Ok(text)) = (Moment::of_rfc3339(&text), str::from_utf8(&text)) {
                assert_eq!(Some(moment), Moment::in_a_usual_spelling(text, &Dates::Unambiguous), "{text}");
                read += 1;
            }
        }
        assert!(read > 15_000);
    }
}
