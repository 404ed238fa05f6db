//! Other people's crates: the checked-in modules of `generated/`, and what `init` starts.

use crate::harness::{ROOT, Scratch, succeed, text};
use std::path::Path;

#[test]
fn checked_in_modules_are_fresh() {
    let scratch = Scratch::new();
    let notes = std::fs::read_to_string(Path::new(ROOT).join("generated/README.md")).unwrap();
    let commands: Vec<_> = notes.lines().filter_map(|line| line.strip_prefix("cargo run --release -- ")).collect();
    assert_eq!(commands.len(), 2);
    for command in commands {
        let written = scratch.json(&command.replace("data/flights_ts_uint64", "FLIGHTS"))["written"].clone();
        for path in written.as_array().unwrap().iter().map(|path| path.as_str().unwrap()) {
            let fresh = std::fs::read(Path::new(ROOT).join(path)).is_ok_and(|bytes| bytes == scratch.read(path));
            assert!(fresh, "{path} is stale; run: cargo run --release -- {command}");
        }
    }
}

#[test]
fn a_new_crate_passes_its_test_and_a_second_build_does_nothing() {
    let scratch = Scratch::new();
    scratch.write("t.csv", (0..20_000).rev().map(|i| format!("x,{}.5\n", i * 3)).collect::<String>());
    scratch.run("init my-index --data t.csv --sort --budget 1%");
    scratch.fails("init my-index --data t.csv --sort", 2, &["Cargo.toml", "--force"]);
    // The project's own versions are fetched already.
    scratch.write("my-index/Cargo.lock", std::fs::read(Path::new(ROOT).join("Cargo.lock")).unwrap());
    let cargo = |words: &str| {
        let mut cargo = scratch.program(env!("CARGO"));
        cargo
            .current_dir(scratch.path("my-index"))
            .env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("init"));
        let output = succeed(cargo.args(["--offline", "--color=never"]).args(words.split(' ')));
        text(&output.stdout) + &text(&output.stderr)
    };
    let first = cargo("test");
    assert!(first.contains("1 passed") && !first.contains("warning"), "{first}");
    assert!(cargo("run --example lookup 6.5 7").starts_with("6.5 is at 2\n7 would go at 3\n"));
    assert!(!cargo("test").contains("Compiling"));
    assert!(["clap", "indicatif", "anstream"].iter().all(|name| !cargo("tree").contains(name)));

    scratch.write("u.txt", "1.5\n7\n").run("convert u.txt --out my-index/data/keys_f64 --force");
    assert!(cargo("run --example lookup 7").starts_with("7 is at 1\n"));
}

#[test]
fn the_source_is_a_checkout_or_a_git_url() {
    let scratch = Scratch::new();
    scratch.write("t.txt", "1\n2\n").run("init a --data t.txt --source https://example.org/rmi-opt.git");
    assert_eq!(text(&scratch.read("a/Cargo.toml")).matches(r#"git = "https://example.org/rmi-opt.git""#).count(), 2);
    scratch.fails("init b --data t.txt --source nowhere", 2, &["no checkout", "--source"]);
    assert!(!scratch.path("b").exists());
}
