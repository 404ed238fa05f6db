//! `query` as a filter.

use crate::harness::{Scratch, text};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Output, Stdio};

fn ranges() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("t.csv", "10,19,\"a\tb\",1.5\n30,39,c,\n");
    scratch.run("train t.csv --delimiter , --column 1 --end 2 --value 3 --value 4 --index t.rmi");
    scratch
}

fn started(scratch: &Scratch, words: &str) -> Child {
    scratch.command(words).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

fn filtered(scratch: &Scratch, words: &str, input: &str) -> Output {
    let input = std::fs::File::open(scratch.write("input", input).path("input")).unwrap();
    scratch.command(words).stdin(input).output().unwrap()
}

#[test]
fn each_line_gets_one_line() {
    let scratch = ranges();
    for (flags, input, expected) in [
        ("", "15\r\n\n 25 \n30", "15\ta\\tb\t1.5\n\n25\t-\t-\n30\tc\t-\n"),
        ("--floor", "9\n25\n99\n", "9\t-\t-\t-\n25\t10\ta\\tb\t1.5\n99\t30\tc\t-\n"),
        ("", "", ""),
        ("--json", "\n", "[]\n"),
    ] {
        let output = filtered(&scratch, &format!("query t.rmi {flags}"), input);
        assert_eq!((text(&output.stdout), output.status.code()), (expected.into(), Some(0)));
    }
    scratch.write("keys.txt", "5\n5\n8\n").run("train keys.txt --index keys.rmi");
    assert_eq!(
        text(&filtered(&scratch, "query keys.rmi --floor", "5\n7\n").stdout),
        "5\t5\t0\t2\t0\t1\n7\t5\t2\t2\t-\t1\n"
    );
}

#[test]
fn a_time_that_is_finer_than_the_tables_lies_between_its_keys() {
    let scratch = Scratch::new();
    scratch.write("t.txt", "2024-01-01T00:00:00Z\n2024-01-01T00:00:01Z\n").run("train t.txt --index t.rmi");
    let output = filtered(&scratch, "query t.rmi --floor", "2024-01-01T00:00:00.5Z\n");
    assert_eq!(text(&output.stdout), "2024-01-01T00:00:00.5Z\t2024-01-01T00:00:00Z\t1\t1\t-\t0\n");
}

#[test]
fn a_long_input_gives_what_its_keys_give_when_named() {
    let (scratch, keys) = (ranges(), (0..40_000).map(|i| format!("{}\n", i % 50)).collect::<String>());
    let all: Vec<Value> = serde_json::from_slice(&filtered(&scratch, "query t.rmi --json", &keys).stdout).unwrap();
    let named = scratch.json(&format!("query t.rmi {}", &keys[..keys.find("49").unwrap() + 2]));
    assert!(all.len() == 40_000 && all.chunks(50).all(|answers| answers == named.as_array().unwrap()));
    assert_eq!(named[30]["value"], json!({ "column3": "c", "column4": null }));
}

#[test]
fn a_line_that_is_no_key_keeps_its_place_and_fails_the_run() {
    let output = filtered(&ranges(), "query t.rmi", "30\nnine\n39\n");
    assert_eq!((text(&output.stdout).as_str(), output.status.code()), ("30\tc\t-\nnine\t-\t-\n39\tc\t-\n", Some(2)));
    assert!(text(&output.stderr).contains("line 2: the key \"nine\""));
}

#[test]
fn it_answers_before_its_input_ends_and_stops_when_nothing_reads() {
    let scratch = ranges();
    let mut child = started(&scratch, "query t.rmi");
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for key in [30, 39] {
        writeln!(input, "{key}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), format!("{key}\tc\t-"));
    }
    drop(output);
    while writeln!(input, "1").is_ok() {}
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success() && ended.stderr.is_empty());
}

#[test]
fn what_is_printed_reads_back() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "k,v\n1,C:\\new\n2,\"C:\new\"\n3,-\n4,a\x7fb\u{9b}\n");
    scratch.run("train t.csv --column k --value v --index t.rmi");
    let lines = text(&filtered(&scratch, "query t.rmi", "1\n2\n3\n4\n5\n").stdout);
    assert_eq!(lines.replace(['\t', '\n'], " "), r"1 C:\\new 2 C:\new 3 \- 4 a\u{7f}b\u{9b} 5 - ");
    let piped = serde_json::from_slice(&filtered(&scratch, "query t.rmi --json", "4\n").stdout).unwrap();
    for found in [piped, scratch.json("query t.rmi 4")] {
        assert_eq!(found[0]["value"], "a\x7fb\u{9b}");
    }
}
