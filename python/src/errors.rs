//! The library's errors as Python's exceptions, which name keywords where the command names flags.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyFileExistsError, PyOSError, PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use rmi_opt::internal::{Flag, Takes};
use rmi_opt::{Error, Message};

/// An option's keyword, and the value that a message gives it.
fn keyword<'py>(py: Python<'py>, (name, value): (&str, Option<&str>)) -> PyResult<(String, Bound<'py, PyAny>)> {
    let flag = Flag::named(name);
    let keyword = flag.map_or(name, |flag| flag.method).into();
    let value = match value.map(str::parse::<u64>) {
        Some(Ok(number)) => number.into_bound_py_any(py),
        None if flag.is_some_and(|flag| flag.takes == Takes::Switch) => true.into_bound_py_any(py),
        _ => value.map(|text| text.trim_matches('"')).into_bound_py_any(py),
    };
    Ok((keyword, value?))
}

/// A message with `read_as="ip"` for `--as ip`, and so on.
pub fn with_keywords(py: Python, message: &Message) -> String {
    message.spelt(|option| match keyword(py, option) {
        Ok((keyword, value)) if value.is_instance_of::<pyo3::types::PyString>() => format!("{keyword}=\"{value}\""),
        Ok((keyword, value)) if !value.is_none() => format!("{keyword}={value}"),
        other => other.map(|(keyword, _)| keyword + "=").unwrap_or_default(),
    })
}

/// A `ValueError` whose attribute `options` has the keywords that it names, each with its value or `None`.
pub fn value_error(py: Python, message: &Message) -> PyErr {
    let error = PyValueError::new_err(with_keywords(py, message));
    let options = message.options().map(|option| keyword(py, option)).collect::<PyResult<Vec<_>>>();
    options.and_then(|options| error.value(py).setattr("options", options)).err().unwrap_or(error)
}

pub fn type_error(message: Message) -> PyErr {
    PyTypeError::new_err(String::from(message))
}

pub fn exception(py: Python, error: Error) -> PyErr {
    let message = error.message();
    match error {
        // Python picks the subclass by the number, and words the message itself.
        Error::Io { path, source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let cause = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.into_os_string()))
            }
            None => std::io::Error::new(source.kind(), String::from(message)).into(),
        },
        Error::WouldOverwrite { .. } => PyFileExistsError::new_err(String::from(message)),
        Error::Internal(why) => PyRuntimeError::new_err(why),
        _ => value_error(py, &message),
    }
}
