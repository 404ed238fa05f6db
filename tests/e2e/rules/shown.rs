//! The user sees what was read, and may ask for what is shown.

use crate::harness::Scratch;

#[test]
fn a_key_is_taken_as_it_is_written_printed_or_stored() {
    let scratch = Scratch::new();
    for (rows, flags, written, stored) in [
        ("1700000000.5;a\n1700000002;b", "--as time --unit ms", "1700000002", "1700000002000"),
        ("1700000000;a\n1700000000.5;b", "--as time --unit ns", "1700000000.5", "1700000000500000000"),
        ("19700101;a\n19700824;b\n19701231;c", "--as time", "19700824", "20304000"),
        ("24;a\n25;b", "--date-format %y --unit ms", "25", "1735689600000"),
        ("0,5;a\n1,234;b", "", "1,234", "1,2340"),
        ("999;a\n1.000;b\n1.000.000;c", "", "1.000", "1000"),
        ("-1e300;a\n1.5e-7;b", "", "1.5e-7", "0.00000015"),
        ("::1;a\n10.0.0.1;b", "", "10.0.0.1", "281470849515521"),
        ("0041;a\n004A;b", "--as hex", "004A", "0x4a"),
    ] {
        scratch.write("t", rows).run(&format!("train t --column 1 --value 2 --index m.rmi {flags}"));
        let printed = scratch.json(&format!("query m.rmi --floor {written}"))[0]["floor"].clone();
        let found = scratch.json(&format!("query m.rmi {written} {stored} {}", printed.as_str().unwrap()));
        assert_eq!([0, 1, 2].map(|i| found[i]["value"].as_str()), [Some("b"); 3], "{rows} {flags}");
    }
}

#[test]
fn train_and_inspect_show_the_first_and_last_rows_with_their_types() {
    let (scratch, flags) = (Scratch::new(), "t --column from --end to --value rate --value zip --empty-end open");
    scratch.write("t", "from,to,rate,zip\n2020-01-01,2020-06-30,19,007\n2020-07-01,2020-07-02,5,1\n2020-08-01,,NA,8\n");
    for words in [format!("train {flags} --index m.rmi"), format!("inspect {flags}"), "inspect m.rmi".into()] {
        let shown = scratch.run(&words).0;
        for part in [
            "i64 keys",
            "rate (Option<u64>), zip (str)",
            "First    2020-01-01T00:00:00Z to 2020-06-30T23:59:59Z gives 19, \"007\"\n",
            "Last     2020-08-01T00:00:00Z and above gives missing, \"8\"\n",
        ] {
            assert!(shown.contains(part), "{words}: {shown}");
        }
    }
}

#[test]
fn the_first_and_last_rows_are_what_a_lookup_finds() {
    let scratch = Scratch::new();
    for (rows, flags, first, last) in [
        (
            "10.0.0.0/8,A\n10.0.0.0/16,B\n10.1.0.0/16,C",
            "",
            r#"10.0.0.0 to 10.0.255.255 gives "B""#,
            r#"10.2.0.0 to 10.255.255.255 gives "A""#,
        ),
        (
            "0.0.0.0/0,A\n0.0.0.0/8,B",
            "--pack always",
            r#"0.0.0.0 to 0.255.255.255 gives "B""#,
            r#"1.0.0.0 and above gives "A""#,
        ),
        ("1..9,A\n1..3,B\n8..9,C", "--overlaps first", r#"1 to 7 gives "A""#, r#"8 to 9 gives "A""#),
        ("1..9,A\n1..3,B", "--overlaps narrowest", r#"1 to 3 gives "B""#, r#"4 to 9 gives "A""#),
        (
            "1..9,A,x\n1..3,B,x\n4..5,C,y",
            "--overlaps last --by 3",
            r#"1 to 3 in x gives "B""#,
            r#"4 to 5 in y gives "C""#,
        ),
        ("44,A\n44,B\n4420,C", "--prefix --overlaps last", r#"44... gives "B""#, r#"4420... gives "C""#),
        ("1,A\n1,B\n5,C\n5,D", "", r#"1 gives "A""#, r#"5 gives "C""#),
    ] {
        let trained = scratch.write("t", rows).run(&format!("train t --column 1 --value 2 --index m.rmi {flags}")).0;
        for shown in [trained, scratch.run("inspect m.rmi").0] {
            assert!(shown.contains(&format!("First    {first}\nLast     {last}\n")), "{rows}: {shown}");
        }
    }
}
