//! `train --index` and `IndexFile`.

use crate::harness::{Scratch, sosd, succeed, text};
use crate::oracle::Oracle;
use crate::shapes;
use rmi_opt::{Builder, IndexFile, Key};
use rmi_opt_index::{FileError, FileReason};
use std::fmt::Write;
use std::path::Path;

/// The file as each of `open`, `from_bytes` and `map` gives it.
pub fn in_every_way<K: rmi_opt_index::FileKey>(path: &Path) -> [Result<IndexFile<K>, FileError>; 3] {
    // SAFETY: the tests replace a file that is mapped only by renaming another over it.
    [IndexFile::open(path), IndexFile::from_bytes(std::fs::read(path).unwrap()), unsafe { IndexFile::map(path) }]
}

fn hold_shapes<K: Key>() {
    let scratch = Scratch::new();
    for ((shape, keys), config) in shapes::all::<K>(300, 1).into_iter().zip(shapes::FAMILIES.into_iter().cycle()) {
        Builder::from_keys(&keys).config(config).index(scratch.path("t.rmi")).train().unwrap();
        let oracle = Oracle::new(&keys);
        for file in in_every_way::<K>(&scratch.path("t.rmi")).map(Result::unwrap) {
            oracle.hold_methods(&file, &format!("{config} on {shape}"));
            assert!((0..=keys.len()).all(|position| file.key(position) == keys.get(position).copied()));
            assert!(oracle.queries.iter().all(|&key| file.get(key).is_some() == keys.contains(&key)));
            file.verify().unwrap();
        }
    }
}

#[test]
fn every_shape_and_family_agrees_with_partition_point() {
    hold_shapes::<u32>();
    hold_shapes::<i64>();
    hold_shapes::<f64>();
    hold_shapes::<u128>();
    hold_shapes::<[u8; 20]>();
}

const GOODS: &str = "id,Unit Price,stock,name,grade\n\
    30,2.5,300,\"a, b\",\n\
    10,-1,7,ß,1\n\
    10,0,8,second,2\n";

fn goods() -> Scratch {
    let scratch = Scratch::new();
    let values = "--value 2 --value stock --value name --value grade";
    scratch.write("goods.csv", GOODS).run(&format!("train goods.csv --column id --sort {values} --index goods.rmi"));
    scratch
}

#[test]
fn a_column_is_read_as_any_type_that_holds_it() {
    let scratch = goods();
    assert_eq!(scratch.names(), ["goods.csv", "goods.rmi"]);
    for file in in_every_way::<u64>(&scratch.path("goods.rmi")).map(Result::unwrap) {
        let (price, stock) = (file.column::<f32>("unit_price").unwrap(), file.column::<u16>("stock").unwrap());
        let (name, grade) = (file.column::<str>("name").unwrap(), file.column::<Option<u8>>("grade").unwrap());
        let values = |row: rmi_opt_index::Row<'_, u64>| {
            format!("{:?}", (row.key(), row.value(price), row.value(stock), row.value(name), row.value(grade)))
        };
        let [first, second, last] =
            [r#"(10, -1.0, 7, "ß", Some(1))"#, r#"(10, 0.0, 8, "second", Some(2))"#, r#"(30, 2.5, 300, "a, b", None)"#]
                .map(|row| Some(String::from(row)));
        let keys = [9, 10, 11, 30, u64::MAX];
        let expected = [None, first, None, last.clone(), None];
        let mut rows = [None; 5];
        file.get_batch(&keys, &mut rows);
        assert_eq!(
            [keys.map(|key| file.get(key).map(values)), rows.map(|row| row.map(values))],
            [expected.clone(), expected.clone()]
        );
        assert!(file.get_each(keys).map(|row| row.map(values)).eq(expected));
        assert_eq!([9, 29, 31].map(|key| file.floor(key).map(values)), [None, second, last]);
        assert_eq!(file.get(30).unwrap().value(file.column::<Option<f64>>("Unit Price").unwrap()), Some(2.5));
        assert_eq!(file.get(10).unwrap().value(file.column::<Option<&str>>("name").unwrap()), Some("ß"));
    }
}

#[test]
fn a_wrong_key_type_or_column_is_an_error_that_names_the_right_ones() {
    let scratch = goods();
    scratch.run("train goods.csv --column id --sort --save bare.rmi");
    let (path, file) = (scratch.path("goods.rmi"), IndexFile::<u64>::open(scratch.path("goods.rmi")).unwrap());
    for (error, reason, mention) in [
        (IndexFile::<u32>::open(&path).unwrap_err(), FileReason::KeyType, "IndexFile::<u64>"),
        (IndexFile::<std::net::IpAddr>::open(&path).unwrap_err(), FileReason::KeyType, "--as ip"),
        (IndexFile::<u64>::open(scratch.path("bare.rmi")).unwrap_err(), FileReason::NoKeys, "--index"),
        (IndexFile::<u64>::open(scratch.path("goods.csv")).unwrap_err(), FileReason::Damaged, "not an rmi-opt model"),
        (
            IndexFile::<u64>::open(scratch.path("none.rmi")).unwrap_err(),
            FileReason::Io(std::io::ErrorKind::NotFound),
            "none.rmi",
        ),
        (file.column::<str>("price").unwrap_err(), FileReason::Column, "unit_price (f64), stock (u64)"),
        (file.column::<u8>("stock").unwrap_err(), FileReason::Column, "read it as u16, u32"),
        (file.column::<u64>("unit_price").unwrap_err(), FileReason::Column, "read it as f32, f64"),
        (file.column::<u8>("grade").unwrap_err(), FileReason::Column, "Option<u8>"),
    ] {
        assert!(error.reason() == reason && error.to_string().contains(mention), "{error}");
    }
}

#[test]
fn damage_is_an_error_or_once_mapped_at_worst_a_wrong_answer() {
    let (scratch, mut rows, mut random) = (Scratch::new(), String::new(), fastrand::Rng::with_seed(1));
    for i in 0..1100u32 {
        let start = if i < 1090 { i * 4 } else { (i - 1089) << 24 };
        writeln!(rows, "{start},{},ç{},{}", start + if i < 1090 { 2 } else { 1 << 23 }, i % 9, i * 1000).unwrap();
    }
    scratch.write("t.csv", rows + "::1:0:0:0,::2:0:0:0,x,0\n");
    scratch.run(
        "train t.csv --as ip --column 1 --end 2 --value 3 --value 4 --config rmi:radix,compact:64;pgm:1 --index t.rmi",
    );
    let (sound, mut mapped) = (scratch.read("t.rmi"), 0);
    let keys: Vec<u128> =
        (0..300).map(|i| [0xffff << 32, 0][i % 2] + (random.u128(..1 << 52) >> random.u8(..52))).collect();
    for at in (0..sound.len()).step_by(11) {
        let mut damaged = sound.clone();
        damaged[at] = [damaged[at] ^ 1, !damaged[at]][random.usize(..2)];
        assert!(in_every_way::<u128>(&scratch.write("x.rmi", &sound[..at]).path("x.rmi")).iter().all(Result::is_err));
        let [opened, copied, file] = in_every_way::<u128>(&scratch.write("x.rmi", damaged).path("x.rmi"));
        assert!(opened.is_err() && copied.is_err(), "byte {at}");
        let Ok(file) = file else { continue };
        let (name, number) = (file.column::<str>("column3"), file.column::<u64>("column4"));
        let found = keys.iter().flat_map(|&key| [file.get(key), file.floor(key)]).chain(file.get_each(&keys));
        for row in found.flatten() {
            std::hint::black_box(
                (row.key(), name.as_ref().map(|&it| row.value(it)), number.as_ref().map(|&it| row.value(it))).0,
            );
        }
        assert!(keys.iter().all(|&key| file.upper_bound(key) <= file.len()) && file.verify().is_err(), "byte {at}");
        mapped += 1;
    }
    assert!(mapped > sound.len() / 20);
}

#[test]
fn damaged_groups_are_an_error_or_once_mapped_at_worst_a_wrong_answer() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(2));
    // Groups of the second size do not fit side by side, so the file keeps their whole keys.
    for step in [7, u64::MAX / 64] {
        let rows = (0..60).map(|row| format!("g{},{},{},{row}\n", row % 5, row * step, row * step + 40));
        scratch.write("t.csv", format!("g,k,e,v\n{}", String::from_iter(rows)));
        scratch.run("train t.csv --by g --column k --end e --overlaps narrowest --value v --index t.rmi");
        let (sound, keys) = (scratch.read("t.rmi"), Vec::from_iter((0..64).map(|row| row * step + row % 3)));
        let mut mapped = 0;
        for at in 0..sound.len() {
            let mut damaged = sound.clone();
            damaged[at] = [damaged[at] ^ 1, !damaged[at]][random.usize(..2)];
            let [opened, copied, file] = in_every_way::<u64>(&scratch.write("x.rmi", damaged).path("x.rmi"));
            assert!(opened.is_err() && copied.is_err(), "byte {at}");
            let Ok(file) = file else { continue };
            for group in ["g0", "g2", "g4", "unknown"].into_iter().filter_map(|name| file.group(name)) {
                let singly = keys.iter().flat_map(|&key| [group.get(key), group.strict().nearest(key)]);
                let found = singly.chain(group.get_each(&keys)).chain(group.within(9).nearest_each(&keys));
                std::hint::black_box(found.flatten().map(|row| row.key()).max());
            }
            assert!(file.verify().is_err(), "byte {at}");
            mapped += 1;
        }
        assert!(mapped > sound.len() / 8);
    }
}

#[test]
fn a_program_keeps_the_file_that_it_has_when_that_is_replaced() {
    let (scratch, train) = (Scratch::new(), "train t.csv --column 1 --value 2 --index t.rmi");
    let rows = |name, count| (0..count).map(|i| format!("{},{name}{i}\n", i * 3)).collect::<String>();
    scratch.write("t.csv", rows("old", 9000)).run(train);
    let old = in_every_way::<u64>(&scratch.path("t.rmi")).map(Result::unwrap);
    scratch.write("t.csv", rows("new", 20)).run(train);
    // A training that fails leaves the file alone.
    scratch.write("t.csv", "2,a\n1,b\n3,c\n").fails(train, 1, &["--sort"]);
    let new = IndexFile::<u64>::open(scratch.path("t.rmi")).unwrap();
    let name = old[0].column::<str>("column2").unwrap();
    for file in old {
        assert_eq!(file.get(3 * 8999).map(|row| row.value(name)), Some("old8999"));
        file.verify().unwrap();
    }
    assert_eq!(new.get(3).map(|row| row.value(name)), Some("new1"));
    assert_eq!(scratch.names(), ["t.csv", "t.rmi"]);
}

#[test]
fn an_index_file_needs_no_table_to_be_inspected_verified_or_emitted() {
    let scratch = Scratch::new();
    scratch.write("t_uint64", sosd(&shapes::clustered::<u64>(3000, 1))).write("other_uint64", sosd(&[1u64]));
    scratch.run("train t_uint64 --reproducible --index t.rmi --save bare.rmi --out a.rs");
    assert!(scratch.run("verify t.rmi").0.contains("exact on all 3,000 keys"));
    assert_eq!(
        [true, false],
        ["t", "bare"].map(|name| scratch.json(&format!("inspect {name}.rmi"))["embeds_keys"] == true)
    );
    scratch.run("emit t.rmi --out b.rs");
    assert_eq!(scratch.read("a.rs"), scratch.read("b.rs"));
    scratch.fails("verify t.rmi other_uint64", 1, &["does not match"]);
    scratch.fails("verify bare.rmi", 2, &["name its table"]);
    scratch.fails("train t_uint64 --index t_uint64", 2, &["it is an input"]);
}

#[test]
fn a_maxmind_database_is_called_what_it_is() {
    let scratch = Scratch::new();
    scratch.write("geo.db", [&[0, 0, 1, 0, 0, 9][..], &[0; 94], b"\xab\xcd\xefMaxMind.com\xe9"].concat());
    for command in ["train geo.db", "inspect geo.db", "verify geo.db", "query geo.db 1.2.3.4"] {
        scratch.fails(command, 1, &["MaxMind database", "CSV"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn rows_in_order_take_no_memory_and_a_large_module_gets_a_warning() {
    const ROWS: u64 = 1_500_000;
    let (scratch, mut rows) = (Scratch::new(), String::new());
    let hash = |i: u64| format!("{:016X}{:048X}", i * (u64::MAX / ROWS), i);
    (0..ROWS).for_each(|i| writeln!(rows, "{}:{i}", hash(i)).unwrap());
    scratch.write("t.txt", rows);
    // The keys alone take 48 MB.
    let train = |out: &str| {
        let mut command = scratch.program("sh");
        let script =
            format!("ulimit -d 45000; exec \"$0\" train t.txt --column 1 --value 2 --threads 1 --reproducible {out}");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_rmi-opt")]);
        command
    };
    assert!(!text(&succeed(&mut train("--index t.rmi")).stderr).contains("warning"));
    assert_eq!(scratch.json(&format!("query t.rmi {}", hash(ROWS - 1)))[0]["value"], ROWS - 1);
    let file = IndexFile::<[u8; 32]>::open(scratch.path("t.rmi")).unwrap();
    let count = file.column::<u64>("column2").unwrap();
    for i in (0..ROWS).step_by(997).chain([ROWS - 1]) {
        let mut key =
            [(i * (u64::MAX / ROWS)).to_be_bytes(), [0; 8], [0; 8], i.to_be_bytes()].concat().try_into().unwrap();
        assert_eq!(file.get(key).map(|row| row.value(count)), Some(i));
        key[20] = 1;
        assert!(file.get(key).is_none());
    }
    assert!(scratch.run("emit t.rmi").1.contains("--index"));
}
