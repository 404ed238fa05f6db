//! Spreading work over the threads of the rayon pool that the caller runs in. Outside a pool, no thread is started.
//!
//! Results never depend on the number of threads: each task has its own input and its own output.

use std::ops::Range;
use std::sync::Mutex;

/// The entries in a chunk: enough to repay the task, and few enough to share evenly.
const CHUNK: usize = 1 << 16;

/// The only code that calls rayon, so that it is compiled once.
fn run(count: usize, task: &(dyn Fn(usize) + Sync)) {
    #[cfg(feature = "train")]
    if count > 1 && rayon::current_thread_index().is_some() {
        use rayon::prelude::*;
        return (0..count).into_par_iter().for_each(task);
    }
    (0..count).for_each(task);
}

/// `work` of each item, in the items' order.
pub fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let slots: Vec<Mutex<(Option<T>, Option<R>)>> =
        items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    run(slots.len(), &|i| {
        let mut slot = slots[i].lock().expect("only this task locks the slot");
        slot.1 = slot.0.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// Has `write` fill each chunk of `out`, which holds entries of `width` items. `write` is given the chunk's first entry.
pub fn fill<T: Send>(out: &mut [T], width: usize, write: impl Fn(usize, &mut [T]) + Sync) {
    map(out.chunks_mut(CHUNK * width).zip((0..).step_by(CHUNK)), |(chunk, first)| write(first, chunk));
}

/// `work` of each chunk of the positions below `len`, in order.
pub fn chunks<R: Send>(len: usize, work: impl Fn(Range<usize>) -> R + Sync) -> impl Iterator<Item = R> {
    map((0..len).step_by(CHUNK), |start| work(start..len.min(start + CHUNK))).into_iter()
}

/// The threads that share the work.
#[cfg(feature = "train")]
pub fn threads() -> usize {
    rayon::current_thread_index().map_or(1, |_| rayon::current_num_threads())
}
