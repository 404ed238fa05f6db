//! How well a model narrows the search.

use super::Trained;
use crate::keys::Workload;
use rmi_opt_table::Keys;

/// The most stored keys that the mean window is taken over.
const WINDOW_KEYS: u64 = 8192;

/// Both figures are of `search_bound`.
#[derive(Clone, Copy, Debug)]
pub struct Measures {
    /// The mean, over queries, of the percentage of the table outside the window.
    pub reduction_factor: f64,
    /// The mean, over evenly spaced stored keys, of the logarithm of the window's width.
    pub mean_log2_window: f64,
}

fn window(model: &Trained) -> impl Fn(u128) -> f64 {
    |key| model.bound(key).len() as f64
}

impl Measures {
    /// Measures a model of `keys` on a workload.
    pub fn of(model: &Trained, keys: Keys, workload: &Workload) -> Self {
        let (window, len) = (window(model), keys.len() as u64);
        let mean = workload.queries.iter().map(|&query| window(query)).sum::<f64>() / workload.queries.len() as f64;
        let count = WINDOW_KEYS.min(len);
        let stored = (0..count).map(|i| keys.lead(((2 * i + 1) * len / (2 * count)) as usize));
        Self {
            reduction_factor: 100.0 * (1.0 - mean / len as f64),
            mean_log2_window: stored.map(|key| libm::log2(window(key).max(1.0))).sum::<f64>() / count as f64,
        }
    }
}
