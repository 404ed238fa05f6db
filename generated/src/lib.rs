//! A downstream crate that gets its modules in three ways.

mod class;

pub use class::class_of;
use rmi_opt_runtime::SosdFile;

/// Written by the command, and checked in: the SY-RMI of the flight times.
pub mod flights;

/// Written by the command, and included: a small PGM of the same table.
pub mod flights_pgm {
    include!("../modules/flights_pgm.rs");
}

/// Written by `build.rs`: a map from a code point to what [`class_of`] gives.
pub mod classes {
    include!(concat!(env!("OUT_DIR"), "/classes.rs"));
}

/// The scheduled departures from New York in 2013, in Unix seconds.
pub fn departures() -> std::io::Result<SosdFile<flights::Key>> {
    SosdFile::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../data/flights_ts_uint64"))
}
