//! The native part of `rmi_opt.train`.

use crate::errors::{exception, with_keywords};
use crate::file::File;
use crate::source::Source;
use pyo3::exceptions::{PyKeyboardInterrupt, PyTypeError, PyValueError};
use pyo3::prelude::*;
use rmi_opt::Builder;
use rmi_opt::internal::{AnyFile, FLAGS, Takes};
use rmi_opt_input::{Frame, Series};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

type Keywords<'py> = Vec<(String, Bound<'py, PyAny>)>;
/// The file, and the notes.
type Trained = (File, Vec<String>);

/// One training, which another thread may stop.
#[pyclass(frozen, module = "rmi_opt._native")]
#[derive(Default)]
pub struct Training {
    is_stopped: AtomicBool,
}

/// A column, or why it cannot be converted.
#[derive(FromPyObject)]
enum Given<'py> {
    Refusal(String),
    Column(Source<'py>),
}

/// What a training that is stopped unwinds with.
struct Stopped;

#[pymethods]
impl Training {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Has it end after its next step, with nothing written.
    fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    fn on_files(
        &self,
        py: Python,
        paths: Vec<PathBuf>,
        index: Option<PathBuf>,
        keywords: Keywords,
    ) -> PyResult<Trained> {
        self.run(py, Builder::from_paths(paths), index, keywords)
    }

    /// Each column has its name, or an empty one. A column that cannot be converted matters only if it is asked for.
    fn on_columns(
        &self,
        py: Python,
        columns: Vec<(String, Given)>,
        index: Option<PathBuf>,
        keywords: Keywords,
    ) -> PyResult<Trained> {
        let foreign = |why: &dyn Display| Ok(Series::foreign(&format!("object ({why})")));
        let columns = columns.iter().map(|(name, given)| {
            let series = match given {
                Given::Column(source) => source.table_series().or_else(|error| {
                    if error.is_instance_of::<PyTypeError>(py) { foreign(error.value(py)) } else { Err(error) }
                }),
                Given::Refusal(why) => foreign(why),
            };
            Ok((name.clone(), series?))
        });
        let frame = Frame::new(columns.collect::<PyResult<_>>()?);
        let frame = frame.map_err(|why| PyValueError::new_err(format!("the data frame: {why}")))?;
        self.run(py, Builder::from_frame(frame), index, keywords)
    }
}

impl Training {
    fn run(&self, py: Python, builder: Builder, index: Option<PathBuf>, keywords: Keywords) -> PyResult<Trained> {
        let builder = keywords.iter().try_fold(builder, |builder, (name, value)| set(builder, name, value))?;
        let between = || {
            if self.is_stopped.load(Ordering::Relaxed) {
                resume_unwind(Box::new(Stopped));
            }
        };
        let train = || AnyFile::train(builder, index.as_deref(), &between);
        let (file, notes) = match py.detach(|| catch_unwind(AssertUnwindSafe(train))) {
            Ok(trained) => trained.map_err(|error| exception(py, error))?,
            Err(cause) if cause.is::<Stopped>() => return Err(PyKeyboardInterrupt::new_err(())),
            Err(cause) => resume_unwind(cause),
        };
        Ok((file.into(), notes.iter().map(|note| with_keywords(py, note)).collect()))
    }
}

/// Each keyword of `train`, with the kind of value that it takes, and the name or the choices of that value.
#[pyfunction]
pub fn keywords() -> Vec<(&'static str, String, &'static str)> {
    FLAGS.iter().map(|flag| (flag.method, format!("{:?}", flag.takes), flag.value_name)).collect()
}

/// Gives `builder` the option that a keyword names, unless the value is `None`.
fn set<'a>(builder: Builder<'a>, keyword: &str, value: &Bound<PyAny>) -> PyResult<Builder<'a>> {
    let flag = FLAGS.iter().find(|flag| flag.method == keyword);
    let flag = flag.ok_or_else(|| PyTypeError::new_err(format!("train has no keyword {keyword:?}")))?;
    let wrong = |wanted: &str| PyValueError::new_err(format!("{keyword}= takes {wanted}, not {value:?}"));
    let given = match flag.takes {
        _ if value.is_none() => return Ok(builder),
        Takes::Switch => value.extract::<bool>().map_err(|_| wrong("True or False"))?.to_string().into(),
        Takes::Path => value.extract::<PathBuf>().map_err(|_| wrong("a path"))?.into(),
        Takes::Count => value.extract::<u32>().map_err(|_| wrong("a whole number from 0"))?.to_string().into(),
        Takes::Text | Takes::List => value.to_string().into(),
    };
    Ok(builder.option(flag, given))
}
