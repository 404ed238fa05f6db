//! From keys as they were typed to their positions and rows.

use crate::ask::Asker;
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

/// For each word, its answer or why it is no key.
pub fn answers(asker: &Asker, words: &[impl AsRef<str>], floor: bool) -> Vec<Result<Answer, Message>> {
    let mut queries = asker.queries();
    let read: Vec<_> = words.iter().map(|word| queries.push(&Form::String.of(word.as_ref().as_bytes()))).collect();
    let rows = if floor { asker.floor(&queries) } else { asker.get(&queries) };
    let mut answers = asker.bounds(&queries).into_iter().zip(rows).map(|(bounds, row)| Answer { bounds, row });
    read.into_iter().filter_map(|read| read.map(|()| answers.next()).transpose()).collect()
}
