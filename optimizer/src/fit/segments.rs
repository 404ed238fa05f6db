//! The fewest line segments that keep every point within an error: O'Rourke's streaming algorithm, in exact arithmetic.

use std::cmp::Ordering;

/// An ordinal and a rank.
pub type Point = (u64, i64);

/// How the slope from `from` to `a` compares with that to `b`. Neither lies left of `from`.
#[inline(always)]
pub fn steeper(from: Point, a: Point, b: Point) -> Ordering {
    (i128::from(a.1 - from.1) * i128::from(b.0 - from.0)).cmp(&(i128::from(b.1 - from.1) * i128::from(a.0 - from.0)))
}

/// A segment's first point, and a slope that suits all of its points.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub key: u64,
    pub rank: usize,
    pub slope: f64,
}

/// One of the two extreme lines that still pass every point's error bar, with the bar ends that it can pivot on.
#[derive(Default)]
struct Extreme {
    /// A convex chain. The line touches `hull[pivot]`, and earlier entries are spent.
    hull: Vec<Point>,
    pivot: usize,
    /// The opposite bar end that the line touches.
    through: Point,
}

impl Extreme {
    #[inline(always)]
    fn side(&self, point: Point) -> Ordering {
        steeper(self.hull[self.pivot], point, self.through)
    }

    /// Turns the line to pass through `point`. `outside` is `Greater` for the steepest line.
    #[inline(always)]
    fn turn(&mut self, point: Point, outside: Ordering) {
        while self.hull.get(self.pivot + 1).is_some_and(|&next| steeper(self.hull[self.pivot], next, point) == outside)
        {
            self.pivot += 1;
        }
        self.through = point;
    }

    #[inline(always)]
    fn extend(&mut self, point: Point, outside: Ordering) {
        while let [.., a, b] = self.hull[self.pivot..]
            && steeper(a, b, point) != outside
        {
            self.hull.pop();
        }
        self.hull.push(point);
    }

    fn slope(&self) -> f64 {
        let from = self.hull[self.pivot];
        (self.through.1 - from.1) as f64 / (self.through.0 - from.0) as f64
    }
}

/// Takes points in ascending order of key.
#[derive(Default)]
pub struct Segmenter {
    error: i64,
    segments: Vec<Segment>,
    /// The points in the open segment.
    points: usize,
    steepest: Extreme,
    flattest: Extreme,
}

impl Segmenter {
    pub fn new(error: u32) -> Self {
        Self { error: error.into(), ..Self::default() }
    }

    #[inline]
    pub fn add(&mut self, key: u64, rank: usize) {
        use Ordering::{Greater, Less};
        let (low, high) = ((key, rank as i64 - self.error), (key, rank as i64 + self.error));
        if self.points > 1 && (self.steepest.side(low) == Greater || self.flattest.side(high) == Less) {
            self.close();
        }
        self.points += 1;
        if self.points == 1 {
            self.segments.push(Segment { key, rank, slope: 0.0 });
            for (extreme, end) in [(&mut self.steepest, low), (&mut self.flattest, high)] {
                extreme.hull.clear();
                extreme.hull.push(end);
                extreme.pivot = 0;
            }
            return;
        }
        let lowers = self.points == 2 || self.steepest.side(high) == Less;
        let raises = self.points == 2 || self.flattest.side(low) == Greater;
        if lowers {
            self.steepest.turn(high, Greater);
        }
        if raises {
            self.flattest.turn(low, Less);
            self.steepest.extend(low, Greater);
        }
        if lowers {
            self.flattest.extend(high, Less);
        }
    }

    fn close(&mut self) {
        if let Some(segment) = self.segments.last_mut().filter(|_| self.points > 1) {
            segment.slope = f64::midpoint(self.steepest.slope(), self.flattest.slope()).max(0.0);
        }
        self.points = 0;
    }

    pub fn finish(mut self) -> Vec<Segment> {
        self.close();
        self.segments
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// If any line passes all the error bars, one through two of their ends does.
    fn one_line_fits(points: &[Point], error: i64) -> bool {
        let ends: Vec<Point> = points.iter().flat_map(|&(x, y)| [(x, y - error), (x, y + error)]).collect();
        let passes = |a: Point, b: Point| {
            let (dx, dy) = (i128::from(b.0 - a.0), i128::from(b.1 - a.1));
            let miss = |&(x, y): &Point| dy * (i128::from(x) - i128::from(a.0)) - i128::from(y - a.1) * dx;
            points.iter().all(|point| miss(point).abs() <= i128::from(error) * dx)
        };
        points.len() == 1 || ends.iter().any(|&a| ends.iter().any(|&b| a.0 < b.0 && passes(a, b)))
    }

    #[test]
    fn no_cut_of_a_small_table_has_fewer_segments() {
        let mut random = fastrand::Rng::with_seed(1);
        for case in 0..300 {
            let (error, mut key) = (case % 3, if case % 2 == 0 { 0 } else { u64::MAX - (1 << 20) });
            let mut point = |rank| {
                let bits = random.u32(0..9);
                key += random.u64(1..=1 << bits);
                (key, rank)
            };
            let points: Vec<Point> = (0..24).map(&mut point).collect();
            let mut fewest = vec![0];
            for end in 1..=points.len() {
                let starts = (0..end).rev().take_while(|&start| one_line_fits(&points[start..end], error));
                fewest.push(starts.map(|start| fewest[start] + 1).min().unwrap());
            }
            let mut segmenter = Segmenter::new(error as u32);
            points.iter().for_each(|&(key, rank)| segmenter.add(key, rank as usize));
            assert_eq!(segmenter.finish().len(), fewest[points.len()], "{points:?} within {error}");
        }
    }
}
