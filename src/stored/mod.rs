//! What rmi-opt keeps in files, and how it writes them.

pub mod grid;
mod guard;
pub mod model_file;
mod module;
mod place;
mod staged;
pub mod synopsis_file;

pub use guard::Guard;
pub use module::{Pending, module_warning};
pub use place::resolved;
#[cfg(feature = "cli")]
pub use {
    module::{COMFORTABLE, ModulePaths, remake},
    place::check_distinct,
    staged::Staged,
};
