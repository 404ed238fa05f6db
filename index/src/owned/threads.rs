//! Batches on every core.

use crate::OwnedIndex;
use rayon::prelude::*;
use rmi_opt_runtime::Key;

/// The queries of one task: enough to be worth waking a thread, and few enough that the threads end together.
const TASK: usize = 1 << 13;

impl<K: Key, H: AsRef<[K]> + Sync> OwnedIndex<K, H> {
    /// [`lower_bound_batch`](rmi_opt_runtime::Index::lower_bound_batch) on every thread of rayon's pool.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn par_lower_bound_batch(&self, queries: &[K], positions: &mut [usize]) {
        self.share_out(queries, positions, &|queries, positions| self.lower_bound_batch(queries, positions));
    }

    /// [`upper_bound_batch`](rmi_opt_runtime::Index::upper_bound_batch) on every thread of rayon's pool.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn par_upper_bound_batch(&self, queries: &[K], positions: &mut [usize]) {
        self.share_out(queries, positions, &|queries, positions| self.upper_bound_batch(queries, positions));
    }

    /// [`predecessor_batch`](rmi_opt_runtime::Index::predecessor_batch) on every thread of rayon's pool.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn par_predecessor_batch(&self, queries: &[K], positions: &mut [Option<usize>]) {
        self.share_out(queries, positions, &|queries, positions| self.predecessor_batch(queries, positions));
    }

    /// [`find_batch`](rmi_opt_runtime::Index::find_batch) on every thread of rayon's pool.
    ///
    /// # Panics
    /// If the slices differ in length.
    pub fn par_find_batch(&self, queries: &[K], positions: &mut [Option<usize>]) {
        self.share_out(queries, positions, &|queries, positions| self.find_batch(queries, positions));
    }

    fn share_out<A: Send>(&self, queries: &[K], answers: &mut [A], batch: &(impl Fn(&[K], &mut [A]) + Sync)) {
        // The batch itself refuses slices of two lengths.
        if queries.len() <= TASK || queries.len() != answers.len() {
            return batch(queries, answers);
        }
        queries.par_chunks(TASK).zip(answers.par_chunks_mut(TASK)).for_each(|(queries, out)| batch(queries, out));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_thread_gives_the_answers_of_binary_search() {
        let index: OwnedIndex<u32> = (0..9000).map(|i| i / 2 * (i / 2)).collect();
        for len in [0, 5, 3 * TASK + 1] {
            let queries: Vec<u32> = (0..len as u32).map(|i| i * 7919 % 5000).collect();
            let (mut lower, mut upper, mut before, mut found) =
                (vec![0; len], vec![0; len], vec![None; len], vec![None; len]);
            index.par_lower_bound_batch(&queries, &mut lower);
            index.par_upper_bound_batch(&queries, &mut upper);
            index.par_predecessor_batch(&queries, &mut before);
            index.par_find_batch(&queries, &mut found);
            for (i, query) in queries.iter().enumerate() {
                let (start, end) =
                    (index.keys().partition_point(|key| key < query), index.keys().partition_point(|key| key <= query));
                let expected = (start, end, end.checked_sub(1), (start < end).then_some(start));
                assert_eq!((lower[i], upper[i], before[i], found[i]), expected);
            }
        }
    }

    #[test]
    #[should_panic = "a position for each query"]
    fn slices_of_two_lengths_are_refused() {
        OwnedIndex::<u32>::default().par_find_batch(&vec![0; 2 * TASK], &mut vec![None; 3 * TASK]);
    }
}
