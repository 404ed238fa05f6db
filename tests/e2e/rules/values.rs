//! A value is a number only if it reads back as it was written.

use super::{gives, is_refused};
use serde_json::{Value, json};

/// A file with these values, which have `|` between them, under the keys from 1.
fn file(delimiter: char, cells: &str) -> String {
    let rows = cells.split('|').zip(1..).map(|(cell, key)| format!("{key}{delimiter}{cell}\n"));
    format!("k{delimiter}v\n{}", rows.collect::<String>())
}

#[track_caller]
fn reads_as(delimiter: char, cells: &str, flags: &str, values: Value, mentions: &[&str]) {
    let expected =
        values.as_array().unwrap().iter().zip(1..).map(|(value, key): (_, u8)| (key.to_string(), value.clone()));
    gives(file(delimiter, cells), &format!("--column k --value v{flags}"), expected.collect(), mentions);
}

#[test]
fn what_would_change_stays_text() {
    for cells in [
        "255.255.255.128|255.255.255.192|255.255.255.224",
        "+15555550100|+447700900123",
        "+0530|-0330|+0000",
        "2E10|1234|5E12",
        "174|701_702",
        "64500|701 702",
        "0x8086|0x10de",
        "-007|5",
        "1.5|1.000000000000000001",
        "0.5|9007199254740993",
        "-1|18446744073709551615",
        "1|1234567890123456789012345678901234567890123",
        "1,5|2.5",
        "12.5|#DIV/0!|7",
    ] {
        let delimiter = if cells.contains(',') { '\t' } else { ',' };
        reads_as(delimiter, cells, "", cells.split('|').collect(), &["line ", "kept as text", ":TYPE"]);
    }
    let origins = "192.0.2.0/24\t64500\n198.51.100.0/24\t64501_64502\n203.0.113.0/24\t64503\n";
    gives(origins, "--column 1 --value 2", json!({"192.0.2.1": "64500", "198.51.100.1": "64501_64502"}), &[]);
}

#[test]
fn another_spelling_of_the_same_number_gets_a_note() {
    let noted = &["line 2", "taken for a number", ":str"];
    reads_as(',', "\"1,204,000\"|950", "", json!([1_204_000, 950]), noted);
    reads_as(';', "1.204,5|2", "", json!([1204.5, 2.0]), noted);
    reads_as(',', "1e-05|0.5", "", json!([0.00001, 0.5]), noted);
    reads_as(',', "+5|-3", "", json!([5, -3]), noted);
    reads_as(',', "'90|7", "", json!([90, 7]), noted);
}

#[test]
fn the_usual_marks_are_missing_among_numbers_and_text_among_text() {
    reads_as(',', ".|3.95|3.91", "", json!([null, 3.95, 3.91]), &["line 2", "missing"]);
    reads_as(',', "15|NaN|NA||NULL|\\N|-17", "", json!([15, null, null, null, null, null, -17]), &["line 3"]);
    reads_as(',', "15|NaN|17", "", json!([15, null, 17]), &["line 3", "missing"]);
    reads_as(',', "1.5|NaN|#N/A", "", json!([1.5, "NaN", null]), &["missing"]);
    reads_as(',', "MZ|NA|NR|-|", "", json!(["MZ", "NA", "NR", "-", ""]), &[]);
    reads_as(',', "5|''", "", json!(["5", "''"]), &[]);
    reads_as(',', "NA|None", "", json!(["NA", "None"]), &[]);
    let rates = "Date,USD,ISK,\n2018-02-02,1.25,125.25,\n2018-02-01,1.24,125.5,\n2018-01-31,1.23,N/A,\n";
    gives(rates, "--column Date --value ISK:f64 --sort", json!({"2018-01-31": null, "2018-02-01": 125.5}), &[]);
    let objects = r#"[{"k": 1, "n": 5, "s": "7"}, {"k": 2, "n": "N/A", "s": null}]"#;
    gives(
        objects,
        "--column k --value n --value s",
        json!({"1": {"n": 5, "s": "7"}, "2": {"n": null, "s": null}}),
        &[],
    );
}

#[test]
fn a_named_type_drops_and_reinterprets_nothing() {
    reads_as(',', "y|n|T|off|NA", ":bool", json!([true, false, true, false, null]), &[]);
    reads_as(',', "'|-|\" \"|", ":char", json!(["'", "-", " ", null]), &[]);
    reads_as(',', "007|0x1f|2.0|\"1,250\"", ":u32", json!([7, 31, 2, 1250]), &[]);
    reads_as(';', "1.250|2.375", ":u32 --decimal comma", json!([1250, 2375]), &[]);
    for (delimiter, cells, flags, mentions) in [
        (',', "1.250|2.375", ":u32", &["line 2", "1.250", "is no u32"][..]),
        (';', "1.250|2.375", ":u32", &["line 2", "1.250", "--decimal"]),
        (',', "255.255.255.128", ":u64", &["line 2", "address"]),
        (',', "5|64501_64502", ":u64", &["line 3", "is no u64"]),
        (',', "64500|701_702", ":u64", &["line 3", "--decimal"]),
        (',', "'a", ":char", &["line 2", "is no char"]),
        ('\t', "80,443|22", "", &["line 2", "--decimal", ":str"]),
    ] {
        is_refused(file(delimiter, cells), &format!("--column k --value v{flags}"), mentions);
    }
}
