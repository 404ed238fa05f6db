//! Installing as users do. These build everything again, so they run only with `--ignored`, on what is committed.

use crate::harness::{FLIGHTS, ROOT, Scratch, succeed, text};

/// The installed command runs its main job, and starts a crate that passes its test.
fn works(scratch: &Scratch, init_flags: &[&str]) {
    let installed = || scratch.program(scratch.path("bin/rmi-opt"));
    assert!(text(&succeed(installed().args(["train", FLIGHTS, "--budget", "0.7%"])).stdout).contains("SY-RMI"));
    succeed(installed().args(["init", "demo", "--data", FLIGHTS, "--force"]).args(init_flags));
    succeed(scratch.program(env!("CARGO")).args(["test", "--manifest-path", "demo/Cargo.toml"]));
}

#[test]
#[ignore = "takes minutes"]
fn installs_from_git() {
    let (scratch, url) = (Scratch::new(), format!("file://{ROOT}"));
    succeed(scratch.program(env!("CARGO")).args(["install", "--locked", "--root", ".", "--git", &url, "rmi-opt"]));
    works(&scratch, &[]);
    works(&scratch, &["--source", &url]);
}

#[test]
#[ignore = "takes minutes"]
fn installs_from_its_packages() {
    let (scratch, crates) = (
        Scratch::new(),
        [
            "rmi-opt",
            "rmi-opt-runtime",
            "rmi-opt-table",
            "rmi-opt-optimizer",
            "rmi-opt-index",
            "rmi-opt-codegen",
            "rmi-opt-input",
        ],
    );
    let folder = |name: &str| format!("{name}-{}", env!("CARGO_PKG_VERSION"));
    let mut package = scratch.program(env!("CARGO"));
    package.args(["package", "--target-dir", "out", "--manifest-path", &format!("{ROOT}/Cargo.toml")]);
    succeed(package.args(crates.map(|name| format!("--package={name}"))));
    for name in crates {
        succeed(scratch.program("tar").args(["xf", &format!("out/package/{}.crate", folder(name))]));
    }
    let patches = crates[1..]
        .iter()
        .map(|name| format!("--config=patch.crates-io.{name}.path={:?}", scratch.path(&folder(name))));
    succeed(
        scratch.program(env!("CARGO")).args(["install", "--root", ".", "--path", &folder("rmi-opt")]).args(patches),
    );
    works(&scratch, &[]);
}
