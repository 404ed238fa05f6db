//! A loop at a batch's speed: an iterator that reads its keys ahead, and answers many at once.

use crate::isa::unlikely;
use crate::keys::Key;
use crate::models::STAGE;
use core::borrow::Borrow;

/// The keys that are answered together. With fewer, starting each batch shows in the time.
pub const AHEAD: usize = 4 * STAGE;

/// What `batch` gives for each of `keys`, in order.
#[inline(always)]
pub fn each<K: Key, A: Copy + Default>(
    keys: impl IntoIterator<Item: Borrow<K>>,
    batch: impl Fn(&[K], &mut [A]),
) -> impl Iterator<Item = A> {
    let (mut keys, mut asked) = (keys.into_iter().map(|key| *key.borrow()), [K::default(); AHEAD]);
    let size = keys.size_hint();
    ahead(size, move |answers| {
        let count = fill(&mut asked, &mut keys);
        batch(&asked[..count], &mut answers[..count]);
        count
    })
}

/// The answers that `answer` writes and counts, until it leaves room over. `size` is the hint of its keys.
#[inline(always)]
pub fn ahead<A: Copy + Default>(
    size: (usize, Option<usize>),
    answer: impl FnMut(&mut [A; AHEAD]) -> usize,
) -> impl Iterator<Item = A> {
    Each { answer, unasked: size, has_ended: false, answers: [A::default(); AHEAD], next: AHEAD }
}

struct Each<F, A> {
    answer: F,
    unasked: (usize, Option<usize>),
    has_ended: bool,
    /// The answers from `next` on are still to give. A short batch is put last, so that one comparison serves every step.
    answers: [A; AHEAD],
    next: usize,
}

/// Counts the slots that got a key. Out of line its arguments cannot overlap, so a slice's keys are copied in vectors.
#[inline(never)]
fn fill<K>(slots: &mut [K; AHEAD], keys: &mut impl Iterator<Item = K>) -> usize {
    slots.iter_mut().zip(keys).map(|(slot, key)| *slot = key).count()
}

impl<F: FnMut(&mut [A; AHEAD]) -> usize, A: Copy> Each<F, A> {
    /// Answers as many more keys as there is room for, and gives the position of the first answer.
    #[inline]
    fn answer_more(&mut self) -> usize {
        let count = if self.has_ended { 0 } else { (self.answer)(&mut self.answers) };
        let (least, most) = self.unasked;
        self.unasked = (least.saturating_sub(count), most.map(|most| most.saturating_sub(count)));
        if count < AHEAD {
            (self.has_ended, self.unasked) = (true, (0, Some(0)));
            self.answers.copy_within(..count, AHEAD - count);
        }
        AHEAD - count
    }
}

impl<F: FnMut(&mut [A; AHEAD]) -> usize, A: Copy> Iterator for Each<F, A> {
    type Item = A;

    #[inline(always)]
    fn next(&mut self) -> Option<A> {
        if self.next >= AHEAD {
            unlikely();
            self.next = self.answer_more();
        }
        let answer = *self.answers.get(self.next)?;
        self.next += 1;
        Some(answer)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let ((least, most), waiting) = (self.unasked, AHEAD - self.next);
        (least.saturating_add(waiting), most.and_then(|most| most.checked_add(waiting)))
    }

    #[inline]
    fn fold<B, G: FnMut(B, A) -> B>(mut self, mut all: B, mut add: G) -> B {
        loop {
            all = self.answers[self.next..].iter().copied().fold(all, &mut add);
            self.next = self.answer_more();
            if self.next == AHEAD {
                return all;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::vec::Vec;

    fn doubled(keys: impl IntoIterator<Item: Borrow<u32>>) -> impl Iterator<Item = u32> {
        each(keys, |keys: &[u32], answers| answers.iter_mut().zip(keys).for_each(|(answer, key)| *answer = 2 * key))
    }

    #[test]
    fn each_key_is_answered_once_however_the_answers_are_taken() {
        for len in [0, 1, AHEAD - 1, AHEAD, AHEAD + 1, 3 * AHEAD] {
            for singly in [0, 1, AHEAD, AHEAD + 1, len].map(|singly| singly.min(len)) {
                let mut answers = doubled(0..len as u32);
                let mut all: Vec<u32> = (0..singly).map_while(|_| answers.next()).collect();
                assert_eq!(answers.size_hint(), (len - singly, Some(len - singly)));
                answers.for_each(|answer| all.push(answer));
                assert!(all.into_iter().eq((0..len as u32).map(|key| 2 * key)), "{singly} of {len}");
            }
        }
    }

    #[test]
    fn keys_may_be_borrowed_or_endless_and_stop_at_their_first_end() {
        assert!(doubled(&[1, 2][..]).eq([2, 4]) && doubled(5..).take(2).eq([10, 12]));
        let mut keys = [Some(1), None, Some(3)].into_iter();
        assert!(doubled(core::iter::from_fn(|| keys.next()?)).eq([2]));
    }
}
