//! From keys as they were typed to their positions and rows.

use crate::ask::{Asker, Question};
use rmi_opt_input::{Form, Message};
use std::ops::Range;

/// Where one key is in the table.
pub struct Answer {
    /// From its lower bound to its upper one.
    bounds: Range<usize>,
    /// The row whose values are wanted.
    pub row: Option<usize>,
}

impl Answer {
    /// `lower_bound`, `upper_bound`, `find` and `predecessor`.
    pub fn positions(&self) -> [Option<usize>; 4] {
        let Range { start, end } = self.bounds;
        [Some(start), Some(end), (start < end).then_some(start), end.checked_sub(1)]
    }
}

/// A table, and what is asked of it.
pub struct Asking<'a> {
    pub asker: Asker<'a>,
    pub question: Question,
}

impl Asking<'_> {
    /// For each word, its answer or why it is no key.
    pub fn answers(&self, words: &[impl AsRef<str>]) -> Vec<Result<Answer, Message>> {
        let mut queries = self.asker.queries(&self.question);
        let read: Vec<_> = words.iter().map(|word| queries.push(&Form::String.of(word.as_ref().as_bytes()))).collect();
        let (bounds, rows) = (self.asker.equal_ranges(&queries), self.asker.rows(&queries, &self.question));
        let mut answers = bounds.into_iter().zip(rows).map(|(bounds, row)| Answer { bounds, row });
        read.into_iter().filter_map(|read| read.map(|()| answers.next()).transpose()).collect()
    }
}
