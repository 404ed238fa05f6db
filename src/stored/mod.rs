//! What rmi-opt keeps in files, and how it writes them.

mod embedded;
mod files;
pub mod grid;
mod meaning;
pub mod model_file;
mod module;
mod place;
mod saved;
pub mod synopsis_file;

#[cfg(feature = "cli")]
pub use embedded::Unpacked;
pub use files::Guard;
pub use model_file::About;
pub use module::Pending;
pub use place::resolved;
pub use saved::{Saved, Style};
#[cfg(feature = "cli")]
pub use {files::Staged, module::ModulePaths, place::check_distinct};
