// A list of modules as `cargo bench` writes it, so that this crate builds by itself.
modules! { u64; flights, "default", 18_859, "../../../generated/src/flights.rs"; }
