//! `--pack`, for index files and modules.

use crate::harness::{FLIGHTS, Scratch, sosd, succeed, text, unwrapped};
use crate::index_files::in_every_way;
use crate::oracle::{Oracle, queries};
use crate::shapes;
use rmi_opt::{Builder, IndexFile, Key};
use rmi_opt_optimizer::{Budget, Goal, Pack, Profile, Request, Trained, train};
use rmi_opt_runtime::internal::{Held, Packing, Step, Widths, key_at};
use rmi_opt_runtime::{Index, InstructionSet};
use rmi_opt_table::{Keys, Plan};
use std::fmt::Write;
use std::net::IpAddr;

fn packed<K: Key>(keys: &[K], request: Request) -> Trained {
    train(&Profile::new(Keys::of(keys)).unwrap(), &Request { pack: Pack::Always, ..request }, &|_| {}).unwrap().0
}

fn matrix<K: Key>(seed: u64) {
    let scratch = Scratch::new();
    for ((shape, keys), config) in shapes::all::<K>(900, seed).into_iter().zip(shapes::FAMILIES.into_iter().cycle()) {
        let oracle = Oracle::new(&keys);
        let within = |bytes| Request { budget: Some(Budget::Bytes(bytes)), ..Request::default() };
        let given = Request { goal: Goal::Config(config.parse().unwrap()), ..Request::default() };
        for (request, budget) in [(within(0), 0), (within(300), 300), (given, usize::MAX)] {
            let model = packed(&keys, request);
            let (packing, name) = (model.packing().unwrap(), format!("{} on {shape}", model.config));
            assert!(model.bytes() <= budget, "{name}");
            oracle.hold(
                Index::unchecked(
                    rmi_opt_table::Plan::of_any_key(model.spec(), model.packing()),
                    Held::Packed(&packing),
                ),
                &name,
            );
        }
        Builder::from_keys(&keys).pack("always").index(scratch.path("t.rmi")).train().unwrap();
        for file in in_every_way::<K>(&scratch.path("t.rmi")).map(Result::unwrap) {
            oracle.hold_methods(&file, shape);
            assert!((0..=keys.len()).all(|position| file.key(position) == keys.get(position).copied()), "{shape}");
            file.verify().unwrap();
        }
    }
}

#[test]
fn exact_on_keys_of_32_bits() {
    matrix::<u32>(1);
    matrix::<i32>(2);
}

#[test]
fn exact_on_keys_of_64_bits() {
    matrix::<u64>(3);
    matrix::<i64>(4);
}

#[test]
fn exact_on_keys_of_128_bits() {
    matrix::<u128>(5);
}

#[test]
fn an_index_file_is_packed_where_that_pays_and_says_so() {
    let scratch = Scratch::new();
    let (packed, plain) = (
        scratch.json("train FLIGHTS --reproducible --index auto.rmi"),
        scratch.json("train FLIGHTS --reproducible --index never.rmi --pack never"),
    );
    assert_eq!([&packed, &plain].map(|it| it["packed"].as_bool()), [Some(true), Some(false)]);
    assert_eq!(plain["key_bytes"], plain["table_bytes"]);
    let (size, file) = (scratch.read("auto.rmi").len(), IndexFile::<u64>::open(scratch.path("auto.rmi")).unwrap());
    assert!(
        2 * size < 8 * file.len() && size - packed["key_bytes"].as_u64().unwrap() as usize - file.model_bytes() < 1500
    );
    assert!(packed["chosen"]["bytes"] == file.model_bytes() && file.model_bytes() <= 18_859);
    assert_eq!(scratch.json("inspect auto.rmi")["key_bytes"], packed["key_bytes"]);
    let [answers, expected] =
        ["auto", "never"].map(|name| scratch.run(&format!("query {name}.rmi 0 1372910400 1372932000")));
    assert_eq!(answers, expected);
    scratch.run("verify auto.rmi FLIGHTS");
    for words in ["train FLIGHTS --reproducible --index auto.rmi", "inspect auto.rmi"] {
        assert!(unwrapped(&scratch.run(words).0).contains("of the plain table's 2.6 MiB"), "{words}");
    }
    // The file's model still serves a table that the user holds.
    let keys =
        Vec::from_iter(std::fs::read(FLIGHTS).unwrap()[8..].as_chunks().0.iter().map(|&key| u64::from_le_bytes(key)));
    assert_eq!(rmi_opt::Model::load(scratch.path("auto.rmi")).unwrap().bind(&keys).unwrap().verify(), Ok(()));
}

#[test]
fn keys_that_do_not_pack_stay_plain_or_are_refused() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    scratch.write("sparse_u64", sosd(&shapes::table::<u64>((0..5000).map(|_| random.u64(..)))));
    assert!(scratch.run("train sparse_u64 --index t.rmi").0.contains("would take no less space"));
    assert_eq!(scratch.json("inspect t.rmi")["packed"], false);
    scratch.write("f.txt", "1.5\n2.5\n");
    assert_eq!(scratch.json("train f.txt --index f.rmi")["packed"], false);
    scratch.fails("train f.txt --index f.rmi --pack always", 2, &["not f64 keys", "--pack never"]);
    scratch.fails("train f.txt --pack yes", 2, &["auto, always or never"]);
}

#[test]
fn a_module_is_packed_only_when_asked_and_then_has_key_in_place_of_keys() {
    let scratch = Scratch::new();
    scratch
        .write("t_u32", sosd(&shapes::clustered::<u32>(1200, 1)))
        .write("t_i64", sosd(&shapes::clustered::<i64>(1200, 2)));
    scratch.write("t_u128", sosd(&shapes::all::<u128>(500, 3)[5].1));
    let mut modules = Vec::new();
    for (table, flags) in [("t_u32", ""), ("t_i64", "--config rmi:tree,even:9"), ("t_u128", ""), ("FLIGHTS", "")] {
        let command =
            scratch.json(&format!("train {table} {flags} --pack always --out m{table}.rs"))["command"].clone();
        let remake =
            command.as_str().unwrap().replace("rmi-opt ", "").replace("flights_ts_uint64", "FLIGHTS").replace('\'', "");
        scratch.run(&format!("{remake} --out again/m{table}.rs"));
        let code = scratch.code(&format!("m{table}.rs"));
        assert!(code == scratch.code(&format!("again/m{table}.rs")) && !code.contains("static KEYS"), "{remake}");
        let path = if table == "FLIGHTS" { FLIGHTS } else { table };
        modules.push((scratch.path(&format!("m{table}.rs")), scratch.path(path)));
    }
    scratch.hold_packed_modules(&modules, "-Copt-level=1");

    // Beside a packed file, and from one, a module that was not asked to pack is as it would be alone.
    let train = "train FLIGHTS --reproducible --embed-keys";
    scratch.run(&format!("{train} --out alone/m.rs"));
    assert_eq!(scratch.json(&format!("{train} --out beside/m.rs --index t.rmi"))["packed"], true);
    scratch.run("emit t.rmi --out emitted/m.rs");
    for name in ["beside/m.rs", "beside/m.params", "emitted/m.rs", "emitted/m.params"] {
        assert!(scratch.read(name) == scratch.read(&format!("alone/{}", name.split_once('/').unwrap().1)), "{name}");
    }
}

/// Networks of both families, with gaps between them, and one below all of IPv4.
fn networks() -> String {
    let mut rows = String::from("::1/128,lo\n");
    (0..900).for_each(|i| _ = writeln!(rows, "10.{}.{}.0/24,a{}", i / 100, i % 100 * 2, i % 7));
    (0..900).for_each(|i| _ = writeln!(rows, "2001:db8:{:x}::/48,b{}", 3 * i, i % 5));
    rows
}

#[test]
fn packed_maps_of_both_families_answer_as_plain_ones_do() {
    let scratch = Scratch::new();
    scratch.write("n.csv", networks());
    for pack in ["always", "never"] {
        scratch.run(&format!(
            "train n.csv --column 1 --value 2 --pack {pack} --index {pack}.rmi --out {pack}.rs --report r.html"
        ));
    }
    let found = scratch.json("train n.csv --column 1 --value 2 --pack always --index always.rmi");
    assert!(["ipv4", "ipv6"].iter().all(|family| found["families"][family]["packed"] == true));
    let [packed, plain] = ["always.rmi", "never.rmi"].map(|name| IndexFile::<u128>::open(scratch.path(name)).unwrap());
    let keys: Vec<u128> = (0..).map_while(|position| plain.key(position)).collect();
    Oracle::new(&keys).hold_methods(&packed, "families");
    packed.verify().unwrap();

    let answers = |name: &str| {
        let file = IndexFile::<IpAddr>::open(scratch.path(name)).unwrap();
        let (column, asked) = (file.column::<str>("column2").unwrap(), queries(&keys));
        let asked = asked.iter().map(|&key| IpAddr::V6(key.into()).to_canonical());
        let rows =
            file.get_each(asked.clone()).chain(asked.flat_map(|address| [file.get(address), file.floor(address)]));
        rows.map(|row| row.map(|row| (row.key(), row.value(column).to_string()))).collect::<Vec<_>>()
    };
    assert!(answers("always.rmi") == answers("never.rmi"));

    let program = "mod always; mod never; fn main() {
        assert!((0..).map_while(always::key).eq(never::KEYS.iter().copied()) && always::index().verify().is_ok());
        let asked = || never::KEYS.iter().flat_map(|&key| [key.saturating_sub(1), key, key + 1]);
        assert!(asked().all(|key| (always::get(key), always::floor(key)) == (never::get(key), never::floor(key))));
        assert!(always::get_each(asked()).eq(asked().map(never::get)));
        assert_eq!(always::bind(never::KEYS).unwrap().find(never::KEYS[99]), Some(99));
    }";
    succeed(&mut scratch.write("main.rs", program).compiler("rustc", "rmi_opt_runtime", "main.rs --edition=2024"));
    succeed(&mut scratch.program(scratch.path("main")));
}

#[test]
#[cfg(target_os = "linux")]
fn c_searches_a_packed_module_and_a_table_of_its_own() {
    let scratch = Scratch::new();
    scratch
        .write("ids_u32", sosd(&Vec::from_iter((0..3000u32).map(|i| 5 * i))))
        .run("train ids_u32 --pack always --c-abi -o ids.rs");
    scratch.write("lib.rs", "mod ids;");
    succeed(&mut scratch.compiler("rustc", "rmi_opt_runtime", "lib.rs --crate-type=staticlib --edition=2024"));
    scratch.write(
        "caller.c",
        r#"#include "ids.h"
        int main(void) {
            static uint32_t keys[IDS_LEN];
            for (int i = 0; i < IDS_LEN; i++) keys[i] = 5 * i;
            const ids_index *own = ids_embedded(), *bound = ids_bind(keys, IDS_LEN);
            if (!own || !ids_verify(own) || !ids_verify(bound) || ids_find(own, 35) != 7 || ids_find(bound, 35) != 7) return 1;
            keys[7]++;
            return ids_verify(bound) || !ids_verify(own);
        }"#,
    );
    succeed(scratch.program("cc").args("caller.c liblib.a -lpthread -ldl -lm -o caller".split(' ')));
    succeed(&mut scratch.program(scratch.path("caller")));
}

#[test]
#[cfg(target_os = "linux")]
fn lines_larger_than_memory_are_written_through_a_file() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    // A key to a line, which is 64 MB.
    scratch.write("t_u64", sosd(&shapes::table::<u64>((0..1_000_000).map(|_| random.u64(..)))));
    let script =
        "ulimit -d 45000; exec \"$0\" train t_u64 --pack always --threads 1 --reproducible --index t.rmi --json";
    let output = succeed(scratch.program("sh").args(["-c", script, env!("CARGO_BIN_EXE_rmi-opt")]));
    let found: serde_json::Value = serde_json::from_str(&text(&output.stdout)).unwrap();
    assert!(found["key_bytes"].as_u64() > Some(60_000_000));
    assert_eq!(scratch.names(), ["t.rmi", "t_u64"]);
}

fn survives_damage<K: Key>(keys: &[K], seed: u64) {
    let (model, mut random) = (packed(keys, Request::default()), fastrand::Rng::with_seed(seed));
    let (sound, asked, mut noticed) =
        (model.packing().unwrap(), queries(&Vec::from_iter(keys.iter().copied().step_by(30))), 0);
    for _ in 0..150 {
        let mut lines = sound.lines[..sound.lines.len() - random.usize(..2)].to_vec();
        for _ in 0..random.usize(1..40) {
            // Mostly the headers, with small numbers that name other lines.
            let (line, word) =
                (random.usize(..lines.len()), [random.usize(..11), random.usize(..32)][random.usize(..2)]);
            lines[line][word] = [0, 1 << 15, random.u16(..), random.u16(..99)][random.usize(..4)];
        }
        let mut packing = Packing { lines: &lines, loops: random.bool(), ..sound };
        match random.u8(..12) {
            0 => packing.named = random.usize(..) >> random.u32(..usize::BITS),
            1 => packing.scale = random.u32(..),
            2 => packing.widths = random.choice(Widths::ALL).unwrap(),
            3 => (packing.step, packing.span) = (Step::new(random.u64(..) >> random.u32(..64)), random.u64(..)),
            4 => packing.low = random.u64(..),
            _ => {}
        }
        for set in InstructionSet::available() {
            let index =
                Index::unchecked(Plan::over::<K>(model.spec(), Some(packing), set), Held::<K>::Packed(&packing));
            let lower = index.lower_bound_each(&asked).chain(asked.iter().map(|&query| index.equal_range(query).end));
            let found = index.find_each(&asked).chain(asked.iter().map(|&query| index.find(query))).flatten();
            assert!(lower.chain(found.map(|position| position + 1)).all(|position| position <= keys.len()));
        }
        let index = Index::unchecked(
            Plan::over::<K>(model.spec(), Some(packing), InstructionSet::best()),
            Held::<K>::Packed(&packing),
        );
        assert!((0..keys.len()).step_by(97).all(|position| key_at(index.parts().1, position).is_some()));
        match index.verify() {
            Ok(()) => assert!(keys.iter().all(|&key| index.lower_bound(key) == keys.partition_point(|&it| it < key))),
            Err(_) => noticed += 1,
        }
    }
    assert!(noticed > 100, "{noticed}");
}

#[test]
fn damaged_lines_stay_in_bounds_and_verify_notices() {
    survives_damage(&shapes::table::<u32>((0..3000).map(|i| i * i / 2000)), 1);
    survives_damage(&shapes::clustered::<i64>(1500, 2), 2);
    survives_damage(&shapes::all::<u128>(1500, 3)[5].1, 3);
}
