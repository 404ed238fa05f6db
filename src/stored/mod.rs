//! What rmi-opt keeps in files, and how it writes them.

mod embedded;
pub mod grid;
mod guard;
mod meaning;
pub mod model_file;
mod module;
mod place;
mod saved;
mod staged;
pub mod synopsis_file;

#[cfg(feature = "cli")]
pub use embedded::Unpacked;
pub use guard::Guard;
pub use model_file::About;
pub use module::Pending;
pub use place::resolved;
pub use saved::{Saved, Style};
#[cfg(feature = "cli")]
pub use {module::ModulePaths, place::check_distinct, staged::Staged};
