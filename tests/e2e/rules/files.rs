//! Several files, large ones, and files that are damaged or change.

use super::{gives, is_refused};
use crate::harness::{Scratch, text};
use serde_json::json;
use std::io::Write;
use std::process::Stdio;

#[test]
fn several_files_agree_in_the_names_of_the_columns_that_are_read() {
    let scratch = Scratch::new();
    scratch.write("a", "k,v,x\n1,10,0\n").write("b", "v,k,x\n50,3,0\n").write("c", "K,V,y\n4,60,0\n");
    scratch.fails("train a b --column 1 --value 2", 1, &["b, ", "\"v\"", "\"k\""]);
    scratch.maps("a b --column k --value v", json!({"1": 10, "3": 50}), &[]);
    scratch.maps("a c --column 1 --value 2", json!({"4": 60}), &[]);
}

#[test]
fn one_of_several_files_may_have_no_rows() {
    let scratch = Scratch::new();
    scratch.write("a", "k,v\n1,10\n");
    for empty in ["", "# none today\n", "k,v\r\n", "[]"] {
        scratch.write("b", empty).maps("b a --column k --value v", json!({"1": 10}), &[]);
    }
    scratch.write("b", "Not found\n").fails("train a b --column k --value v", 1, &["b, ", "no keys"]);
}

#[test]
fn a_note_that_many_files_share_is_printed_once() {
    let (scratch, names) = (Scratch::new(), Vec::from_iter((0..300).map(|number| format!("f{number}"))));
    (0..300).for_each(|key| _ = scratch.write(&names[key], format!("k,v\n{key},a\n")));
    let (out, notes) = scratch.run(&format!("train {} --column k --value v", names.join(" ")));
    assert!(
        out.contains("300 u64 keys") && notes.lines().count() == 1 && out.len() + notes.len() < 5000,
        "{out}{notes}"
    );
}

#[test]
fn rows_under_white_space_may_differ_in_length_if_that_is_named() {
    let (symbols, flags) =
        ("9a00 T start\nc020 t open\t[alfa]\nc029 t close\t[alfa]\n", "--column 1 --value 3 --as hex");
    gives(symbols, &format!("{flags} --delimiter space"), json!({"9a00": "start", "c029": "close"}), &[]);
    is_refused(symbols.replace('\t', " "), flags, &["line 1", "--delimiter space"]);
    gives(
        "pid command\n1 init a b\n7 sh c d\n",
        "--column pid --value command --delimiter space",
        json!({"7": "sh"}),
        &[],
    );
    is_refused("a b\nx 1 2\ny 3 4\n", "--column a --value b --delimiter space", &["line 2", "by number"]);
    assert_eq!(Scratch::new().write("t", "1 a\n2\n3 b c\n").json("inspect t --column 1")["keys"], 3);
    is_refused("1 a b\n2 c\n3 d e\n", "--column 1 --value 3 --delimiter space", &["line 2", "2 cells"]);
}

#[test]
fn the_zeros_of_a_crash_are_an_error() {
    Scratch::new().write("t.csv", "k,v\n1,a\n2,b\0\0\0\0").fails(
        "train t.csv --column k --value v",
        1,
        &["line 3", "zero byte"],
    );
}

#[test]
fn rows_and_lines_are_counted_across_the_pieces_of_a_large_file() {
    let value = |key: u64| format!("{}\n{key},\"x", "y".repeat((key % 97) as usize));
    let row = |key| format!("{key},\"{}\"\r\n", value(key).replace('"', "\"\""));
    let (scratch, rows) = (Scratch::new(), String::from("k,v\r\n") + &String::from_iter((0..40_000).map(row)));
    scratch.write("t", &rows).run("train t --column k --value v --index m.rmi");
    let file = rmi_opt::IndexFile::<u64>::open(scratch.path("m.rmi")).unwrap();
    let column = file.column::<str>("v").unwrap();
    assert!((0..40_000).all(|key| file.get(key).is_some_and(|row| row.value(column) == value(key))));
    is_refused(rows + "x,y\r\n", "--column k --value v", &["line 80002"]);
}

#[test]
#[cfg(unix)]
fn an_input_that_changes_during_training_is_an_error_and_the_old_output_stays() {
    let (scratch, rows) = (Scratch::new(), "k,v\n1,a\n2,b\n");
    scratch.write("t", rows).run("train t --column k --value v --index m.rmi");
    crate::harness::succeed(scratch.program("mkfifo").arg("q"));
    let old = scratch.read("m.rmi");
    for changed in ["k,v\n1,a\n", "k,v\n1,c\n2,d\n"] {
        let file = std::fs::File::options().write(true).open(scratch.write("t", rows).path("t")).unwrap();
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
        let mut command = scratch.command("train t --column k --value v --queries q --index m.rmi");
        let child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // The queries are opened after the table has been read, and training waits for them.
        let mut queries = std::fs::File::options().write(true).open(scratch.path("q")).unwrap();
        scratch.write("t", changed);
        queries.write_all(b"1\n").unwrap();
        drop(queries);
        let output = child.wait_with_output().unwrap();
        assert!(output.status.code() == Some(1) && text(&output.stderr).contains("changed"), "{output:?}");
        assert_eq!(scratch.read("m.rmi"), old);
    }
}

#[test]
fn an_endless_line_from_a_pipe_is_refused() {
    let scratch = Scratch::new();
    scratch.write("t", "k,v\n1,a\n").run("train t --column k --value v --index m.rmi");
    for words in ["train -", "query m.rmi", "query m.rmi --json"] {
        let mut child =
            scratch.command(words).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let taken = (0..64).take_while(|_| pipe.write_all(&[b'1'; 1 << 20]).is_ok()).count();
        drop(pipe);
        let output = child.wait_with_output().unwrap();
        assert!(taken < 20 && output.status.code() == Some(1), "{words}: {taken} MiB");
        assert!(text(&output.stderr).contains("16 MiB") && output.stderr.len() < 400, "{words}");
    }
}
