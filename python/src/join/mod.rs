//! The native part of `rmi_opt.join_asof`: for each left row, the position of its right row.

mod right;
mod types;

use crate::errors::value_error;
use crate::question::AsOf;
use crate::rows::Lookups;
use crate::source::Source;
use crate::tasks::Threads;
use crate::values::NO_ROW;
use numpy::PyArray1;
use pyo3::prelude::*;
use right::Right;
use rmi_opt_input::{Frame, Series, say};

/// The column that a frame is joined on, and then those that it is joined by. Each has its name, for messages.
type Columns<'py> = Vec<(String, Source<'py>)>;

fn series<'a>(columns: &'a Columns) -> PyResult<Vec<Series<'a>>> {
    columns.iter().map(|(_, source)| source.series().map(Series::since_midnight)).collect()
}

/// A left row that matches no right row has -1.
#[pyfunction]
pub fn join_rows<'py>(
    py: Python<'py>,
    left: Columns,
    right: Columns,
    as_of: AsOf,
    threads: Threads,
) -> PyResult<Bound<'py, PyArray1<isize>>> {
    let (asked, held) = (series(&left)?, series(&right)?);
    for (at, ((left, right), (asked, held))) in left.iter().zip(&right).zip(asked.iter().zip(&held)).enumerate() {
        types::check([(&left.0, asked), (&right.0, held)], at == 0)?;
    }
    let refusal = |side, (row, why)| value_error(py, &(say!("the {} frame, {}: ", side, Frame::place_of(row)) + why));
    let rows = match Right::new(py, &held[0], &held[1..], threads)?.map_err(|why| refusal("right", why))? {
        None => vec![NO_ROW; asked[0].count().unwrap_or(0)],
        Some(Right { file, rows }) => {
            let (asker, rows) = (file.asker(), rows.numbers::<u32>());
            let question = as_of.question(py, asker)?;
            let lookups =
                Lookups { asker, question, keys: &asked[0], by: &asked[1..], passes_over_text: false, threads };
            lookups.rows(py, Some(rows))?.map_err(|why| refusal("left", why))?
        }
    };
    Ok(PyArray1::from_vec(py, bytemuck::cast_vec(rows)))
}
