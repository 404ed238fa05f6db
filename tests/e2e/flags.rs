//! No command takes a flag that it would ignore, or advises a flag that it was given.

use crate::harness::{Scratch, text};
use rmi_opt::Builder;

fn trained() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("t.csv", "1,5\n2,6\n").run("train t.csv --column 1 --value 2 --index t.rmi");
    scratch
}

/// Each flag under these headings of a command's help, with a value that the flag takes.
fn flags_under(scratch: &Scratch, command: &str, headings: &[&str]) -> Vec<String> {
    let help = scratch.run(&format!("help {command}")).0;
    let sections = help.split("\n\n").filter(|section| headings.iter().any(|heading| section.starts_with(heading)));
    let with_value = |line: &str| {
        let mut words = line.strip_prefix("      --")?.split(' ');
        let (flag, value) = (words.next()?, words.next().and_then(|word| word.strip_prefix('<')));
        let value = match (flag, value) {
            (_, None) => "",
            ("key-type", _) => "u64",
            ("format", _) => "text",
            ("encoding", _) => "latin1",
            (_, Some(choices)) if choices.starts_with(char::is_lowercase) => choices.split('|').next()?,
            _ => "1",
        };
        Some(format!("--{flag} {value}"))
    };
    sections.flat_map(str::lines).filter_map(with_value).collect()
}

#[test]
fn with_no_table_to_read_every_flag_for_reading_is_refused() {
    let scratch = trained();
    for (command, rest) in [("inspect", "t.rmi"), ("verify", "t.rmi"), ("query", "t.rmi 1")] {
        let flags = flags_under(&scratch, command, &["Reading", "Maps"]);
        assert!(flags.len() >= 14, "{flags:?}");
        for flag in flags {
            scratch.fails(&format!("{command} {rest} {flag}"), 2, &[flag.split(' ').next().unwrap(), "leave it out"]);
        }
    }
    scratch.fails("query t.rmi --sort", 2, &["--sort", "leave it out"]);
    assert_eq!(scratch.json("query t.rmi t.csv --column 1 2")[0]["value"], 6);
}

#[test]
fn a_flag_that_the_other_flags_leave_without_effect_is_refused() {
    let scratch = trained();
    scratch.write("g.json", r#"{"configs": [{"layers": "linear,linear", "branching factor": 4}]}"#);
    for (words, code, flag) in [
        ("query t.rmi t.csv --by 2 1", 2, "--by"),
        ("query t.rmi --by 2 --column 1 --group a", 2, "--group"),
        ("train t.csv --column 1 --index u.rmi --c-abi", 2, "--c-abi"),
        ("train t.csv --column 1 --index u.rmi --runtime-path rt", 2, "--runtime-path"),
        ("train t.csv --column 1 --value 2 --empty-end open", 1, "--empty-end"),
        ("train t.csv --column 1 --as hex --decimal comma", 2, "--decimal"),
        ("train t.csv --column 1 --grid g.json --pick sy-rmi", 2, "--pick"),
        ("bench t.csv --column 1 --force", 2, "--report"),
    ] {
        scratch.fails(words, code, &[flag]);
    }
    assert_eq!(scratch.names(), ["g.json", "t.csv", "t.rmi"]);
}

#[test]
fn a_builder_with_no_file_to_read_refuses_the_options_for_reading() {
    let scratch = trained();
    for builder in [Builder::from_keys(&[1u32]).read_as("ip"), Builder::from_model(scratch.path("t.rmi")).sort(true)] {
        assert!(builder.train().unwrap_err().to_string().ends_with("leave it out"));
    }
}

#[test]
fn an_error_names_no_cure_that_was_tried() {
    let utf32 = b"\xff\xfe\0\x001\0\0\0\n\0\0\0";
    for (rows, before, cure) in [
        (&b"1,5,a\n3,9,b\n"[..], "--column 1 --value 3 --end 2", "--end-exclusive 2"),
        (b"10.0.0.1\n1.5\n", "", "--as ip"),
        (b"2024-01-01\n2024-13-01\n", "", "--date-format %F"),
        (b"a b\nr 1 2\ns 3 4\n", "--column a", "--delimiter space"),
        (b"0.10000000000000000001,a\n0.10000000000000000002,b\n", "--column 1 --value 2", "--as number"),
        (utf32, "--format text", "--encoding utf-16le"),
    ] {
        // Another kind of key is another cure.
        let (scratch, flag) =
            (Scratch::new(), if cure.starts_with("--as") { cure } else { cure.split(' ').next().unwrap() });
        scratch.write("t", rows).fails(&format!("train t {before}"), 1, &[flag]);
        let output = scratch.command(&format!("train t {} {cure}", before.replace("--end 2", ""))).output().unwrap();
        assert!(!output.status.success() && !text(&output.stderr).contains(flag), "{cure}: {}", text(&output.stderr));
    }
}
