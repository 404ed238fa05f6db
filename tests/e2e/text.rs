//! Text as people save it: the right keys, or an error that names the cause.

use crate::harness::{Scratch, sosd};

#[track_caller]
fn reads(bytes: impl AsRef<[u8]>, flags: &str, expected: &[u8]) {
    let scratch = Scratch::new();
    scratch.write("t.csv", &bytes).run(&format!("convert t.csv --out t {flags}"));
    assert!(scratch.read("t") == expected, "{:?} {flags}", String::from_utf8_lossy(bytes.as_ref()));
}

#[test]
fn layouts_and_encodings() {
    let keys = sosd(&[7u64, 1200, 9_007_199_254_740_993]);
    for (text, flags) in [
        ("7\n1200\n9007199254740993", ""),
        ("\u{feff}7\r\n\r\n 1200 \r\n9007199254740993\r\n\x1a", ""),
        ("Ids, 2024\r\rid\r007\r+1200\r9007199254740993\r", ""),
        ("0x7\n0X4B0\n0x20_0000_0000_0001\n", ""),
        ("7\n1,200\n9,007,199,254,740,993\n", ""),
        ("7\n1.200\n9.007.199.254.740.993\n", ""),
        ("7\n1\u{202f}200\n9'007'199'254'740'993\n", ""),
        ("7.0\n1200.00\n9007199254740993.0\n", ""),
        ("Ids, by name\nname,id\na,7\nb,1200\ntotal,9007199254740993\n", ""),
        ("name,id\na,7\n\"b,\n\"\"c\"\"\",\"1,200\"\n,,\nd,\"9,007,199,254,740,993\"\n", ""),
        ("Report;;\n;;\nn; Größe ;m\n1,5;7;a\n2,5;1200;b\n3;=\"9007199254740993\";c\n", "--column GRÖßE"),
        ("sep=|\nx|y\n1|7\n2|1200\n3|9007199254740993\n", "--column 2"),
        ("1\t7\n2\t1200\n3\t9007199254740993\n", "--column 2"),
        ("7,a;b\n1200,c;d\n9007199254740993,e;f\n", ""),
        ("7,1\n1200,2\n9007199254740993,3\n", "--column 1"),
        ("7,\n1200,\n9007199254740993,\n", ""),
        ("day,id\n2024-01-01,7\n2024-01-02,1200\n2024-01-03,9007199254740993\n", ""),
    ] {
        reads(text, flags, &keys);
        let units = || text.encode_utf16();
        reads(units().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), &format!("{flags} --encoding utf-16le"), &keys);
        reads([0xfeff].into_iter().chain(units()).flat_map(u16::to_be_bytes).collect::<Vec<_>>(), flags, &keys);
    }
    reads(b"Gr\xf6\xdfe;x\n7;1\n1\xa0200;2\n9007199254740993;3\n", "--column größe --encoding windows-1252", &keys);
    reads(b"\xca\xeb\xfe\xf7;x\n7;1\n1200;2\n9007199254740993;3\n", "--column ключ --encoding cp1251", &keys);
}

#[test]
fn signs_fractions_and_what_settles_a_mark() {
    reads("-9223372036854775808\n−5\n0\n", "", &sosd(&[i64::MIN, -5, 0]));
    reads("18446744073709551615\n", "", &sosd(&[u64::MAX]));
    reads("-inf\n-0.0\n1e-3\n1.5\n1e300\n", "", &sosd(&[f64::NEG_INFINITY, -0.0, 0.001, 1.5, 1e300]));
    reads("0.1\n16777216\n", "--key-type f32", &sosd(&[0.1f32, 16_777_216.0]));
    reads("x;y\n0,5;a\n1.234,25;b\n", "", &sosd(&[0.5, 1234.25]));
    reads("price\n1,5\n2,25\n", "", &sosd(&[1.5, 2.25]));
    reads("1,234\n2,345\n", "--decimal comma", &sosd(&[1.234, 2.345]));
    reads("1,234\n2,345\n", "--decimal point", &sosd(&[1234u64, 2345]));
    reads("1,234\n2,345\n", "--key-type u32", &sosd(&[1234u32, 2345]));
    reads("1.234\n2.345\n", "--key-type f64", &sosd(&[1.234, 2.345]));
    reads("999\n1,000\n", "", &sosd(&[999u64, 1000]));
}

#[test]
fn what_is_ambiguous_or_lossy_is_refused_with_its_line_and_cure() {
    let scratch = Scratch::new();
    let cases: [(&str, &str, &[&str]); 28] = [
        ("1,234\n2,345\n", "", &["line 1", "ambiguous", "--decimal"]),
        ("id\n1.234\n2.345\n", "", &["line 2", "ambiguous", "--decimal"]),
        ("1\n2\n1.23E+18\n", "", &["line 3", "scientific notation"]),
        ("1\n1.23E+18\n", "--key-type u64", &["line 2", "scientific notation"]),
        ("0.5\n9007199254740993\n", "", &["line 2", "lose digits"]),
        ("when\n2024-01-31\n2024-02-30\n", "", &["line 3", "date"]),
        ("5\n113.88-\n", "", &["line 2", "minus sign"]),
        ("a,b\n1,2\n3,4\n", "", &["several numeric columns", "1 \"a\", 2 \"b\"", "--column"]),
        ("a,b\n1,2\n", "--column c", &["no column \"c\"", "2 \"b\""]),
        ("a,A,b\n1,2,3\n", "--column 4", &["no column \"4\""]),
        ("id,id\n1,2\n", "--column id", &["several columns"]),
        ("a,b\n1,x\n,y\n3,z\n", "", &["line 3", "empty cell"]),
        ("12x4\n5\n", "", &["line 1", "not a number"]),
        ("a,id\nx,\ny,5\nz,6\n", "", &["line 2", "empty cell"]),
        ("a,id\nx,about 4\ny,5\nz,6\n", "--column 2", &["line 2", "not a number"]),
        ("id\nabout 4\n5\n", "", &["line 2", "not a number"]),
        ("#REF!\n5\n", "", &["line 1", "not a number"]),
        ("１２\n50\n", "", &["line 1", "not a number"]),
        ("a,4\nb,5\nTotal,9\n", "", &["line 3", "total"]),
        ("N/A\n5\n", "", &["line 1", "not a number"]),
        ("1\r2\rtotal\r", "", &["line 3", "not a number"]),
        ("1.5\nNaN\n", "", &["line 2", "NaN"]),
        ("4294967296\n", "--key-type u32", &["line 1", "range of u32"]),
        ("-1\n18446744073709551615\n", "", &["line 2", "range of i64"]),
        ("id,n\n1,a\n1,200,b\n", "--column id", &["line 3", "3 cells, not 2"]),
        ("id,n\n1,\"a\n2,b\n3,c\n", "", &["line 2", "quote"]),
        ("id\n", "", &["no keys"]),
        (" \n\n", "", &["empty"]),
    ];
    for (text, flags, mentions) in cases {
        scratch.write("t.csv", text).fails(&format!("inspect t.csv {flags}"), 1, mentions);
    }
}
