//! Rows in groups, and the advice to pass `--by`.

use super::{gives, is_refused};
use crate::harness::{Scratch, succeed, text};
use serde_json::json;

const WEATHER: &str = "origin,month,time,temp\nEWR,1,2013-01-01T06:00,39.0\nJFK,1,2013-01-01T06:00,38.5\n\
    EWR,1,2013-01-01T07:00,39.5\nJFK,1,2013-01-01T09:00,41.5\n";
const BY_AIRPORT: &str = "origin,month,time,temp\nEWR,1,10,1.5\nEWR,2,20,2.5\nJFK,1,10,3.5\nJFK,2,20,4.5\n";

#[test]
fn the_command_asks_within_a_group() {
    let scratch = Scratch::new();
    scratch.write("t", WEATHER).run("train t --column time --by origin --by month --value temp --index t.rmi");
    let value = |words: &str| scratch.json(&format!("query t.rmi --group JFK --group 1 {words}"))[0]["value"].clone();
    assert_eq!([value("--floor 2013-01-01T08:00"), value("--nearest 2013-01-01T07:30:00.001")], [38.5, 41.5]);
    assert_eq!(
        [value("--floor --tolerance 2h 2013-01-01T08:00"), value("--floor --tolerance 119m 2013-01-01T08:00")],
        [json!(38.5), json!(null)]
    );

    let lines =
        std::fs::File::open(scratch.write("lines", "EWR\t1\t2013-01-01T08:00\r\nLGA\t1\t2013-01-02\n").path("lines"));
    let output = succeed(scratch.command("query t.rmi --floor").stdin(lines.unwrap()));
    assert_eq!(
        text(&output.stdout),
        "EWR\t1\t2013-01-01T08:00\t2013-01-01T07:00:00Z\t39.5\nLGA\t1\t2013-01-02\t-\t-\n"
    );

    assert!(scratch.run("query t.rmi --group LGA --group 1 2013-01-01").1.contains("no group"));
    scratch.fails("query t.rmi 2013-01-01", 2, &["origin and month", "--group"]);
    scratch.fails("query t.rmi --group EWR 2013-01-01", 2, &["origin and month", "--group"]);
    scratch.fails("query t.rmi --strict 2013-01-01", 2, &["--floor"]);
    scratch.fails("query t.rmi --floor --tolerance 1mo 2013-01-01", 2, &["--tolerance", "90s"]);
    assert_eq!(scratch.json("inspect t.rmi")["groups"], json!({"by": ["origin", "month"], "count": 2}));
    scratch.run("verify t.rmi t");
}

#[test]
fn keys_ascend_within_their_group_in_each_file() {
    let (flags, scratch) = ("--column t --by g --value v", Scratch::new());
    is_refused("g,t,v\na,5,1\nb,1,2\na,4,3\n", flags, &["4", "follows 5", "line 4", "within its group", "--sort"]);
    is_refused("g,t,v\na,5,1\n", "--column t --by t --value v", &["is the key"]);
    scratch.write("one", "g,t,v\na,5,1\nb,1,2\n").write("two", "g,t,v\na,4,3\na,5,4\n");
    scratch.run(&format!("train one two {flags} --dedup --index t.rmi"));
    assert_eq!(["4", "5"].map(|key| scratch.json(&format!("query t.rmi --group a {key}"))[0]["value"].clone()), [3, 1]);

    scratch.write("t.jsonl", "{\"g\":7,\"t\":1,\"v\":1}\n{\"t\":2,\"v\":2}\n");
    scratch.fails(&format!("train t.jsonl {flags}"), 1, &["no name", "--skip-empty"]);
    scratch.maps(&format!("t.jsonl {flags} --skip-empty"), json!({"7\t1": 1, "7\t2": null}), &["skipped: 1"]);
}

#[test]
fn a_column_that_would_put_the_keys_in_order_is_named() {
    let flags = "--column time --value temp";
    is_refused(BY_AIRPORT, flags, &["not sorted", "--by origin", "--sort"]);
    gives(BY_AIRPORT, &format!("{flags} --sort"), json!({"10": 1.5}), &["--by origin"]);
    gives(WEATHER, flags, json!({"2013-01-01T06:00": 39.0}), &["repeated", "--by origin"]);
    is_refused(
        "chr1\t5\t9\ta\nchr1\t20\t29\tb\nchr2\t7\t8\tc\n",
        "--column 2 --end 3 --value 4 --sort",
        &["overlaps", "--by 1"],
    );

    let scratch = Scratch::new();
    let rows = String::from_iter(
        (0..60_000).map(|row| format!("{},{},{},{row}\n", row / 30_000, row % 30_000 / 5000, row % 30_000)),
    );
    scratch.write("t", format!("site,month,time,temp\n{rows}")).fails(&format!("train t {flags}"), 1, &["--by site"]);
    let notes = scratch.write("t", "id,time,temp\na,3,1\nb,2,2\nc,1,3\n").run(&format!("train t {flags} --sort")).1;
    assert!(!notes.contains("--by"), "{notes}");
}
