//! `query` as a filter.

use crate::harness::{Scratch, text, unwrapped};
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

fn filtered(scratch: &Scratch, words: &str, input: impl AsRef<[u8]>) -> Output {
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

fn countries() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("geo.csv", "net,country\n10.0.0.0/24,AA\n10.0.2.0/24,\"B, \"\"b\"\"\"\n");
    scratch.run("train geo.csv --column net --value country --index geo.rmi");
    scratch
}

#[test]
fn a_log_keeps_its_lines_and_gains_their_answers() {
    let scratch = countries();
    for (flags, input, expected) in [
        (
            "--column 1 --delimiter space",
            "10.0.0.7 - \"GET /\"\n10.0.1.7  x\n",
            "10.0.0.7 - \"GET /\"\tAA\n10.0.1.7  x\t-\n",
        ),
        (
            "--column 2",
            "\n \"a, b\"  10.0.2.1\r\n\r\nc 10.0.0.1",
            "\n \"a, b\"  10.0.2.1\tB, \"b\"\r\n\r\nc 10.0.0.1\tAA\n",
        ),
        ("--column 3", "a b\t\t10.0.0.1\n", "a b\t\t10.0.0.1\tAA\n"),
        ("--delimiter |", "10.0.0.1 |x\n", "10.0.0.1 |x|AA\n"),
        (
            "--column IP",
            "\u{feff}note,ip\n\"a\nb\",10.0.2.1\n",
            "note,ip,country\n\"a\nb\",10.0.2.1,\"B, \"\"b\"\"\"\n",
        ),
        ("--column ip", "full name, ip\na b, 10.0.0.1\n", "full name, ip,country\na b, 10.0.0.1,AA\n"),
        ("--column ip", "ip;a;b\n10.0.0.1\n\n", "ip;a;b;country\n10.0.0.1;;;AA\n\n"),
        ("--column 1 --floor", "10.0.1.7 x\n", "10.0.1.7 x\t10.0.0.0\tAA\n"),
        ("--column 1", "10.0.0.7 \x1b[31mred\\\n", "10.0.0.7 \x1b[31mred\\\tAA\n"),
        ("--column 1", "", ""),
    ] {
        let output = filtered(&scratch, &format!("query geo.rmi {flags}"), input);
        assert_eq!((text(&output.stdout), text(&output.stderr)), (expected.into(), String::new()), "{flags}");
        assert!(output.status.success());
    }
    let output = filtered(&scratch, "query geo.rmi --column 1", b"10.0.0.7 caf\xe9\n");
    assert_eq!(output.stdout, b"10.0.0.7 caf\xe9\tAA\n");
    let output = filtered(&scratch, "query geo.rmi --column 2 --json", "a 10.0.0.7\nb\n");
    let found: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!([&found[0]["line"], &found[0]["value"], &found[1]["line"]], ["a 10.0.0.7", "AA", "b"]);
    assert_eq!(found[1]["error"], "it has fewer than 2 fields");
}

#[test]
fn a_quoted_field_may_span_the_batches_of_a_long_log() {
    let row = |i: usize| format!("\"{}\",10.0.{}.1", "x\n".repeat(i % 50), i % 2);
    let input = String::from_iter((0..20_000).map(|i| row(i) + "\n"));
    let expected = String::from_iter((0..20_000).map(|i| row(i) + [",AA\n", ",-\n"][i % 2]));
    assert!(text(&filtered(&countries(), "query geo.rmi --column 2 --delimiter ,", input).stdout) == expected);
}

#[test]
fn a_field_that_is_no_key_is_counted_at_the_end() {
    let (scratch, log) = (countries(), "a 10.0.0.7\nb example.org\n\nc\nd -\ne 10.0.0.8\n");
    let output = filtered(&scratch, "query geo.rmi --column 2", log);
    assert_eq!(text(&output.stdout), "a 10.0.0.7\tAA\nb example.org\t-\n\nc\t-\nd -\t-\ne 10.0.0.8\tAA\n");
    let warning = unwrapped(&text(&output.stderr));
    assert!(warning.starts_with("warning: 3 of the 5 lines had no key") && warning.contains("line 2:"), "{warning}");
    assert!(output.status.success());

    scratch.write("access.log", log).fails("query geo.rmi access.log --column 2", 1, &["send a log"]);
    for (flags, log, code, mention) in [
        ("--column 1", log, 2, "none of the 5 lines"),
        ("--column 1", "10.0.0.7,a b\n", 2, "--delimiter , or --delimiter space"),
        ("--column address", "time,ip\n", 1, "2 \"ip\""),
        ("--column 1 --by 2", log, 2, "no groups"),
    ] {
        let output = filtered(&scratch, &format!("query geo.rmi {flags}"), log);
        assert_eq!(output.status.code(), Some(code));
        assert!(text(&output.stderr).contains(mention), "{}", text(&output.stderr));
    }
}

#[test]
fn a_log_names_its_groups_in_fields_of_its_own() {
    let scratch = Scratch::new();
    scratch.write("t.csv", "site,floor,time,temp\nA,1,10,1.5\nA,2,10,2.5\nB,1,30,3.5\n");
    scratch.run("train t.csv --column time --by site --by floor --value temp --index t.rmi");
    let log = "t,f,s\n15,2,A\n15,1,B\n35,1,B\n35,1,C\n";
    let output = filtered(&scratch, "query t.rmi --column t --by s --by 2 --floor", log);
    assert_eq!(text(&output.stdout), "t,f,s,floor,temp\n15,2,A,10,2.5\n15,1,B,-,-\n35,1,B,30,3.5\n35,1,C,-,-\n");
    assert_eq!(text(&filtered(&scratch, "query t.rmi --column 2 --group B --group 1", "x 30\n").stdout), "x 30\t3.5\n");
    scratch.fails("query t.rmi --column 1 --by 2", 2, &["site and floor"]);
    scratch.fails("query t.rmi --by 1 --by 2", 2, &["--column"]);
}

#[test]
fn a_log_is_answered_before_it_ends() {
    let scratch = countries();
    let mut child = started(&scratch, "query geo.rmi --column ip");
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for (line, answer) in [("n,ip", "country"), ("1,10.0.0.1", "AA")] {
        writeln!(input, "{line}").unwrap();
        assert_eq!(output.next().unwrap().unwrap(), format!("{line},{answer}"));
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}
