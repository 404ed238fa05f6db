//! A `#` within a row starts a comment only if the file or a flag says so.

use super::{gives, is_refused};
use serde_json::json;

#[test]
fn a_hash_in_a_few_rows_takes_a_flag() {
    let (stores, flags) = ("# stores\nk,v,w\n1,Store # 12,a\n2,Depot,b\n3,Yard,c\n", "--column k --value v");
    is_refused(stores, flags, &["line 3", "Store # 12", "--comment"]);
    gives(stores, &format!("{flags} --comment none"), json!({"1": "Store # 12"}), &[]);
    gives(stores, "--column k --value w", json!({"1": "a"}), &[]);
    gives("# hosts\n1,alfa # old\n2,bolt\n", "--column 1 --value 2 --comment #", json!({"1": "alfa"}), &[]);
}

#[test]
fn a_hash_in_nearly_every_row_starts_a_comment() {
    let points = "# Made up\n\n00B7       ; Long# V1 [1] mark\n21A0..21A5 ; Short # V2 [6] arrow; first\n";
    gives(points, "--column 1 --value 2", json!({"00B7": "Long", "21A3": "Short", "21A6": null}), &[]);
}

#[test]
fn a_hash_within_a_word_is_a_part_of_it() {
    let links = "# links\n1,page#top\n2,C#\n3,#ff0000\n";
    gives(links, "--column 1 --value 2", json!({"1": "page#top", "2": "C#", "3": "#ff0000"}), &[]);
    is_refused("# links\n1,page#top\n2,page#end\n", "--column 1 --value 2", &["line 2", "page#top", "--comment"]);
}

#[test]
fn any_mark_may_be_named() {
    let rows = "// sizes\nk;v\n1;\"a // b\" // quoted\n// more\n2;#c\n";
    gives(rows, "--column k --value v --comment //", json!({"1": "a // b", "2": "#c"}), &[]);
}
