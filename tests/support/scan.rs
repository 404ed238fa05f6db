//! The oracle for a map's queries: a plain scan of its rows.

use rmi_opt_runtime::internal::{Rows, Run, Stored};
use rmi_opt_runtime::{Measured, View};
use std::fmt::Debug;
use std::net::IpAddr;

/// A key whose order and distances are worked out here, and not by the runtime.
pub trait Plain: Measured<Distance: Copy + PartialOrd + Debug> + PartialOrd + Debug {
    fn apart(self, other: Self) -> Self::Distance;

    /// Keys of different families never match.
    fn is_akin(self, _: Self) -> bool {
        true
    }
}

macro_rules! plain {
    ($($key:ty),*; |$a:ident, $b:ident| $apart:expr) => {$(
        impl Plain for $key {
            fn apart(self, $b: Self) -> Self::Distance {
                let $a = self;
                $apart
            }
        }
    )*};
}
plain!(u32, i32, u64, i64, u128; |a, b| a.abs_diff(b));
plain!(f32, f64; |a, b| if a == b { 0.0 } else { (a - b).abs() });

impl Plain for IpAddr {
    fn apart(self, other: Self) -> u128 {
        self.to_key().abs_diff(other.to_key())
    }

    fn is_akin(self, other: Self) -> bool {
        self.is_ipv4() == other.is_ipv4()
    }
}

/// The rows of one group in the order of their file: each has its first key, its last, and its value.
pub struct Scan<K> {
    pub rows: Vec<(K, K, u32)>,
    /// The rule for overlaps.
    pub rule: &'static str,
}

/// The first of the least items.
fn least<T, O: PartialOrd>(items: impl Iterator<Item = T>, order: impl Fn(&T) -> O) -> Option<T> {
    items.reduce(|best, next| if order(&next) < order(&best) { next } else { best })
}

impl<K: Plain> Scan<K> {
    pub fn get(&self, key: K) -> Option<u32> {
        let mut covering = self.rows.iter().filter(|row| row.0 <= key && key <= row.1 && row.0.is_akin(key));
        let winner = match self.rule {
            "first" => covering.next(),
            "last" => covering.next_back(),
            _ => least(covering, |row| row.0.apart(row.1)),
        };
        winner.map(|row| row.2)
    }

    /// The floor, the ceiling and the nearest row. Ranges with one start are in order from the widest.
    pub fn as_of(&self, key: K, strict: bool, tolerance: Option<K::Distance>) -> [Option<(K, u32)>; 3] {
        let is_near = |row: &&(K, K, u32)| tolerance.is_none_or(|tolerance| row.0.apart(key) <= tolerance);
        let rows = self.rows.iter().filter(|row| row.0.is_akin(key) && !(strict && row.0 == key)).filter(is_near);
        let floor = least(rows.clone().rev().filter(|row| row.0 <= key), |row| (std::cmp::Reverse(row.0), row.1));
        let ceiling = least(rows.filter(|row| row.0 >= key), |row| (row.0, std::cmp::Reverse(row.1)));
        let nearest = least(floor.into_iter().chain(ceiling), |row| row.0.apart(key));
        [floor, ceiling, nearest].map(|row| row.map(|row| (row.0, row.2)))
    }

    /// Holds every query of a view to the scan: singly, in a batch and as an iterator. The view is not strict, and has
    /// this `tolerance`. `value` and `matched` read its answers.
    pub fn hold<R: Run, V: Rows<Key = K, Value: Copy, Match: Copy>>(
        &self,
        (view, tolerance): (View<R, V>, Option<K::Distance>),
        keys: &[K],
        (value, matched): (impl Fn(V::Value) -> u32, impl Fn(V::Match) -> (K, u32)),
    ) where
        K: Stored<Key = R::Key>,
    {
        macro_rules! hold {
            ($view:ident: $single:ident, $batch:ident, $each:ident, $read:expr, $expected:expr) => {
                let mut batch = vec![None; keys.len()];
                $view.$batch(keys, &mut batch);
                for ((&key, in_batch), of_each) in keys.iter().zip(batch).zip($view.$each(keys)) {
                    let found = [$view.$single(key), in_batch, of_each].map(|found| found.map($read));
                    let what = (stringify!($single), key, $view, tolerance, self.rule);
                    assert_eq!(found, [$expected(key); 3], "{what:?} in {:?}", self.rows);
                }
            };
        }
        hold!(view: get, get_batch, get_each, &value, |key| self.get(key));
        for (view, strict) in [(view, false), (view.strict(), true)] {
            hold!(view: floor, floor_batch, floor_each, &matched, |key| self.as_of(key, strict, tolerance)[0]);
            hold!(view: ceiling, ceiling_batch, ceiling_each, &matched, |key| self.as_of(key, strict, tolerance)[1]);
            hold!(view: nearest, nearest_batch, nearest_each, &matched, |key| self.as_of(key, strict, tolerance)[2]);
        }
    }
}
