//! Curves that never fall as their argument rises, rounding included: each step below is itself monotone.

/// About `2^x`, within 0.02%, for `x` from -1000 to 1000.
#[inline(always)]
pub fn exp2(x: f64) -> f64 {
    let shifted = x.clamp(-1000.0, 1000.0) + 1023.0;
    let whole = shifted as u32;
    let t = shifted - f64::from(whole);
    // Positive coefficients that sum to less than one: rising, and short of the next power of two.
    (1.0 + t * (0.6954 + t * (0.2264 + t * 0.0781))) * f64::from_bits(u64::from(whole) << 52)
}

/// About `log2(x)`, within 0.01, for `x` of one or more.
#[inline(always)]
pub fn log2(x: f64) -> f64 {
    let t = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1023 << 52) - 1.0;
    f64::from((x.to_bits() >> 52) as i32 - 1022) - (1.0 - t) * (1.0 - 0.3466 * t)
}

/// About the standard normal distribution function.
#[inline(always)]
pub fn normal_cdf(z: f64) -> f64 {
    1.0 / (1.0 + exp2(-2.4555 * z))
}

/// The cubic from (0, 0) to (1, 1) with these end slopes. With slopes of 0.01 to 2.9 it rises by more than its
/// rounding error over any step of `2^-32`.
#[inline(always)]
pub fn hermite(t: f64, first: f64, last: f64) -> f64 {
    (((first + last - 2.0) * t + (3.0 - 2.0 * first - last)) * t + first) * t
}

/// How far `key` lies above `origin`. Subtracting first keeps keys above `2^53` apart.
#[inline(always)]
pub fn distance(origin: u64, key: u64) -> f64 {
    key.saturating_sub(origin) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn curves_are_close_and_never_fall() {
        for x in (-2000..2000).map(|i| f64::from(i) / 64.0) {
            assert!((exp2(x) / x.exp2() - 1.0).abs() < 2e-4, "{x}");
            assert!(exp2(x - 1e-12) <= exp2(x) && normal_cdf(x - 1e-12) <= normal_cdf(x), "{x}");
        }
        for x in (65..5000).map(|i| f64::from(i) / 64.0) {
            assert!((log2(x) - x.log2()).abs() < 0.01 && log2(x.next_down()) <= log2(x), "{x}");
        }
        assert!((normal_cdf(1.0) - 0.8413).abs() < 0.01);
    }
}
