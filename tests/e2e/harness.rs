//! Running the command and the compiler in a scratch folder.

use rmi_opt::Key;
use rmi_opt_table::Keys;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const FLIGHTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/flights_ts_uint64");

pub fn raw<K: Key>(keys: &[K]) -> Vec<u8> {
    Keys::of(keys).as_bytes().to_vec()
}

pub fn sosd<K: Key>(keys: &[K]) -> Vec<u8> {
    [raw(&[keys.len() as u64]), raw(keys)].concat()
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into()
}

/// Text on one line, wherever the command wrapped it.
pub fn unwrapped(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// Runs a program that has to succeed.
#[track_caller]
pub fn succeed(command: &mut Command) -> Output {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(output.status.success(), "{command:?}\n{}{}", text(&output.stdout), text(&output.stderr));
    output
}

/// The runtime, built once for the programs that the tests compile.
static RUNTIME: LazyLock<PathBuf> = LazyLock::new(|| {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join("librmi_opt_runtime.rlib");
    // Another test process may be reading it, so it is renamed into place.
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let mut rustc = Command::new("rustc");
    rustc.args([
        "--edition=2024",
        "--crate-type=rlib",
        "--crate-name=rmi_opt_runtime",
        "-Copt-level=1",
        "-Cdebug-assertions",
    ]);
    succeed(
        rustc
            .arg(Path::new(ROOT).join("runtime/src/lib.rs"))
            .arg("--out-dir")
            .arg(folder.path())
            .env("CARGO_MANIFEST_DIR", ROOT),
    );
    fs::rename(folder.path().join("librmi_opt_runtime.rlib"), &library).unwrap();
    library
});

/// How much of a program's modules a test compiles. The searches take seconds a module, and a model far less.
#[derive(Clone, Copy)]
pub enum Check {
    /// Each model's bounds.
    Models,
    /// Each model's bounds, and every query of each sixth module.
    Sampled,
    /// Each module's lower bounds, singly and in batches, and every query of each sixth module.
    Searches,
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let entries =
            fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        entries.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    /// The command, with words that hold no space. `FLIGHTS` stands for that table.
    pub fn command(&self, words: &str) -> Command {
        let mut command = self.program(env!("CARGO_BIN_EXE_rmi-opt"));
        command
            .args(words.split_whitespace().map(|word| if word == "FLIGHTS" { FLIGHTS } else { word }))
            .env_remove("CLICOLOR_FORCE");
        command
    }

    /// Standard output and standard error of a run that has to succeed.
    #[track_caller]
    pub fn run(&self, words: &str) -> (String, String) {
        let output = succeed(&mut self.command(words));
        (text(&output.stdout), text(&output.stderr))
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{words} --json")).0).unwrap()
    }

    /// Trains a map with these words, and holds it to an object of keys and values. Its notes have each of `mentions`.
    #[track_caller]
    pub fn maps(&self, words: &str, expected: Value, mentions: &[&str]) {
        let notes = unwrapped(&self.run(&format!("train {words} --index m.rmi")).1);
        let keys = || expected.as_object().unwrap().keys();
        let found: Value =
            serde_json::from_slice(&succeed(self.command("query m.rmi --json --").args(keys())).stdout).unwrap();
        let found: Value = keys().enumerate().map(|(i, key)| (key.clone(), found[i]["value"].clone())).collect();
        assert_eq!(found, expected, "{words}: {notes}");
        assert!(mentions.iter().all(|mention| notes.contains(mention)), "{words}: {notes}");
    }

    /// Expects this exit code, with each of `mentions` in the message.
    #[track_caller]
    pub fn fails(&self, words: &str, code: i32, mentions: &[&str]) {
        let output = self.command(words).output().unwrap();
        let message = text(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{words}: {}{message}", text(&output.stdout));
        assert!(
            output.stdout.is_empty() && mentions.iter().all(|mention| message.contains(mention)),
            "{words}: {message}"
        );
    }

    /// A module without its header, which names the file that it came from.
    pub fn code(&self, name: &str) -> String {
        text(&self.read(name)).split_once("\n\n").unwrap().1.into()
    }

    /// `rustc` or `clippy-driver` on one file, with the runtime under the name `runtime`, and warnings denied.
    pub fn compiler(&self, compiler: &str, runtime: &str, words: &str) -> Command {
        let mut command = self.program(compiler);
        command
            .args(words.split_whitespace())
            .arg("-Dwarnings")
            .arg("--extern")
            .arg(format!("{runtime}={}", RUNTIME.display()));
        command
    }

    /// Compiles and runs a program that holds each module to the SOSD table beside it, as (module, table).
    pub fn hold_modules(&self, modules: &[(String, String)], check: Check, flags: &str) {
        let (mut items, mut calls) = (String::new(), String::new());
        for (i, (module, table)) in modules.iter().enumerate() {
            let lint = if module.contains("c_abi") { "" } else { "#[forbid(unsafe_code)]" };
            let hold = match check {
                Check::Sampled | Check::Searches if i % 6 == 0 => "hold",
                Check::Searches => "hold_searches",
                Check::Models | Check::Sampled => "hold_model",
            };
            items += &format!("{lint} mod m{i} {{ include!({module:?}); }}\n");
            calls += &format!(
                "let keys: Vec<m{i}::Key> = std::fs::read({table:?}).unwrap()[8..].chunks(size_of::<m{i}::Key>())
                    .map(|bytes| unsafe {{ bytes.as_ptr().cast::<m{i}::Key>().read_unaligned() }}).collect();
                let index = m{i}::bind(&keys).unwrap();
                oracle::Oracle::new(&keys).{hold}(index, {module:?});
                assert_eq!((m{i}::LEN, m{i}::search_bound(keys[0])), (keys.len(), index.search_bound(keys[0])));
                assert!(m{i}::bind(&keys[1..]).is_err());
                held += 1;\n"
            );
        }
        self.hold(&format!("{items} {calls}"), modules.len(), flags);
    }

    /// The same for modules that hold their tables packed.
    pub fn hold_packed_modules(&self, modules: &[(PathBuf, PathBuf)], flags: &str) {
        let call = |(module, table): &(PathBuf, PathBuf)| {
            format!(
                "{{ #[forbid(unsafe_code)] mod m {{ include!({module:?}); }}
                   let keys: Vec<m::Key> = (0..).map_while(m::key).collect();
                   assert!(keys.iter().flat_map(|key| key.to_le_bytes()).eq(std::fs::read({table:?}).unwrap().drain(8..)));
                   static INDEX: m::Index = m::index();
                   let oracle = oracle::Oracle::new(&keys);
                   oracle.hold(INDEX, {module:?});
                   oracle.hold_searches(m::bind(&keys).unwrap(), {module:?});
                   held += 1; }}"
            )
        };
        self.hold(&modules.iter().map(call).collect::<String>(), modules.len(), flags);
    }

    /// Runs statements that have the oracle, and count in `held` the modules that pass.
    fn hold(&self, statements: &str, modules: usize, flags: &str) {
        self.write("oracle.rs", include_str!("../support/oracle.rs"));
        self.write(
            "main.rs",
            format!(
                "#[allow(dead_code)] mod oracle; fn main() {{ let mut held = 0; {statements} print!(\"{{held}}\"); }}"
            ),
        );
        succeed(&mut self.compiler("rustc", "rmi_opt_runtime", &format!("main.rs --edition=2024 {flags}")));
        assert_eq!(text(&succeed(&mut self.program(self.path("main"))).stdout), modules.to_string());
    }
}
