//! Keys of text, and prefixes.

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
    is_refused("k,v\na\x7f,1\n", "--column k --value v --as text", &["line 2", "DEL"]);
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

#[test]
fn the_longest_prefix_wins() {
    let (codes, long) =
        ("code,place\n44,UK\n1,NANP\n4420,London\n0,trunk\n1242,Bahamas\n", "4".repeat(2) + &"9".repeat(99));
    let places = json!({"4420123": "London", "442": "UK", "4421": "UK", long: "UK", "4": null, "12425": "Bahamas", "007": "trunk"});
    gives(codes, "--column code --value place --prefix", places, &[]);
    let cards = json!({"5100001": "M", "5599": "M", "56": null, "5": null, "52991": "own"});
    gives("51,55,M\n5299,5299,own\n", "--column 1 --end 2 --value 3 --prefix", cards, &[]);
}

#[test]
fn prefixes_in_hex_may_have_any_separators_and_repeat() {
    let scratch = Scratch::new();
    scratch.write("l", "Block,Maker\r\n1E1000,exp\r\n000000,zero\r\n70B3D5,IEEE\r\n1e-10-00,again\r\n");
    scratch.write("s", "Block,Maker\n70B3D5F2F,small\nF,high\n");
    let makers = json!({
        "70:b3:d5:f2:f0:01": "small", "70-B3-D5-F2-E0-01": "IEEE", "1e10.0000.0001": "exp", "0:0:0:1:2:3": "zero",
        "00": null, "70b3d": null, "f".repeat(99): "high"
    });
    scratch.maps(
        "l s --column Block --value Maker --as hex --prefix",
        makers,
        &["repeat a prefix, skipped for the first: 1"],
    );
    let notes = scratch.run("train l s --column Block --value Maker --as hex --prefix --index m.rmi").1;
    assert!(notes.starts_with("note: l, took line 1 for a header"), "{notes}");
    scratch.fails("query m.rmi 70:zz", 2, &["hex digits"]);
    scratch.maps("l --column 1 --value 2 --as hex --prefix --overlaps last", json!({"1e100000": "again"}), &[]);
    let long = "a".repeat(30);
    gives(
        format!("AB,x\n{long},y\n"),
        "--column 1 --value 2 --as hex --prefix",
        json!({"ab1": "x", long + "bb": "y"}),
        &[],
    );
    is_refused("a".repeat(31) + ",y\n", "--column 1 --value 2 --as hex --prefix", &["31 hex digits", "30"]);
}
