//! The sorted keys that every other part works on.

mod keys;
mod profile;
mod workload;

pub use keys::{Keys, gallop};
pub use profile::Profile;
pub use rmi_opt_runtime::internal::MAX_KEYS;
pub use workload::Workload;
