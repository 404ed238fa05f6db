//! What the Python package and the other crates' tests take from this crate. It may change in any release.

pub use crate::options::{FLAGS, Flag, Options, Takes, with_threads};
pub use crate::stored::{grid::parse as parse_grid, model_file::opened, synopsis_file::parse as parse_synopsis};
#[cfg(all(feature = "cli", feature = "parquet"))]
pub use crate::{
    any_file::AnyFile,
    ask::{Asker, Question},
    cli::run_words as run_command,
};
