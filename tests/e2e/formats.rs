//! The same keys give the same module from every binary format and wrapper.

use crate::harness::{Scratch, raw, sosd, succeed};
use rmi_opt::Builder;
use std::io::Write;

fn npy(dtype: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{:<117}\n", format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}"));
    [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), data].concat()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    ruzstd::encoding::compress_to_vec(bytes, ruzstd::encoding::CompressionLevel::Fastest)
}

#[test]
fn every_format_gives_the_same_module_in_the_command_and_the_builder() {
    let scratch = Scratch::new();
    let keys: Vec<u64> = (0..3000).map(|i| (1 << 63) + i * i).collect();
    let options = "--config rmi:equalizer,compact:99 --out m.rs";
    let builder = |builder: Builder| {
        builder.config("rmi:equalizer,compact:99").train().unwrap().write_module(scratch.path("b.rs")).unwrap();
        scratch.code("b.rs")
    };
    let expected = builder(Builder::from_keys(&keys));
    let swapped: Vec<u64> = keys.iter().map(|key| key.swap_bytes()).collect();
    let lines: String = keys.iter().map(|key| format!("{key}\n")).collect();
    for (bytes, format) in [
        (sosd(&keys), "SOSD"),
        (raw(&keys), "headerless"),
        (npy("<u8", "(3000,)", &raw(&keys)), "NumPy"),
        (npy(">u8", "(3000, 1)", &raw(&swapped)), "NumPy"),
        (lines.into_bytes(), "text"),
    ] {
        let in_parts = |wrap: fn(&[u8]) -> Vec<u8>| [wrap(&bytes[..999]), wrap(&bytes[999..])].concat();
        let flag = if format == "headerless" { "--key-type u64" } else { "" };
        for bytes in [in_parts(gzip), in_parts(zstd), bytes.clone()] {
            assert!(scratch.write("data", bytes).run(&format!("train data {flag} {options}")).0.contains(format));
            assert_eq!(scratch.code("m.rs"), expected, "{format}");
            succeed(
                scratch
                    .command(&format!("train - {flag} {options}"))
                    .stdin(std::fs::File::open(scratch.path("data")).unwrap()),
            );
            assert_eq!(scratch.code("m.rs"), expected, "{format} on standard input");
            assert_eq!(builder(Builder::from_path(scratch.path("data")).key_type("u64")), expected, "{format}");
        }
    }
}

#[test]
fn the_key_type_comes_from_the_name_the_size_or_the_dtype() {
    let scratch = Scratch::new();
    for (name, bytes, expected) in [
        ("data.bin", sosd(&[1u32, 2]), "u32"),
        ("data.bin", sosd(&[1u64, 2]), "u64"),
        ("wiki32", sosd(&[1u32, 2]), "u32"),
        ("a_int32", sosd(&[-1i32, 2]), "i32"),
        ("a_f64.gz", gzip(&sosd(&[-1.5f64, 2.0])), "f64"),
        ("a.npy", npy("<f4", "(2,)", &raw(&[-1f32, 2.0])), "f32"),
        ("a.npy", npy(">i2", "(2,)", &[0xff, 0xfe, 0, 1]), "i32"),
        ("a.npy", npy("<M8[ns]", "(2,)", &raw(&[-5i64, 5])), "i64"),
        // This count starts as gzip does.
        ("a", sosd(&vec![0u32; 0x08_8b1f]), "u32"),
    ] {
        assert_eq!(scratch.write(name, bytes).json(&format!("inspect {name}"))["key_type"], expected, "{name}");
    }
}

#[test]
fn a_plain_array_of_times_keeps_its_counts_and_is_asked_in_dates() {
    let scratch = Scratch::new();
    for (unit, count) in [("M", 649i64), ("D", 19_754), ("6h", 79_016), ("ms", 1_706_745_600_000)] {
        scratch
            .write("t.npy", npy(&format!("<M8[{unit}]"), "(2,)", &raw(&[0, count])))
            .run("train t.npy --index m.rmi");
        let found = scratch.json(&format!("query m.rmi 2024-02-01 {count}"));
        assert_eq!([&found[0]["find"], &found[1]["find"]], [1, 1], "{unit}");
    }
}

#[test]
fn doubtful_binary_files_are_refused_with_the_cure() {
    let scratch = Scratch::new();
    let stamps = sosd(&(0..100u64).map(|i| 1_000_000 + i).collect::<Vec<_>>());
    let mut flipped = zstd(&stamps);
    *flipped.last_mut().unwrap() ^= 1;
    for (bytes, flags, mention) in [
        (stamps[..408].to_vec(), "--key-type u64", "--format raw"),
        (raw(&[5u64, 6, 7]), "", "--key-type"),
        (sosd(&[1u64, 2]), "--key-type u32", "--key-type u64"),
        (sosd(&[1u64, 2]), "--column id", "binary"),
        (flipped, "", "checksum"),
        (npy("<u8", "(2, 2)", &[0; 32]), "", "--column"),
        (npy("<u8", "(99999999999999,)", &[0; 8]), "", "promises"),
        (npy("<c16", "(2,)", &[0; 32]), "", "astype"),
        (npy("|O", "(2,)", &[0; 32]), "", "astype"),
        (npy("<i8", "(1,)", &raw(&[-1i64])), "--key-type u64", r#"row 1: "-1" is outside the range of u64"#),
        (npy("<u8", "(1,)", &raw(&[(1u64 << 53) + 1])), "--key-type f64", "would lose digits as f64"),
    ] {
        scratch.write("t", bytes).fails(&format!("inspect t {flags}"), 1, &[mention]);
    }
    assert_eq!(scratch.write("t", &stamps[..408]).json("inspect t --key-type u64 --format raw")["keys"], 51);
}

#[test]
fn sort_and_dedup_say_what_they_did_and_convert_writes_it() {
    let scratch = Scratch::new();
    scratch.write("t.txt", "id\n5\n\n9\n-1\n5\n").fails(
        "train t.txt",
        1,
        &["-1 at position 2 follows 9", "line 5", "--sort"],
    );
    assert!(scratch.run("train t.txt --sort").1.contains("positions refer to the sorted table"));
    assert!(scratch.run("convert t.txt --sort --dedup --out t.bin").1.contains("_int64"));
    assert_eq!(scratch.read("t.bin"), sosd(&[-1i64, 5, 9]));
    scratch.run("convert t.txt --sort --dedup --out t.bin");
    scratch.fails("convert t.txt --sort --out t.bin", 2, &["--force"]);
}
