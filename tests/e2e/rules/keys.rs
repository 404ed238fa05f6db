//! No two keys become one unasked, and a query is read as the table's cells were.

use super::{gives, is_refused};
use crate::harness::Scratch;
use serde_json::json;

const KV: &str = "--column k --value v";

#[test]
fn keys_that_are_written_differently_do_not_become_one() {
    for (earlier, later) in [("0031", "031"), ("512.1", "512.10"), ("+44", "44"), ("1_000", "1000"), ("-0", "0")] {
        let (text, mentions) =
            (format!("k,v\n{earlier},a\n{later},b\n"), [earlier, later, "line 2", "line 3", "--as number"]);
        is_refused(&text, KV, &mentions);
        is_refused(&text, &format!("{KV} --sort --dedup"), &mentions);
        gives(&text, &format!("{KV} --as number --dedup"), json!({later: "a"}), &[]);
    }
    is_refused("k,v\n07..09,a\n7..9,b\n", &format!("{KV} --dedup"), &["07..09", "--as number"]);
    is_refused("k,v\n07,a\n3,b\n7,c\n", &format!("{KV} --sort"), &["\"07\" on line 2", "line 4"]);
    is_refused("{\"k\": \"007\", \"v\": 1}\n{\"k\": 7, \"v\": 2}\n", KV, &["007", "line 2"]);
    let scratch = Scratch::new();
    scratch.write("a", "k,v\n007,a\n").write("b", "k,v\n7,b\n").fails(
        &format!("train a b {KV}"),
        1,
        &["a, line 2", "b, line 2"],
    );
    gives("k,v\n007,a\n007,b\n010,c\n", KV, json!({"7": "a", "010": "c"}), &[]);
}

#[test]
fn spellings_of_one_address_instant_or_hex_number_are_one_key() {
    for (earlier, later, flags) in [
        ("2001:DB8::1", "2001:db8:0::1", ""),
        ("2024-01-01T01:00+01:00", "2024-01-01T00:00:00Z", ""),
        ("00ff", "FF", "--as hex"),
        ("0x1f", "0X1F", ""),
    ] {
        gives(format!("k,v\n{earlier},a\n{later},b\n"), &format!("{KV} --dedup {flags}"), json!({later: "a"}), &[]);
    }
}

#[test]
fn the_stored_schema_reads_or_refuses_each_query() {
    let scratch = Scratch::new();
    for (rows, flags, query, cause) in [
        ("10.8.0.0/21,wide\n10.8.0.0/24,narrow", "", "10.8.0.0/21", "network"),
        ("2024-03-10T01:30+09:00,a", "", "2024-03-10T01:30", "offset"),
        ("02:22:72:00:00:00,a", "--as hex", "02:22:72", "6 hex digits"),
        ("\"1,5\",a", "--decimal comma", "1.5", "decimal mark"),
    ] {
        scratch.write("t", format!("k,v\n{rows}")).run(&format!("train t {KV} --index m.rmi {flags}"));
        scratch.fails(&format!("query m.rmi {query}"), 2, &[query, cause]);
        scratch.write("q", format!("\"{query}\"\n")).fails(
            &format!("train t {KV} --queries q {flags}"),
            1,
            &[query, cause],
        );
    }
    gives("k;v\n1,5;small\n1.500;big\n2.000,5;huge\n", KV, json!({"1.500": "big", "1,5": "small"}), &[]);
    gives("k,v\n192.0.2.0/24,a\n2001:db8::/32,b\n", KV, json!({"3221225993": "a", "9": null}), &[]);
}

#[test]
fn a_table_has_no_time_without_an_offset_beside_other_zones() {
    is_refused("k,v\n2024-03-10T01:30+09:00,a\n2024-03-11T01:30,b\n", KV, &["line 3", "no offset"]);
    gives("k,v\n2024-03-10T01:30Z,a\n2024-03-11T01:30,b\n", KV, json!({"2024-03-10T01:30": "a"}), &[]);
}

#[test]
fn infinity_is_an_open_bound() {
    let flags = "--column 1 --end-exclusive 2 --value 3";
    let states = "-infinity,2024-01-01 00:00:00+00,none\n2024-01-01 00:00:00+00,Infinity,new\n";
    gives(states, flags, json!({"1950-01-01": "none", "2090-01-01": "new"}), &[]);
    let brackets = json!({"-1e30": "a", "8999.99": "a", "9000": "b", "1e30": "b", "inf": "b"});
    gives("-inf,9000,a\n9000,inf,b\n", flags, brackets, &[]);
    gives("0,9,a\n9,20,b\n", flags, json!({"-1": null, "19.5": "b", "1e30": null}), &[]);
}

#[test]
fn a_date_format_may_have_a_quarter_or_a_zone() {
    let quarter = json!({"2024-03-31": "a", "2024-04-01": null});
    gives("2024-Q1,2024-Q1,a\n", "--column 1 --end 2 --value 3 --date-format %Y-Q%q", quarter, &[]);
    let flags = format!("{KV} --date-format %d/%m/%Y_%H:%M%z");
    gives("k,v\n01/02/2024_10:00Z,a\n", &flags, json!({"2024-02-01T10:00:00Z": "a"}), &[]);
}
