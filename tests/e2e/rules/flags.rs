//! What a file leaves open takes a flag.

use super::{gives, is_refused};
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
