//! Keys of text.

use super::{gives, is_refused};
use crate::harness::Scratch;
use serde_json::json;

#[test]
fn codes_keep_their_zeros() {
    let codes = "code,name\n0031,a\n031,b\n31,c\nNA,Namibia\n";
    is_refused("code,name\n0031,a\n031,b\n", "--column code --value name", &["--as text"]);
    let names = json!({"0031": "a", "031": "b", "31": "c", "NA": "Namibia", "003": null, "00310": null});
    gives(codes, "--column code --value name --as text", names.clone(), &[]);
    gives(codes, "--value name --as text --skip-empty", names, &[]);
}

#[test]
fn a_key_has_up_to_32_bytes_and_a_query_any_number() {
    for key in ["x".repeat(16), "é".repeat(8), "x".repeat(32), "€".repeat(10) + "À"] {
        let values = json!({ &key: 1, key.clone() + "x": null, key.repeat(9): null });
        gives(format!("k,v\n{key},1\n"), "--column k --value v --as text", values, &[]);
    }
    is_refused(
        format!("k,v\na,1\n{},2\n", "x".repeat(33)),
        "--column k --value v --as text",
        &["line 3", "33 bytes", "32"],
    );
    is_refused(
        format!("k,v\n{},2\n", "x".repeat(17)),
        "--column k --value v --as text --key-type bytes16",
        &["--key-type"],
    );
    is_refused("k,v\na,1\n,2\n", "--column k --value v --as text", &["line 3", "--skip-empty"]);
    is_refused("k,v\nb,1\nB,2\n", "--column k --value v --as text", &["line 3", "--sort"]);
}

#[test]
fn a_first_row_of_text_is_never_lost() {
    let flags = "--column 1 --value 2 --as text";
    gives("AAPL,1\nMSFT,2\n", flags, json!({"AAPL": 1, "MSFT": 2}), &[]);
    gives("ticker,price\nAAPL,1\nMSFT,2\n", flags, json!({"AAPL": 1, "ticker": null}), &["header"]);
    gives("Prices\ncode,name\n0031,a\n0032,b\n", flags, json!({"0031": "a", "code": null}), &["header"]);
    gives("AD,Andorra\nAE,Emirates\n", flags, json!({"AD": "Andorra"}), &["line 1 for a row", "--column AD"]);
    gives("AD Andorra\nAE Emirates\n", flags, json!({"AD": "Andorra", "AE": "Emirates"}), &[]);
    gives("code,name\nAD,Andorra\n", "--column 1 --value name --as text", json!({"AD": "Andorra", "code": null}), &[]);
}

#[test]
fn a_line_is_one_key_whatever_spaces_it_has() {
    let scratch = Scratch::new();
    scratch.write("t", "AB10 1AB\nAB10 1AF\nSW1A 1AA\nt\n").run("train t --as text --index t.rmi");
    let found = crate::harness::succeed(scratch.command("query t.rmi --json t").arg("AB10 1AF"));
    let found: serde_json::Value = serde_json::from_slice(&found.stdout).unwrap();
    assert_eq!([&found[0]["find"], &found[1]["find"]], [3, 1]);
    assert_eq!(scratch.json("query t.rmi --ceiling B")[0]["ceiling"], "SW1A 1AA");
    scratch.fails("query t.rmi --nearest B", 2, &["floor", "ceiling"]);
    scratch.fails("train t --as text --c-abi", 2, &["--c-abi"]);
}
