//! The library's errors as Python's exceptions.

use pyo3::exceptions::{PyFileExistsError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rmi_opt::Error;

/// A message that names keywords in place of the command's flags.
pub fn reworded(py: Python, message: &str) -> PyResult<String> {
    py.import("rmi_opt._wording")?.call_method1("with_keywords", (message,))?.extract()
}

pub fn value_error(py: Python, message: &str) -> PyErr {
    reworded(py, message).map_or_else(|error| error, PyValueError::new_err)
}

pub fn exception(py: Python, error: Error) -> PyErr {
    let message = match reworded(py, &error.to_string()) {
        Ok(message) => message,
        Err(error) => return error,
    };
    match error {
        // Python picks the subclass by the number, and words the message itself.
        Error::Io { path, source, .. } => match source.raw_os_error().filter(|_| cfg!(unix)) {
            Some(number) => {
                let cause = source.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, cause, path.into_os_string()))
            }
            None => std::io::Error::new(source.kind(), message).into(),
        },
        Error::WouldOverwrite { .. } => PyFileExistsError::new_err(message),
        Error::Internal(_) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
