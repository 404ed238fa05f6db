//! The sorted keys that every other part works on.

mod keys;
mod profile;
mod workload;

pub use keys::{Keys, MAX_KEYS};
pub use profile::Profile;
pub use workload::Workload;
