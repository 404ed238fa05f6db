//! Names the modules to race: those that `cargo bench` wrote, or else checked-in ones, so that this crate builds by itself.

fn main() {
    for (name, default) in [("MODULES", "src/flights.rs"), ("MAPS", "../../tests/fixtures/v3/maps")] {
        let default = format!("{}/{default}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo:rerun-if-env-changed=RACE_{name}");
        println!("cargo:rustc-env={name}={}", std::env::var(format!("RACE_{name}")).unwrap_or(default));
    }
}
