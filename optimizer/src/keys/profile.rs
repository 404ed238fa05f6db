//! What all fits of one table share.

use super::Workload;
use super::ordinals::Ordinals;
use crate::Error;
use rmi_opt_runtime::internal::Identity;
use rmi_opt_table::Keys;

/// The keys that whole-table curves are fitted to.
const SAMPLE: usize = 2048;

/// A table that has been checked, with its samples.
pub struct Profile<'a> {
    /// The table.
    pub keys: Keys<'a>,
    /// What a model remembers of it.
    pub identity: Identity,
    /// Evenly spaced keys: the middle one of each equal share of the table.
    pub(crate) sample: Vec<u64>,
    /// The least and greatest key, outliers apart.
    pub(crate) core: (u64, u64),
    /// The user's queries, if models are to be judged on them.
    pub(crate) own_queries: Option<Keys<'a>>,
}

impl<'a> Profile<'a> {
    /// Reads every key, and fails unless they can be indexed.
    pub fn new(keys: Keys<'a>) -> Result<Self, Error> {
        keys.check()?;
        let (len, count) = (keys.len() as u64, SAMPLE.min(keys.len()) as u64);
        let sample = (0..count).map(|i| keys.at(((2 * i + 1) * len / (2 * count)) as usize)).collect();
        Ok(Self { keys, identity: keys.identity(), sample, core: core(keys), own_queries: None })
    }

    /// Has models judged on these queries, which are of the table's key type and in any order.
    ///
    /// # Panics
    /// If there are none, or their type is another.
    pub fn with_queries(self, queries: Keys<'a>) -> Self {
        assert!(!queries.is_empty() && queries.key_type() == self.keys.key_type());
        Self { own_queries: Some(queries), ..self }
    }

    /// `count` of the queries that models are judged on, with their answers.
    pub fn workload(&self, count: usize, seed: u64) -> Workload {
        match self.own_queries {
            Some(queries) => Workload::drawn_from(queries, self.keys, count, seed),
            None => Workload::new(self.keys, count, seed),
        }
    }

    /// `count` of them for the clock, without answers. The user's come in stretches, since their order changes the time.
    pub(crate) fn queries(&self, count: usize) -> Vec<u128> {
        const SEED: u64 = u32::MAX as u64;
        match self.own_queries {
            Some(queries) => super::workload::stretches(queries, count, SEED),
            None => Workload::new(self.keys, count, SEED).queries,
        }
    }

    /// The number of keys.
    #[allow(clippy::len_without_is_empty, reason = "it never is")]
    pub fn len(&self) -> usize {
        self.identity.len
    }

    /// The size of the table.
    pub fn bytes(&self) -> usize {
        self.keys.as_bytes().len()
    }

    pub(crate) fn ends(&self) -> (u64, u64) {
        (self.keys.at(0), self.keys.at(self.len() - 1))
    }

    /// The sample, each key with the share of the table below it.
    pub(crate) fn shares(&self) -> impl Iterator<Item = (u64, f64)> + Clone {
        let count = self.sample.len() as f64;
        self.sample.iter().enumerate().map(move |(i, &key)| (key, (i as f64 + 0.5) / count))
    }
}

/// Drops keys from either end for as long as that narrows the range by more than it costs their lookups.
fn core(keys: Keys) -> (u64, u64) {
    /// What a lookup of a dropped key costs, in halvings of the range.
    const DROPPED: f64 = 40.0;
    let len = keys.len();
    let cuts = || std::iter::once(0).chain((5..32).rev().map(|shift| len >> shift).filter(|&cut| cut > 0));
    let cost = |&(left, right): &(usize, usize)| {
        let span = (keys.at(len - 1 - right) - keys.at(left)) as f64;
        let any = f64::from(u8::from(left > 0) + u8::from(right > 0));
        libm::log2(span + 1.0) + DROPPED * (left + right) as f64 / len as f64 + 0.05 * any
    };
    let choices = cuts().flat_map(|left| cuts().map(move |right| (left, right)));
    let (left, right) = choices.min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or_default();
    (keys.at(left), keys.at(len - 1 - right))
}
