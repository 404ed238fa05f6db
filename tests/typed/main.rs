//! Typed files stay typed. The tests of Parquet and Arrow need the feature `parquet`.

#[allow(dead_code, reason = "shared with the end-to-end tests")]
#[path = "../e2e/harness.rs"]
mod harness;

use harness::{ROOT, Scratch};
use serde_json::{Value, json};

/// A folder that has one of the files in tests/typed, as `t`.
fn with(file: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("t", std::fs::read(format!("{ROOT}/tests/typed/{file}")).unwrap());
    scratch
}

/// [`Scratch::maps`] with no model. Exploring models would take most of the time.
#[track_caller]
fn maps(scratch: &Scratch, words: &str, expected: Value, mentions: &[&str]) {
    scratch.maps(&format!("{words} --config binary"), expected, mentions);
}

/// Each column has these values under the keys 1 and 2 of the first.
#[track_caller]
fn has_columns(scratch: &Scratch, columns: Value) {
    for (column, values) in columns.as_object().unwrap() {
        maps(scratch, &format!("t --column 1 --value {column}"), json!({"1": values[0], "2": values[1]}), &[]);
    }
}

#[test]
fn numpy_records() {
    let scratch = with("types.npy");
    let columns = json!({
        "day": ["2024-01-02", "2024-02-29"],
        "nanos": ["2024-01-02T03:04:05.000000006", null],
        "nanos:i64": [1_704_164_645_000_000_006i64, null],
        "name": ["Zoë", "Al"],
        "6": ["ab", "007"],
        "half": [-1.5, "inf"],
        "flag": [true, false],
    });
    has_columns(&scratch, columns);
    maps(&scratch, "t --column month --value clé", json!({"2024-02-01": 2, "2024-01-31": null}), &[]);
    maps(&scratch, "t --column month --end month --value clé", json!({"2024-02-29T12:00": 2, "2024-03-01": null}), &[]);
    maps(&scratch, "t --column digest --value clé", json!({"01".repeat(19) + "00": 1, "c8".repeat(20): 2}), &[]);
    maps(&scratch, "t --column clé --value digest", json!({"2": "c8".repeat(20)}), &["column 7 for binary"]);
    maps(&scratch, "t --column nanos --value clé --skip-empty", json!({"1704164645000000006": 1}), &["skipped: 1"]);
    for (column, its_type) in [("z", "c16"), ("pair", "list"), ("record", "record")] {
        scratch.fails(&format!("train t --column clé --value {column}"), 1, &[&format!("column {column}"), its_type]);
    }
    scratch.fails("train t --column 1 --value none", 1, &[r#""it's \"raw\"""#]);
}

#[test]
#[cfg(feature = "parquet")]
fn every_type_of_arrow_and_parquet() {
    for scratch in ["types.parquet", "types.arrow"].map(with) {
        let columns = json!({
            "day": ["2024-01-02", "2024-02-29"],
            "day64": ["2024-01-02", "2024-02-29"],
            "millis": ["2024-01-02T03:04:05", "2024-02-29T23:59:59.250"],
            "zoned": ["2024-01-02T03:04:05Z", "2024-02-29T23:59:59.250Z"],
            "clock": ["03:04:05", "23:59:59.250"],
            "span": [5, -7],
            "uuid": ["00000030-0000-0000-0000-000000000000", "00000090-0000-0000-0000-000000000000"],
            "binary": ["0010", "ff00"],
            "flag": [true, null],
            "single": [0.5, "NaN"],
            "price": [1.25, 2.375],
            "exact": ["1.000000000000000001", null],
            "word": ["NA", null],
            "digits": ["007", "12"],
            "digits:u8": [7, 12],
        });
        has_columns(&scratch, columns);
        let by_time = json!({"2024-01-02T03:04:05Z": 1, "1704164645000": 1, "1704164645": null});
        maps(&scratch, "t --column millis --value k --unit ms", by_time, &[]);
        maps(&scratch, "t --column k --value zoned:i64 --unit ms", json!({"2": 1_709_251_199_250i64}), &[]);
        maps(&scratch, "t --column day --end day64 --value k", json!({"2024-02-29T23:00": 2, "2024-03-01": null}), &[]);
        maps(&scratch, "t --column uuid --value k", json!({"00000090-0000-0000-0000-000000000000": 2}), &[]);
        maps(&scratch, "t --column price --value k --decimal comma", json!({"2.375": 2}), &[]);
        scratch.fails("train t --column k --value list", 1, &["column list", "type list"]);
        scratch.fails("train t --column record", 1, &["column record", "struct"]);
        scratch.fails("train t --column k --value binary:u32", 1, &["row 1", "is no u32"]);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn int96_times_keep_their_range_and_their_fractions() {
    let times = json!({"0001-01-01T00:00:00.000001": "a", "2024-01-02T03:04:05": "b", "9999-12-31": "c"});
    maps(&with("int96.parquet"), "t --column k --value v --unit us", times, &[]);
}

#[test]
#[cfg(feature = "parquet")]
fn digests_are_keys_in_any_form_of_binary() {
    for scratch in ["digests.parquet", "digests.arrow"].map(with) {
        maps(&scratch, "t --column k --value v", json!({"c8".repeat(20): "b"}), &[]);
    }
}

#[test]
#[cfg(feature = "parquet")]
fn a_damaged_page_is_an_error_if_its_column_is_read() {
    let scratch = with("summed.parquet");
    let mut bytes = scratch.read("t");
    let value = bytes.windows(5).position(|five| five == b"\x55\x44\x33\x22\x11").unwrap();
    bytes[value] ^= 1;
    scratch.write("t", bytes).fails("train t --column k --value v", 1, &["checksum"]);
    assert_eq!(scratch.json("inspect t --column k")["keys"], 2);
}

#[test]
#[cfg(feature = "parquet")]
fn enums_and_categories_are_text() {
    maps(&with("enum.parquet"), "t --column k --value v", json!({"1": "RED", "2": "GREEN"}), &[]);
    maps(&with("categories.parquet"), "t --column k --value v", json!({"99": "0-99", "199": "1-99"}), &[]);
}

#[test]
#[cfg(feature = "parquet")]
fn a_column_that_the_apache_crates_cannot_read_stops_no_other() {
    for scratch in ["wide.parquet", "wide.arrow", "wide.arrows"].map(with) {
        maps(&scratch, "t --column k --value v", json!({"1": "a", "2": "b"}), &[]);
        scratch.fails("train t --column k --value wide", 1, &["column wide", "int128"]);
        maps(&scratch, "t --column at --value v", json!({"2024-01-02T00:00+09:00": "b"}), &[]);
        scratch.fails("query m.rmi 2024-01-02T00:00", 2, &["Asia/Tokyo"]);
    }
}
