//! A query is read as the table's cells were, or refused.

use rmi_opt::internal::Options;
use rmi_opt_input::{Cell, Dataset, Fit, Form, Queries};
use rmi_opt_runtime::with_key_type;
use rmi_opt_table::AnyKey;

/// The key and the fit of a query, in the table of these lines.
fn ask(lines: &str, flags: &str, cell: Cell) -> Result<(String, Fit), String> {
    let options = Options::from_words(flags.split_whitespace()).reading;
    let table = Dataset::parse(lines.replace('|', "\n").as_bytes(), "t", &options).unwrap();
    let span = table.keys().get(0)..=table.keys().get(table.identity.len - 1);
    let mut queries = Queries::new(&table.schema.key, &span);
    // The second lies where the first has left its padding.
    queries.push(&cell).and_then(|()| queries.push(&cell))?;
    let key = with_key_type!(table.identity.key_type, K => AnyKey::of(queries.keys::<K>()[1]));
    Ok((key.to_string(), queries.fits()[1]))
}

fn text(text: &str) -> Cell<'_> {
    Form::String.of(text.as_bytes())
}

#[test]
fn text_is_in_the_tables_spelling_or_printed_or_stored() {
    let (day_first, epoch) = ("13/01/1970|14/01/1971", "1700000000.5|1700000009");
    for (lines, flags, query, key) in [
        (day_first, "--unit ms", "02/01/1970", "86400000"),
        (day_first, "--unit ms", "1970-01-02T00:00Z", "86400000"),
        (day_first, "", "5", "5"),
        ("2024-01-01|2024-07-01", "", "20240801", "1722470400"),
        (epoch, "--as time --unit ms", "1700000001.25", "1700000001250"),
        (epoch, "--as time --unit ms", "1700000001250", "1700000001250"),
        ("19700101|19700824", "--as time", "1970-01-02", "86400"),
        ("2024-03-10T01:30+09:00", "", "1970-01-01T01:00+01:00", "0"),
        ("2024-03-10T01:30+00:00", "", "1970-01-01T01:00", "3600"),
        ("0041|004A", "--as hex", "41", "65"),
        ("00:00:5e:00:53:01", "--as hex", "0x22", "34"),
        ("1,5|2.000,5", "--decimal comma", "1.500", "1500.0"),
        ("10.0.0.1", "", "257", "257"),
        ("10.0.0.1|2001::", "", "257", "281470681743617"),
        ("::1|2001::", "", "257", "257"),
        ("1|2", "--key-type u32", "1.100.100.100", "23356516"),
    ] {
        assert_eq!(ask(lines, flags, text(query)), Ok((key.into(), Fit::Exact)), "{query} in {lines}");
    }
}

#[test]
fn what_the_table_would_read_otherwise_is_refused() {
    for (lines, flags, query, cause) in [
        ("10.8.0.0/21", "", "10.8.0.0/21", "network"),
        ("10.8.0.0", "", "10.8.0.0-10.8.0.9", "range"),
        ("1|2", "", "555-1234", "range"),
        ("1|2", "", "1..2", "range"),
        ("1|2", "", "1.23E+18", "scientific notation"),
        ("1|2", "", "host", "not a number"),
        ("1,5|2.000,5", "--decimal comma", "1.5", "decimal mark"),
        ("2024-01-01", "", "03/04/2024", "not a date"),
        ("1970-01-01|1971-01-01", "", "20240801", "ISO 8601"),
        ("10|30000", "--as time --unit ms", "40000", "ISO 8601"),
        ("2024-03-10T01:30+09:00", "", "2024-03-10T01:45", "offset"),
        ("2024-03-10T01:30+09:00", "", "2024-03-10", "offset"),
        ("00:00:5e:00:53:01", "--as hex", "00:22:72", "6 hex digits"),
        ("00:00:5e:00:53:01", "--as hex", "002272", "6 hex digits"),
        ("00005e005301", "--as hex", "00:22:72", "6 hex digits"),
    ] {
        let why = ask(lines, flags, text(query)).unwrap_err();
        assert!(why.contains(cause) && !why.contains("--"), "{query} in {lines}: {why}");
    }
}

#[test]
fn a_query_that_no_key_equals_lies_after_the_greatest_below_it() {
    use {Fit::*, Form::*};
    let numeral = |text: &'static str| Numeral.of(text.as_bytes());
    for (lines, key_type, cell, key, fit) in [
        ("0", "i32", Float(-2.5).into(), "-3", After),
        ("0", "i32", text("-2.5"), "-3", After),
        ("0", "i32", Float(-0.0).into(), "0", Exact),
        ("0", "u32", Float(-0.5).into(), "0", Below),
        ("0", "u32", text("-1"), "0", Below),
        ("0", "u32", Float(f64::NAN).into(), "0", Fit::Missing),
        ("0", "u32", Float(f64::INFINITY).into(), "4294967295", Beyond),
        ("0", "u32", text("1e30"), "4294967295", Beyond),
        ("-inf|0|inf", "u32", text("-7"), "0", After),
        ("-inf|0|inf", "u32", text("Infinity"), "4294967295", Exact),
        ("0", "i64", Integer(1 << 63).into(), "9223372036854775807", Beyond),
        ("0", "i64", numeral("-9007199254740992.5"), "-9007199254740993", After),
        ("0", "i64", numeral("-0.50"), "-1", After),
        ("0", "i64", numeral("7.00"), "7", Exact),
        ("0", "f32", Integer((1 << 24) + 3).into(), "16777218.0", After),
        ("0", "f32", Integer(-(1 << 24) - 1).into(), "-16777218.0", After),
        ("0", "f32", text("16777219"), "16777218.0", After),
        ("0", "f32", text("1e39"), "3.4028235e38", After),
        ("0", "f32", Float(0.1).into(), "0.1", Exact),
        ("1970-01-01", "i64", text("1969-12-31T23:59:59.999Z"), "-1", After),
        ("1970-01-01", "i64", text(" 1 Jan 1970 00:00:07.25"), "7", After),
        ("0.0.0.0", "u32", text("::ffff:0.0.1.1"), "257", Exact),
        ("0.0.0.0", "u32", text("::1"), "0", Below),
        ("0.0.0.0", "u32", Bytes.of(&[0x20; 16]), "0", Above),
    ] {
        assert_eq!(ask(lines, &format!("--key-type {key_type}"), cell), Ok((key.into(), fit)), "{key} in {lines}");
    }
}

#[test]
fn a_typed_query_of_another_kind_is_refused() {
    for (lines, cell, what) in [
        ("1", Form::Time(rmi_opt_input::Moment { nanos: 0, days: 1, offset: None, too_fine: false }).into(), "a time"),
        ("1", Form::Bytes.of(b"12"), "binary"),
        ("1", Form::Bool(true).into(), "a boolean"),
        (&"a1".repeat(20), Form::Integer(1).into(), "a number"),
    ] {
        assert!(ask(lines, "", cell).unwrap_err().contains(what));
    }
}
