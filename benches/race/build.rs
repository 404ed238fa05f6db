//! Names the list of modules to race: the one that `cargo bench` wrote, or else the checked-in one.

fn main() {
    let default = concat!(env!("CARGO_MANIFEST_DIR"), "/src/flights.rs");
    println!("cargo:rerun-if-env-changed=RACE_MODULES");
    println!("cargo:rustc-env=MODULES={}", std::env::var("RACE_MODULES").unwrap_or(default.into()));
}
