//! Holds an index to `partition_point`. The tests use it in process, and compile it into programs with generated modules.

use rmi_opt_runtime::internal::{Engine, Holder};
use rmi_opt_runtime::{Index, InstructionSet, Key, Lookup};

/// Every stored key, its neighbours, the middle of every gap, and the type's extremes; ascending.
pub fn queries<K: Key>(keys: &[K]) -> Vec<K> {
    let (lowest, highest) = (K::LOWEST.lead(), K::HIGHEST.lead());
    let stored: Vec<u128> = [lowest].into_iter().chain(keys.iter().map(|key| key.lead())).chain([highest]).collect();
    // Two steps up, since the ordinal after that of -0.0 is 0.0, which equals it.
    let near = |pair: &[u128]| {
        let [low, high] = [pair[0], pair[1]];
        [low, low.saturating_add(1), low.saturating_add(2), u128::midpoint(low, high), high.saturating_sub(1), high]
    };
    let mut leads: Vec<u128> = stored.windows(2).flat_map(near).map(|lead| lead.clamp(lowest, highest)).collect();
    leads.sort_unstable();
    leads.dedup();
    let mut queries: Vec<K> = leads.into_iter().map(K::from_lead).collect();
    if K::WIDE {
        // A lead is not all of a long key.
        queries.extend(keys.iter().flat_map(|key| [Some(*key), key.successor()]).flatten().chain([K::HIGHEST]));
        queries.sort_by(|a, b| a.partial_cmp(b).unwrap());
        queries.dedup();
    }
    queries
}

/// A table with queries and their lower and upper bounds.
pub struct Oracle<'a, K> {
    pub keys: &'a [K],
    pub queries: Vec<K>,
    lower: Vec<usize>,
    upper: Vec<usize>,
}

impl<'a, K: Key> Oracle<'a, K> {
    pub fn new(keys: &'a [K]) -> Self {
        let queries = queries(keys);
        let lower = queries.iter().map(|&query| keys.partition_point(|&key| key < query)).collect();
        let upper = queries.iter().map(|&query| keys.partition_point(|&key| key <= query)).collect();
        Self { keys, queries, lower, upper }
    }

    fn cases(&self) -> impl Iterator<Item = (K, usize, usize)> {
        (0..self.queries.len()).map(|i| (self.queries[i], self.lower[i], self.upper[i]))
    }

    /// The model's bound for each query.
    pub fn hold_model<S: Engine, T: Holder<Key = K>>(&self, index: Index<S, T>, name: &str) {
        for (query, lower, _) in self.cases() {
            let bound = index.search_bound(query);
            assert!(
                bound.start <= lower && lower <= bound.end && bound.end <= self.keys.len(),
                "{name}: {query:?} in {bound:?}"
            );
        }
    }

    /// The model's bound, and the lower bound singly and in batches, on each instruction set.
    pub fn hold_searches<S: Engine + Clone, T: Holder<Key = K> + Clone>(&self, index: Index<S, T>, name: &str) {
        self.hold_model(index.clone(), name);
        for set in InstructionSet::available() {
            let (index, mut batch) = (index.clone().with_instruction_set(set), vec![usize::MAX; self.queries.len()]);
            index.lower_bound_batch(&self.queries, &mut batch);
            for ((query, lower, _), batch) in self.cases().zip(batch) {
                assert_eq!((index.lower_bound(query), batch), (lower, lower), "{name}: {query:?} with {set:?}");
            }
        }
    }

    /// Every query method, on each instruction set.
    pub fn hold<S: Engine + Clone, T: Holder<Key = K> + Clone>(&self, index: Index<S, T>, name: &str) {
        self.hold_searches(index.clone(), name);
        assert_eq!(index.verify(), Ok(()), "{name}");
        for set in InstructionSet::available() {
            self.hold_methods(&index.clone().with_instruction_set(set), name);
        }
    }

    /// Every query method.
    #[inline(never)]
    pub fn hold_methods(&self, index: &dyn Lookup<Key = K>, name: &str) {
        let len = self.queries.len();
        let (mut sorted, mut uppers, mut found, mut before) =
            (vec![0; len], vec![0; len], vec![None; len], vec![None; len]);
        index.lower_bound_sorted_batch(&self.queries, &mut sorted);
        index.upper_bound_batch(&self.queries, &mut uppers);
        index.find_batch(&self.queries, &mut found);
        index.predecessor_batch(&self.queries, &mut before);
        for (i, (query, lower, upper)) in self.cases().enumerate() {
            let expected = (lower, upper, (lower < upper).then_some(lower), upper.checked_sub(1));
            assert_eq!((sorted[i], uppers[i], found[i], before[i]), expected, "{name}: {query:?} in a batch");
            assert_eq!(
                (lower, index.upper_bound(query), index.find(query), index.predecessor(query)),
                expected,
                "{name}: {query:?}"
            );
            assert_eq!(
                (index.contains(query), index.equal_range(query)),
                (lower < upper, lower..upper),
                "{name}: {query:?}"
            );
            let other = i * 7 % len;
            assert_eq!(
                Lookup::range(&index, query..self.queries[other]),
                lower..self.lower[other].max(lower),
                "{name}: {query:?}"
            );
            assert_eq!(Lookup::range(&index, ..=query), 0..upper, "{name}: {query:?}");
        }
        let queries = &self.queries;
        assert!(Lookup::lower_bound_each(&index, queries).eq(sorted.iter().copied()), "{name}");
        assert!(Lookup::upper_bound_each(&index, queries).eq(uppers), "{name}");
        assert!(Lookup::predecessor_each(&index, queries).eq(before), "{name}");
        assert!(Lookup::find_each(&index, queries).eq(found), "{name}");
        // Out of order, and of every length round the sizes that batches work in.
        let reversed: Vec<K> = self.queries.iter().rev().copied().collect();
        for count in (0..70).chain([len]).filter(|&count| count <= len) {
            index.lower_bound_sorted_batch(&reversed[..count], &mut sorted[..count]);
            assert!(
                sorted[..count].iter().eq(self.lower.iter().rev().take(count)),
                "{name}: {count} descending queries"
            );
        }
    }
}
