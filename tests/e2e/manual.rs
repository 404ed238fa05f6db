//! The manual: its examples, its links and its table of options.

use crate::crates::{EXAMPLES, share_builds};
use crate::harness::{ROOT, Scratch, text};
use std::fs;
use std::path::{Path, PathBuf};

/// Cargo as the examples call it, but with the versions that are fetched already, and with no optimization.
const PRELUDE: &str = r#"set -euo pipefail
cargo() {
    if [ -f Cargo.toml ] && [ ! -f Cargo.lock ]; then cp "$ROOT/Cargo.lock" .; fi
    "$CARGO" --quiet "${@/--release/--profile=dev}"
}
"#;

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

/// A block of Rust as the shell commands that save it. A block that names no file is the body of a `main`, and is run.
fn saved(code: &str) -> String {
    let save = |path: &str, code: &str| format!("cat > {path} <<'RUST'\n{code}\nRUST\n");
    if let Some(path) = code.lines().next().and_then(|line| line.strip_prefix("// ")).filter(|it| it.ends_with(".rs")) {
        return save(path, code);
    }
    let (modules, body): (Vec<_>, Vec<_>) = code.lines().partition(|line| line.starts_with("mod "));
    let (modules, body) = (modules.join("\n"), body.join("\n"));
    save(
        "src/main.rs",
        &format!("{modules}\nfn main() -> Result<(), Box<dyn std::error::Error>> {{\n{body}\nOk(())\n}}"),
    ) + "cargo run\n"
}

/// Follows a part of the manual in an empty folder, and gives the number of examples that ran.
///
/// A block of text is the output of the commands before it. The tests of Python run the blocks of Python.
fn follow(manual: &str) -> usize {
    let blocks = Vec::from_iter(manual.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()));
    let steps = blocks.iter().enumerate().filter_map(|(at, &(language, code))| match (language, blocks.get(at + 1)) {
        ("sh", _) if code.contains(" install ") => None,
        ("sh", Some(("text", output))) => Some(format!(
            "{{\n{code}}} > \"$HOME_OF_TEST/out\"\ndiff - \"$HOME_OF_TEST/out\" >&2 <<'TEXT'\n{output}TEXT\n"
        )),
        ("sh", _) => Some(code.into()),
        ("rust", _) => Some(saved(code)),
        _ => None,
    });
    let (steps, scratch) = (Vec::from_iter(steps), Scratch::new());
    scratch.write("start/script", [PRELUDE, "set -x\n", &steps.concat().replace("../rmi-opt", ROOT)].concat());
    let command = Path::new(env!("CARGO_BIN_EXE_rmi-opt")).parent().unwrap();
    let path = format!("{}:{}", command.display(), std::env::var("PATH").unwrap());
    let mut bash = scratch.program("bash");
    share_builds(&mut bash).arg("script").current_dir(scratch.path("start")).env("HOME_OF_TEST", scratch.path(""));
    let output = bash.envs([("PATH", &*path), ("ROOT", ROOT), ("CARGO", env!("CARGO"))]).output().unwrap();
    assert!(output.status.success(), "{}", text(&output.stderr));
    steps.len()
}

#[test]
fn each_job_of_the_guide_can_be_done_by_itself() {
    let _turn = EXAMPLES.lock();
    let guide = page("docs/guide.md");
    let examples = Vec::from_iter(guide.split("\n## ").skip(2).map(follow));
    assert!(examples.len() == 5 && examples.iter().all(|&count| count > 5), "{examples:?}");
}

#[test]
fn the_examples_of_the_readme_and_the_reference_run() {
    for name in ["README.md", "docs/reference/rust.md"] {
        assert!(follow(&page(name)) > 5, "{name}");
    }
}

fn pages(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|it| it == "md")).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let others = ["README.md", "CHANGELOG.md", "generated/README.md"].map(|name| Path::new(ROOT).join(name));
    let anchor = |heading: &str| {
        heading.trim().to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    for path in pages(&Path::new(ROOT).join("docs")).into_iter().chain(others) {
        for link in fs::read_to_string(&path).unwrap().split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_anchor = || {
                let page = fs::read_to_string(&target).unwrap();
                page.lines().any(|line| line.starts_with('#') && anchor(line.trim_start_matches('#')) == wanted)
            };
            assert!(target.exists() && (wanted.is_empty() || has_anchor()), "{}: {link}", path.display());
        }
    }
}

#[test]
fn the_table_of_options_has_each_flag_with_its_method_and_its_keyword() {
    let (page, help) = (page("docs/reference/options.md"), Scratch::new().run("help train").0);
    let table = page.split("\n## ").next().unwrap();
    let rows = Vec::from_iter(table.lines().filter_map(|line| line.strip_prefix("| `--")).map(|row| {
        let names =
            row.split(" | ").take(3).map(|cell| cell.trim_start_matches(['`', '.']).split(['`', ' ', '(', '=']).next());
        <[&str; 3]>::try_from(Vec::from_iter(names.flatten())).unwrap()
    }));
    for flag in rmi_opt::internal::FLAGS {
        assert!(rows.contains(&[flag.name, flag.method, flag.method]), "--{}", flag.name);
    }
    let in_help = help.lines().filter_map(|line| line.get(6..)?.strip_prefix("--")?.split(' ').next());
    let [mut in_help, mut in_table] =
        [Vec::from_iter(in_help), Vec::from_iter(rows.iter().map(|row| row[0]).chain(["help"]))];
    in_help.sort_unstable();
    in_table.sort_unstable();
    assert_eq!(in_table, in_help);
}
