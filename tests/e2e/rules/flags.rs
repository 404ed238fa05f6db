//! What a file leaves open takes a flag.

use super::{gives, is_refused};
use crate::harness::Scratch;
use serde_json::json;

#[test]
fn an_encoding_is_named_and_has_to_fit() {
    let shift_jis = b"zip,city\n1000001,\x93\x8c\x8b\x9e\x93\x73\n5300001,\x91\xe5\x8d\xe3\x95\x7b\n";
    for name in ["shift_jis", "cp932"] {
        gives(shift_jis, &format!("--column zip --value city --encoding {name}"), json!({"1000001": "東京都"}), &[]);
    }
    gives(b"[{\"k\": 1, \"v\": \"\xe4\xe0\"}]", "--column k --value v --encoding cp1251", json!({"1": "да"}), &[]);
    gives(b"k,v\n1,\xe9\n", "--column k --value v", json!({"1": "é"}), &["Windows-1252", "--encoding"]);
    is_refused(shift_jis, "--column zip --value city --encoding utf-8", &["line 2", "--encoding"]);
    is_refused(b"\xff\xfe1\0,\0a\0\n\x002\0,\0\0\xd8\n\0", "--column 1 --value 2", &["line 2", "encoding"]);
}

#[test]
fn rows_with_no_key_are_refused_or_counted() {
    let lines = "{\"cidr\":\"192.0.2.0/24\",\"id\":\"L1\"}\n{\"cidr\":\"198.51.100.0/24\",\"id\":\"L2\"}\n{\"type\":\"metadata\",\"records\":2}\n";
    is_refused(lines, "--column cidr --value id", &["line 3", "cidr", "--skip-empty"]);
    let listed = json!({"198.51.100.7": "L2", "10.0.0.1": null});
    gives(lines, "--column cidr --value id --skip-empty", listed, &["no key, skipped: 1"]);

    let (scratch, flags) = (Scratch::new(), "a b --column k --value v");
    scratch.write("a", "k,v\n,x\n1,5\nNA,y\n3,7\n").write("b", "v,k\n6,2\nz,\n");
    scratch.fails(&format!("train {flags}"), 1, &["a, line 2", "--skip-empty"]);
    let counts = ["a, rows with no key, skipped: 2", "b, rows with no key, skipped: 1"];
    scratch.maps(&format!("{flags} --skip-empty"), json!({"1": 5, "2": 6, "3": 7}), &counts);
}
