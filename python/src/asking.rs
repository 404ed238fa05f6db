//! Answering a whole column of queries, for `Index` and `IndexFile` alike.

use crate::tasks::{TASK, Threads};
use pyo3::prelude::*;
use rmi_opt::Message;
use rmi_opt_input::Series;
use std::ops::Range;

/// The first row that is no query, and why.
pub type Refusal = (usize, Message);

/// Fills `out` with an answer for each query. `answer` takes up to [`TASK`] rows at a time. Each category of a
/// categorical is read and answered once.
pub fn answer_all(
    py: Python,
    queries: &Series,
    threads: Threads,
    out: &mut [usize],
    answer: impl Fn(&Series, Range<usize>, &mut [usize]) -> Result<(), Refusal> + Sync,
) -> PyResult<Result<(), Refusal>> {
    let each = |series: &Series, out: &mut [usize]| answer_each(py, series, (threads, TASK), out, &answer);
    let categories = if out.len() < TASK { queries.categories() } else { py.detach(|| queries.categories()) };
    let Some((categories, rows)) = categories else { return each(queries, out) };
    let mut answers = vec![0; categories.count().unwrap_or(0)];
    if let Err((category, why)) = each(&categories, &mut answers)? {
        return Ok(Err((rows.iter().position(|&used| used == category).unwrap_or(0), why)));
    }
    threads.each(py, out.len(), out.chunks_mut(TASK).zip(rows.chunks(TASK)), |(out, rows)| {
        out.iter_mut().zip(rows).for_each(|(slot, &category)| *slot = answers[category]);
    })?;
    Ok(Ok(()))
}

/// [`answer_all`] for queries whose answers depend on more than their category. `answer` takes up to `task` rows.
pub fn answer_each(
    py: Python,
    queries: &Series,
    (threads, task): (Threads, usize),
    out: &mut [usize],
    answer: impl Fn(&Series, Range<usize>, &mut [usize]) -> Result<(), Refusal> + Sync,
) -> PyResult<Result<(), Refusal>> {
    threads.run(py, out.len(), out.chunks_mut(task).zip((0..).step_by(task)), |(out, start)| {
        answer(queries, start..start + out.len(), out)
    })
}
