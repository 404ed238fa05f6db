//! The sorted keys that every other part works on.

mod ordinals;
mod profile;
mod workload;

pub use ordinals::{Ordinals, gallop, partition};
pub use profile::Profile;
pub use rmi_opt_runtime::internal::MAX_KEYS;
pub use workload::Workload;
