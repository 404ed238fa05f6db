//! Least squares.

/// The slope, never negative, and the offset of the least-squares line.
pub fn line(points: impl Iterator<Item = (f64, f64)> + Clone) -> (f64, f64) {
    weighted_line(points.map(|(x, y)| (x, y, 1.0)))
}

/// [`line`] for points with weights. Two passes keep the sums from cancelling.
pub fn weighted_line(points: impl Iterator<Item = (f64, f64, f64)> + Clone) -> (f64, f64) {
    let (mut total, mut mean_x, mut mean_y) = (0.0, 0.0, 0.0);
    for (x, y, weight) in points.clone() {
        (total, mean_x, mean_y) = (total + weight, mean_x + weight * x, mean_y + weight * y);
    }
    if total == 0.0 {
        return (0.0, 0.0);
    }
    (mean_x, mean_y) = (mean_x / total, mean_y / total);
    let (mut xx, mut xy) = (0.0, 0.0);
    for (x, y, weight) in points {
        (xx, xy) = (xx + weight * (x - mean_x) * (x - mean_x), xy + weight * (x - mean_x) * (y - mean_y));
    }
    let slope = if xx > 0.0 { (xy / xx).max(0.0) } else { 0.0 };
    (slope, mean_y - slope * mean_x)
}

/// The end slopes of the monotone cubic from (0, 0) to (1, 1) that is closest to `points`.
pub fn end_slopes(points: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    // The curve is t + a * u + b * v, where a and b are the slopes less one.
    let (mut uu, mut uv, mut vv, mut uy, mut vy) = (1e-9, 0.0, 1e-9, 0.0, 0.0);
    for (t, y) in points {
        let (u, v) = (t * (1.0 - t) * (1.0 - t), t * t * (t - 1.0));
        (uu, uv, vv, uy, vy) = (uu + u * u, uv + u * v, vv + v * v, uy + u * (y - t), vy + v * (y - t));
    }
    let monotone = |slope: f64| slope.clamp(-0.99, 1.9);
    let a = monotone((uy * vv - vy * uv) / (uu * vv - uv * uv));
    let b = monotone((vy - a * uv) / vv);
    (1.0 + monotone((uy - b * uv) / uu), 1.0 + b)
}

/// The sums that determine a least-squares polynomial of degree three or less.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    powers: [f64; 7],
    products: [f64; 4],
}

impl Moments {
    /// Adds a point, with `t` from 0 to 1.
    #[inline]
    pub fn add(&mut self, t: f64, y: f64) {
        let (t2, t3) = (t * t, t * t * t);
        let powers = [1.0, t, t2, t3, t2 * t2, t2 * t3, t3 * t3];
        self.powers.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power);
        self.products.iter_mut().zip(powers).for_each(|(sum, power)| *sum += power * y);
    }

    /// The coefficients, the constant first. The degree drops until the points determine them.
    pub fn solve(&self, degree: usize) -> [f64; 4] {
        /// Larger coefficients would let rounding move a prediction by a whole rank.
        const LARGEST: f64 = 1e14;
        let mut rows: [[f64; 5]; 4] =
            std::array::from_fn(|r| std::array::from_fn(|c| if c < 4 { self.powers[r + c] } else { self.products[r] }));
        let mut terms = 0;
        while terms <= degree && rows[terms][terms] > 1e-11 * self.powers[2 * terms] {
            let pivot = rows[terms];
            for row in &mut rows[terms + 1..] {
                let factor = row[terms] / pivot[terms];
                row.iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
            }
            terms += 1;
        }
        let mut solution = [0.0; 4];
        for r in (0..terms).rev() {
            solution[r] = (rows[r][4] - (r + 1..terms).map(|c| rows[r][c] * solution[c]).sum::<f64>()) / rows[r][r];
        }
        if degree > 0 && !solution.iter().all(|c| c.abs() < LARGEST) { self.solve(degree - 1) } else { solution }
    }
}
