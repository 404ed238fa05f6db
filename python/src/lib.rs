//! The native part of the Python package. It converts Python's values and calls the other crates, and the modules in
//! `rmi_opt/` are its only callers.

mod arrow;
mod asking;
mod errors;
mod file;
mod index;
mod join;
mod numpy_api;
mod objects;
mod question;
mod rows;
mod source;
mod tasks;
mod train;
mod values;

use pyo3::prelude::*;
use std::ffi::OsString;

/// Runs the command, and gives its exit code.
#[pyfunction]
fn run_command(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| rmi_opt::internal::run_command(words))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        arrow::Chunks,
        file::File,
        index::{Index, Unsorted, keys_of},
        join::join_rows,
        run_command,
        train::{Training, keywords},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
