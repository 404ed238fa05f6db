//! The rows that an index file has for whole columns of queries, for `IndexFile` and `join_asof` alike.

use crate::asking::{Refusal, answer_all, answer_each};
use crate::errors::type_error;
use crate::tasks::{TASK, Threads};
use crate::values::NO_ROW;
use pyo3::prelude::*;
use rmi_opt::internal::{Asker, Question};
use rmi_opt_input::{NameReader, Series};
use rmi_opt_runtime::internal::{Ints, expect_huge_pages};
use std::ops::Range;

/// The queries that are read and then searched together. Their keys and rows stay in the nearest cache.
pub const BATCH: usize = 1024;
/// The queries of a task that reads the names of groups. Each task learns the names anew.
pub const NAMING_TASK: usize = 8 * TASK;

/// What is asked of a table.
pub struct Lookups<'a> {
    pub asker: &'a Asker<'a>,
    pub question: Question,
    pub keys: &'a Series<'a>,
    /// The columns that name each key's group, if the table has groups.
    pub by: &'a [Series<'a>],
    pub passes_over_text: bool,
    pub threads: Threads,
}

impl Lookups<'_> {
    /// Each key's row, or [`NO_ROW`]. If the rows have other `numbers`, it gives those.
    pub fn rows(&self, py: Python, numbers: Option<&[u32]>) -> PyResult<Result<Vec<usize>, Refusal>> {
        let Self { asker, question, keys, by, .. } = self;
        keys.its_type().and_then(|its_type| asker.queries(question).scale_of(its_type)).map_err(type_error)?;
        let answer = |keys: &Series, within: Range<usize>, rows: &mut [usize]| {
            let (mut queries, mut names) = (asker.queries(question), NameReader::new(by));
            queries.passes_over_text = self.passes_over_text;
            rows.chunks_mut(BATCH).zip(within.step_by(BATCH)).try_for_each(|(rows, start)| {
                queries.clear();
                let read = keys.push_to(&mut queries, start..start + rows.len());
                read.map_err(|why| (start + queries.fits().len(), why))?;
                if !asker.by().is_empty() {
                    queries.groups.resize(rows.len(), 0);
                    names.read(start..start + rows.len(), &mut queries.groups, &|names| asker.groups(names))?;
                }
                let found = asker.rows(&queries, question);
                rows.iter_mut().zip(found).for_each(|(slot, row)| *slot = row.unwrap_or(NO_ROW));
                if let Some(numbers) = numbers {
                    Ints::U32(numbers).prefetch(rows);
                    rows.iter_mut().for_each(|row| *row = numbers.get(*row).map_or(NO_ROW, |&it| it as usize));
                }
                Ok(())
            })
        };
        let mut rows = vec![0; keys.count().unwrap_or(0)];
        expect_huge_pages(&rows);
        let answered = if asker.by().is_empty() {
            answer_all(py, keys, self.threads, &mut rows, answer)?
        } else {
            answer_each(py, keys, (self.threads, NAMING_TASK), &mut rows, answer)?
        };
        Ok(answered.map(|()| rows))
    }
}
