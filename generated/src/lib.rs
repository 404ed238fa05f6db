//! A downstream crate that uses rmi-opt in each of its three ways.

mod class;

pub use class::Class;
use rmi_opt_runtime::SosdFile;

/// Written by the command, and checked in: the SY-RMI of the flight times.
pub mod flights;

/// Written by the command, and included: a small PGM of the same table.
pub mod flights_pgm {
    include!("../modules/flights_pgm.rs");
}

/// Written by `build.rs`, with its keys: the first code point of each range of one [`Class`].
pub mod range_starts {
    include!(concat!(env!("OUT_DIR"), "/range_starts.rs"));
}

/// The class of each of those ranges.
pub static RANGE_CLASSES: [Class; range_starts::LEN] = {
    use Class::*;
    include!(concat!(env!("OUT_DIR"), "/range_classes.rs"))
};

/// The scheduled departures from New York in 2013, in Unix seconds.
pub fn departures() -> std::io::Result<SosdFile<flights::Key>> {
    SosdFile::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../data/flights_ts_uint64"))
}
