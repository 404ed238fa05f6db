//! A batch's window search as a rolling pipeline. It reads the same lines as the staged one, but spreads them among
//! the arithmetic, which suits processors that have few prefetches under way at once.

use super::guesses::guess_all;
use super::queue::Queue;
use super::staged::Steps;
use super::{Source, Span};
use crate::isa::Isa;
use crate::keys::KeyView;
use crate::models::STAGE;

/// The queries between a prefetch and its use. It was the best of 8 to 32 on a Xeon, where this search wins.
const LAG: usize = 16;
/// The queries that go through the model together. The pipeline runs dry meanwhile, so it is less than a whole stage.
const BLOCK: usize = STAGE / 2;
/// The queries in flight: a [`LAG`] for each of the most steps that a window has.
const RING: usize = (Span::MAX_HALVINGS as usize + 2) * LAG;

/// Each turn starts one query, and moves one on at each later step.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn search<I: Isa, S: Source, T: KeyView>(
    source: &S,
    steps: Steps<I, T>,
    queries: &[T::Key],
    out: &mut [usize],
    queue: &mut Queue<I, S, T>,
) {
    let (halvings, len) = (steps.span.halvings, queries.len());
    let (out, mut guesses, mut starts) = (&mut out[..len], [0; STAGE], [0; RING]);
    let delay = |step: u8| (usize::from(step) + 1) * LAG;
    for turn in 0..len + delay(halvings) {
        if turn < len {
            if turn % BLOCK == 0 {
                guess_all(steps.isa, source, &queries[turn..len.min(turn + BLOCK)], &mut guesses);
            }
            out[turn] = steps.start(guesses[turn % BLOCK]);
            starts[turn % RING] = out[turn];
        }
        for done in 0..halvings {
            let i = turn.wrapping_sub(delay(done));
            if i < len {
                // SAFETY: this query was started `done + 1` lags ago, and has taken one halving at each lag since.
                out[i] = unsafe { steps.halve(out[i], done, queries[i]) };
            }
        }
        let i = turn.wrapping_sub(delay(halvings));
        if i < len {
            // SAFETY: this query has taken all its halvings, and the queue writes only to finished ones.
            out[i] = unsafe { steps.finish(out[i], queries[i]) };
            if steps.missed(starts[i % RING], out[i]) {
                queue.push(i, out);
            }
        }
    }
}
