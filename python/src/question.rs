//! The keywords of an as-of query, as the question that the command would ask.

use crate::errors::value_error;
use crate::objects::with_cell;
use pyo3::prelude::*;
use pyo3::types::PyString;
use rmi_opt::internal::{Asker, Question};
use rmi_opt_runtime::internal::Direction;

/// The fields of `_file.AsOf`.
#[derive(FromPyObject)]
pub struct AsOf<'py>(
    Bound<'py, PyString>,
    bool,
    Option<Bound<'py, PyAny>>,
    /// What to call the keys that matched, if they are wanted.
    pub Option<String>,
);

impl AsOf<'_> {
    pub fn question(&self, py: Python, asker: &Asker) -> PyResult<Question> {
        let Self(direction, strict, tolerance, _) = self;
        let direction = match direction.to_str()? {
            "floor" => Direction::Floor,
            "ceiling" => Direction::Ceiling,
            _ => Direction::Nearest,
        };
        let question = match tolerance {
            Some(it) => with_cell(it, |cell, its_type| asker.question(direction, *strict, Some((&cell, &its_type))))?,
            None => asker.question(direction, *strict, None),
        };
        question.map_err(|why| value_error(py, &why))
    }
}
