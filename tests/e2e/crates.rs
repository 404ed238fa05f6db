//! Other people's crates: the checked-in modules of `generated/`, and what `init` starts.

use crate::harness::{ROOT, Scratch, sosd, succeed, text};
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

/// The crates share a build folder, in which each one's example has the same name. So their tests take turns.
pub static EXAMPLES: Mutex<()> = Mutex::new(());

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

/// Has Cargo use the workspace's builds of the dependencies, and no network.
pub fn share_builds(command: &mut Command) -> &mut Command {
    command.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    // With the settings of the workspace's tests, a dependency that their build script compiled is not compiled again.
    command.envs([("CARGO_PROFILE_DEV_DEBUG", "false"), ("CARGO_PROFILE_DEV_LTO", "off"), ("CARGO_INCREMENTAL", "0")]);
    command.env("CARGO_NET_OFFLINE", "true")
}

/// All that Cargo prints for the crate in `folder`.
fn cargo(scratch: &Scratch, folder: &str, words: &str) -> String {
    let lock = format!("{folder}/Cargo.lock");
    if !scratch.path(&lock).exists() {
        // The project's own versions are fetched already.
        scratch.write(&lock, std::fs::read(Path::new(ROOT).join("Cargo.lock")).unwrap());
    }
    let mut cargo = scratch.program(env!("CARGO"));
    share_builds(&mut cargo).current_dir(scratch.path(folder));
    let output = succeed(cargo.arg("--color=never").args(words.split(' ')));
    text(&output.stdout) + &text(&output.stderr)
}

#[test]
fn a_new_crate_passes_its_test_and_a_second_build_does_nothing() {
    let _turn = EXAMPLES.lock();
    let scratch = Scratch::new();
    scratch.write("t.csv", (0..20_000).rev().map(|i| format!("x,{}.5\n", i * 3)).collect::<String>());
    scratch.run("init my-index --data t.csv --sort --budget 1%");
    scratch.fails("init my-index --data t.csv --sort", 2, &["Cargo.toml", "--force"]);
    let cargo = |words| cargo(&scratch, "my-index", words);
    let first = cargo("test");
    assert!(first.contains("1 passed") && !first.contains("warning"), "{first}");
    assert!(cargo("run --example lookup 6.5 7").starts_with("6.5 is at 2\n7 would go at 3\n"));
    assert!(!cargo("test").contains("Compiling"));
    assert!(["clap", "indicatif", "anstream"].iter().all(|name| !cargo("tree").contains(name)));

    scratch.write("u.txt", "1.5\n7\n").run("convert u.txt --out my-index/data/keys_f64 --force");
    assert!(cargo("run --example lookup 7").starts_with("7 is at 1\n"));

    scratch
        .write("geo.csv", "# made up\n10.0.0.0/8,A\n10.1.0.0/16,B\n")
        .run("init geo --data geo.csv --column 1 --value 2");
    let first = self::cargo(&scratch, "geo", "test");
    assert!(
        first.contains("1 passed") && first.contains("warning: geo@0.1.0: model:") && first.contains("comment"),
        "{first}"
    );
    assert!(self::cargo(&scratch, "geo", "run --example lookup 10.1.2.3").starts_with("10.1.2.3: Some(\"B\")\n"));

    // A script that names one file to Cargo must still run again when the file with its keys changes.
    let script = r#"fn main() -> Result<(), rmi_opt::Error> {
        println!("cargo:rerun-if-changed=build.rs");
        let key: u32 = std::fs::read_to_string("data/key").unwrap().parse().unwrap();
        rmi_opt::Builder::from_keys(&[key]).values("v", ["here"]).build("model").map(drop)
    }"#;
    scratch.write("geo/build.rs", script);
    for key in ["1", "2"] {
        scratch.write("geo/data/key", key);
        assert!(self::cargo(&scratch, "geo", "run --example lookup").starts_with(&format!("{key}: Some")));
    }
    assert!(!self::cargo(&scratch, "geo", "build").contains("Compiling"));

    scratch.write("sums.txt", "0a".repeat(20)).run("init sums --data sums.txt");
    assert!(self::cargo(&scratch, "sums", "test").contains("1 passed"));
}

/// Builds the example of the crate in `folder`, moves the program elsewhere, and removes the crate but for its table.
fn deployed(scratch: &Scratch, folder: &str) -> Command {
    let built = cargo(scratch, folder, "build --example lookup --message-format=json");
    let artifacts = built.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    let program = artifacts.filter_map(|it| it["executable"].as_str().map(String::from)).next_back().unwrap();
    succeed(scratch.program("install").args(["-D", &program, "elsewhere/lookup"]));
    std::fs::rename(scratch.path(&format!("{folder}/data")), scratch.path(&format!("{folder}-data"))).unwrap();
    std::fs::remove_dir_all(scratch.path(folder)).unwrap();
    scratch.program(scratch.path("elsewhere/lookup"))
}

#[test]
fn a_new_crates_program_runs_without_the_crate() {
    let _turn = EXAMPLES.lock();
    let scratch = Scratch::new();
    scratch.write("t.txt", "5\n7\n9\n").write("big", sosd(&Vec::from_iter((0..4u64 << 20).map(|i| i * 2))));
    for (folder, flags) in [("scripted", ""), ("checked", "--checked-in")] {
        scratch.run(&format!("init {folder} --data t.txt {flags}"));
        assert_eq!(text(&succeed(deployed(&scratch, folder).arg("7")).stdout), "7 is at 1\n");
    }
    assert!(scratch.run("init large --data big --checked-in").0.contains("data/keys_u64"));
    assert!(cargo(&scratch, "large", "test").contains("1 passed"));
    let mut program = deployed(&scratch, "large");
    assert!(text(&program.arg("14").output().unwrap().stderr).contains("copy data/keys_u64 to"));
    std::fs::rename(scratch.path("large-data"), scratch.path("elsewhere/data")).unwrap();
    assert_eq!(text(&succeed(&mut program).stdout), "14 is at 7\n");
}

#[test]
fn a_checked_in_crate_compiles_only_the_runtime_and_its_readme_trains_it_again() {
    let _turn = EXAMPLES.lock();
    let scratch = Scratch::new();
    scratch.write("t.csv", "k,v\n1,a\n").run("init map --data t.csv --column k --value v --checked-in --budget 2000");
    let first = cargo(&scratch, "map", "test");
    assert!(
        first.contains("1 passed") && !first.contains("warning") && !scratch.path("map/build.rs").exists(),
        "{first}"
    );
    assert_eq!(cargo(&scratch, "map", "tree --edges=all --prefix=none --quiet").matches(" v0.").count(), 2);

    let readme = text(&scratch.write("map/data/t.csv", "k,v\n1,b\n").read("map/README.md"));
    let command = readme.lines().find_map(|line| line.strip_prefix("rmi-opt ")).unwrap();
    succeed(scratch.command(command).current_dir(scratch.path("map")));
    assert!(cargo(&scratch, "map", "run --example lookup 1").starts_with("1: Some(\"b\")\n"));
    scratch.write("map/build.rs", "").fails("init map --data t.csv --column k --checked-in --force", 2, &["build.rs"]);
}

#[test]
fn the_source_is_a_checkout_or_a_git_url() {
    let scratch = Scratch::new();
    scratch.write("t.txt", "1\n2\n").run("init a --data t.txt --source https://example.org/rmi-opt.git");
    assert_eq!(text(&scratch.read("a/Cargo.toml")).matches(r#"git = "https://example.org/rmi-opt.git""#).count(), 2);
    scratch.fails("init b --data t.txt --source nowhere", 2, &["no checkout", "--source"]);
    assert!(!scratch.path("b").exists());
}
