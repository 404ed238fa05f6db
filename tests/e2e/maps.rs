//! Maps, compiled and run.

use crate::harness::{Scratch, succeed, text};
use rmi_opt::Builder;
use serde_json::json;
use std::fmt::Write;
use std::net::{Ipv4Addr, Ipv6Addr};

/// Compiles `body` beside the module `m.rs`, which has to be quiet and safe, and runs it.
#[track_caller]
pub fn holds(scratch: &Scratch, body: &str) {
    scratch.write("lib.rs", "//! Docs.\n#![no_std]\n#![forbid(unsafe_code)]\n/// Docs.\npub mod m;\n");
    let lints = "lib.rs --crate-type=rlib --emit=metadata --edition=2021 -Dclippy::pedantic -Dmissing_docs";
    succeed(&mut scratch.compiler("clippy-driver", "rmi_opt_runtime", lints));
    scratch.write("main.rs", format!("mod m; fn main() {{ {body} }}"));
    succeed(&mut scratch.compiler("rustc", "rmi_opt_runtime", "main.rs --edition=2024"));
    succeed(&mut scratch.program(scratch.path("main")));
}

/// Holds `get`, `get_batch`, `get_each` and `floor` to a scan of `rows.txt`, whose lines are a start, an end and a value.
const SCAN: &str = r#"
    let row = |line: &'static str| {
        let cells: Vec<&str> = line.split(' ').collect();
        (cells[0].parse::<m::Key>().unwrap(), cells[1].parse::<m::Key>().unwrap(), cells[2])
    };
    let rows: Vec<_> = include_str!("rows.txt").lines().map(row).collect();
    let near = rows.iter().flat_map(|row| [row.0.saturating_sub(1), row.0, row.0.midpoint(row.1), row.1, row.1.saturating_add(1)]);
    let keys: Vec<m::Key> = near.chain([m::Key::MIN, 0, m::Key::MAX]).collect();
    let mut values = vec![None; keys.len()];
    m::get_batch(&keys, &mut values);
    assert_eq!(m::get_each(&keys).collect::<Vec<_>>(), values);
    for (&key, value) in keys.iter().zip(values) {
        let covering = rows.iter().filter(|row| (row.0..=row.1).contains(&key)).min_by_key(|row| row.1 - row.0);
        assert_eq!((m::get(key), value), (covering.map(|row| row.2), covering.map(|row| row.2)), "{key}");
        let last = rows.iter().filter(|row| row.0 <= key).max_by_key(|row| (row.0, !row.1));
        assert_eq!(m::floor(key), last.map(|row| (row.0, row.2)), "{key}");
    }"#;

#[test]
fn ranges_with_gaps_agree_with_a_scan() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    let (mut next, mut file, mut rows) = (0x2001_0db8 << 96, String::new(), String::new());
    for _ in 0..1500 {
        // Most share their leading 64 bits with a neighbour.
        let start: u128 = next + [0, 1, 1 << 70][random.usize(..3)];
        let (end, value) = (start + random.u128(..9), format!("c{}", random.u16(..300)));
        writeln!(file, "{},{},{value}", Ipv6Addr::from_bits(start), Ipv6Addr::from_bits(end)).unwrap();
        writeln!(rows, "{start} {end} {value}").unwrap();
        next = end + 1;
    }
    file += &format!("ffff::,{},last\n", Ipv6Addr::from_bits(u128::MAX));
    rows += &format!("{} {} last\n", 0xffff_u128 << 112, u128::MAX);
    scratch.write("geo.csv", file).write("rows.txt", rows);
    scratch.run("train geo.csv --column 1 --end 2 --value 3 --reproducible --save m.rmi --out m.rs");
    holds(&scratch, SCAN);
    scratch.run("emit m.rmi --out again/m.rs");
    assert!(["m.rs", "m.params"].iter().all(|name| scratch.read(name) == scratch.read(&format!("again/{name}"))));
}

/// Crowds of short ranges between long ones, so that most blocks of the key space have one value.
#[test]
fn long_ranges_are_found_without_a_search_for_each_type_of_integer() {
    for (key_type, least) in
        [("u32", 77), ("i32", i128::from(i32::MIN)), ("u64", (1 << 64) - (7 << 29)), ("i64", -1 << 30)]
    {
        let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(3));
        let (mut start, mut rows) = (least, String::new());
        for i in 0..1200 {
            let end = start + random.i128(0..if i % 60 == 0 { 1 << 28 } else { 50 });
            writeln!(rows, "{start} {end} c{}", random.u8(..2)).unwrap();
            start = end + 1 + random.i128(0..if i % 97 == 0 { 1 << 25 } else { 2 });
        }
        scratch.write("rows.txt", rows);
        scratch.run(&format!("train rows.txt --column 1 --end 2 --value 3 --key-type {key_type} --out m.rs"));
        assert!(scratch.code("m.rs").contains("v3::Blocks"), "{key_type}");
        holds(&scratch, SCAN);
    }
}

#[test]
fn the_longest_prefix_wins() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(2));
    let block = |_| {
        let length = random.u32(16..=32);
        ((10 << 24 | random.u32(..1 << 18)) & u32::MAX << (32 - length), length)
    };
    let blocks: std::collections::BTreeSet<_> = (0..600).map(block).collect();
    let (mut file, mut rows) = (String::new(), String::new());
    for (i, &(start, length)) in blocks.iter().rev().enumerate() {
        writeln!(file, "{}/{length},n{i}", Ipv4Addr::from_bits(start)).unwrap();
        writeln!(rows, "{start} {} n{i}", start + ((1 << (32 - length)) - 1)).unwrap();
    }
    scratch
        .write("routes.csv", file)
        .write("rows.txt", rows)
        .run("train routes.csv --column 1 --value 2 --sort --out m.rs");
    holds(&scratch, SCAN);
}

const PRICES: &str = "when,Price,type,type ,*/ \"\"x\"\",n\n\
    2024-01-03,-1.5,\"a\n\"\"b\"\" */ \\ \u{202e}\",,y,-3\n\
    2024-01-01,2.25,plain,7,ß,4\n\
    2024-01-01,9,second,8,z,5\n";

#[test]
fn several_columns_make_a_struct_and_their_text_stays_text() {
    let scratch = Scratch::new();
    let flags = "--column when --sort --value price --value 3 --value 4:u8 --value 5:char --value n";
    scratch.write("t.csv", PRICES).run(&format!("train t.csv {flags} --save m.rmi --out m.rs"));
    holds(
        &scratch,
        r#"let first = m::Value { price: 2.25, type_: "plain", type_2: Some(7u8), x: 'ß', n: 4i64 };
        assert_eq!((m::get(1_704_067_200), m::get(1_704_067_201), m::floor(0)), (Some(first), None, None));
        assert_eq!(m::floor(1_704_067_201).map(|(key, value)| (key, value.type_)), Some((1_704_067_200, "second")));
        let last = m::floor(i64::MAX).unwrap().1;
        assert_eq!((last.price, last.type_, last.type_2, last.n), (-1.5, "a\n\"b\" */ \\ \u{202e}", None, -3));"#,
    );
    let found = scratch.json("query m.rmi 2024-01-03 2024-01-02");
    assert_eq!((&found[0]["value"]["Price"], &found[1]["value"]), (&json!(-1.5), &json!(null)));
    assert!(scratch.run("query m.rmi t.csv 2024-01-01").0.contains("plain"));
}

#[test]
fn rows_in_memory_make_a_map() {
    let scratch = Scratch::new();
    let (starts, ends) = ([[9u8; 20], [1; 20]], [[9u8; 20], [2; 20]]);
    let builder = || Builder::from_keys(&starts).ends(&ends).sort(true).values("big", [u64::MAX, 0]);
    let model = builder().values("name", &[None, Some(String::from("x"))]).train().unwrap();
    model.write_module(scratch.path("m.rs")).unwrap();
    holds(
        &scratch,
        r#"let get = |byte| m::get([byte; 20]).map(|value| (value.big, value.name));
        assert_eq!([0, 2, 3, 9, 10].map(get), [None, Some((0, Some("x"))), None, Some((u64::MAX, None)), None]);"#,
    );
    assert!(builder().values("short", [1u8]).train().unwrap_err().to_string().contains("1 values for 2 keys"));
}

#[test]
fn ranges_that_overlap_or_run_backwards_name_their_lines() {
    let scratch = Scratch::new();
    let train = "train t.csv --column 1 --value 3";
    scratch.write("t.csv", "a,b,c\n1,5,x\n5,9,y\n").fails(
        &format!("{train} --end 2"),
        1,
        &["line 3", "overlaps", "line 2"],
    );
    scratch.run(&format!("{train} --end-exclusive 2 --save m.rmi"));
    let found = scratch.json("query m.rmi 4 5 9");
    assert_eq!([0, 1, 2].map(|i| found[i]["value"].as_str()), [Some("x"), Some("y"), None]);
    scratch.write("t.csv", "a,b,c\n7,5,x\n").fails(
        &format!("{train} --end 2"),
        1,
        &["line 2", "ends before it starts"],
    );
    scratch.fails("train t.csv --column 1 --end 2", 2, &["--value"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_c_program_reads_maps_with_wide_keys_from_a_shared_library() {
    let scratch = Scratch::new();
    scratch.write("geo.csv", "net,class,int\n2001:db8::/32,ab,\n2001:db8::/64,c,-7\n");
    scratch.write("sums.txt", format!("{}:1.5\n{}:2.5\n", "0a".repeat(20), "f0".repeat(20)));
    scratch.run("train geo.csv --column net --value class --value int --c-abi");
    scratch.run("train sums.txt --column 1 --value 2:f32 --c-abi");
    run_from_c(&scratch, "mod geo; mod sums;", include_str!("../support/map_caller.c"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_c_program_passes_addresses_as_the_socket_api_has_them() {
    let scratch = Scratch::new();
    scratch.write("both.csv", "8.8.4.0/24,4\n2001:db8::/32,6\n").run("train both.csv --column 1 --value 2 --c-abi");
    scratch.write("four.csv", "8.8.4.0/24,4\n").run("train four.csv --column 1 --value 2 --c-abi");
    scratch.write("hosts.txt", "1.1.1.1\n8.8.4.4\n").run("train hosts.txt --embed-keys --c-abi");
    assert!(text(&scratch.read("both.h")).contains("8.8.4.4 is 0xffff08080404"));
    run_from_c(&scratch, "mod both; mod four; mod hosts;", include_str!("../support/address_caller.c"));
}

/// Builds a shared library of these modules, and runs a C program that links it.
#[cfg(target_os = "linux")]
fn run_from_c(scratch: &Scratch, modules: &str, caller: &str) {
    scratch.write("maps.rs", modules).write("caller.c", caller);
    let flags = "maps.rs --crate-type=cdylib --edition=2021 -Dclippy::pedantic";
    succeed(&mut scratch.compiler("clippy-driver", "rmi_opt_runtime", flags));
    succeed(
        scratch
            .program("cc")
            .args("-std=c99 -Wall -Wextra -pedantic -Werror caller.c ./libmaps.so -o caller".split(' ')),
    );
    assert_eq!(text(&succeed(&mut scratch.program(scratch.path("caller"))).stdout), "exact\n");
}
