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
    gives(b"k,v\n1,\xe9\n", "--column k --value v --encoding latin1", json!({"1": "é"}), &[]);
    gives(b"k,v,w\n1,a,\xe9\n", "--column k --value v", json!({"1": "a"}), &[]);
    is_refused(b"k;v\n343;\xc5\xea\n", "--column k --value v", &["line 2", "--encoding"]);
    is_refused(b"k;v\n1\xa0200;a\n", "--column k --value v", &["line 2", "--encoding"]);
    is_refused(b"k;Gr\xf6\xdfe\n1;2\n", "--column k --value größe", &["header", "--encoding"]);
    is_refused(b"k;Gr\xf6\xdfe\n1;2\n", "--column k --value 2", &["line 1", "--encoding"]);
    is_refused(b"{\"k\": 1, \"v\": \"\xe4\"}\n", "--column k --value v", &["line 1", "--encoding"]);
    is_refused(shift_jis, "--column zip --value city --encoding utf-8", &["line 2", "--encoding"]);
    is_refused(b"\xff\xfe1\0,\0a\0\n\x002\0,\0\0\xd8\n\0", "--column 1 --value 2", &["line 2", "encoding"]);
}

#[test]
fn rows_with_no_key_are_refused_or_counted() {
    let lines = "{\"cidr\":\"192.0.2.0/24\",\"id\":\"L1\"}\n{\"cidr\":\"198.51.100.0/24\",\"id\":\"L2\"}\n\
        {\"type\":\"metadata\",\"records\":2}\n";
    is_refused(lines, "--column cidr --value id", &["line 3", "cidr", "--skip-empty"]);
    let listed = json!({"198.51.100.7": "L2", "10.0.0.1": null});
    gives(lines, "--column cidr --value id --skip-empty", listed, &["no key, skipped: 1"]);

    gives("v,k\na,1\nSource: made up\n", "--column k --value v --skip-empty", json!({"1": "a"}), &["skipped: 1"]);

    let (scratch, flags) = (Scratch::new(), "a b --column k --value v");
    scratch.write("a", "k,v\n,x\n1,5\nNA,y\n3,7\n").write("b", "v,k\n6,2\nz,\n");
    scratch.fails(&format!("train {flags}"), 1, &["a, line 2", "--skip-empty"]);
    let counts = ["a, rows with no key, skipped: 2", "b, rows with no key, skipped: 1"];
    scratch.maps(&format!("{flags} --skip-empty"), json!({"1": 5, "2": 6, "3": 7}), &counts);
}

#[test]
fn hardware_addresses_are_hex() {
    let hosts =
        || json!({"00:00:5e:00:53:0a": "beta", "0000.5E00.5301": "alfa", "0x5e005301": "alfa", "0:0:5e:0:53:2": null});
    let named = "mac,host\n00:00:5e:00:53:01,alfa\n00:00:5e:00:53:0a,beta\n";
    gives(named, "--column mac --value host --as hex", hosts(), &[]);
    gives("0:0:5e:0:53:1 alfa\n00-00-5E-00-53-0A beta\n", "--column 1 --value 2 --as hex", hosts(), &[]);
    is_refused(named, "--column mac --value host", &["line 2", "--as hex"]);
}

#[test]
fn a_date_format_reads_fractions_as_python_writes_them() {
    let flags = "--column at --value reading --unit us --date-format %d.%m.%Y_%H:%M:%S.%f";
    gives("at,reading\n01.02.2024_00:00:00.500000,low\n", flags, json!({"1706745600500000": "low"}), &[]);
}
