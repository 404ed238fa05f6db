//! What earlier releases wrote still opens. The files under `tests/fixtures` are never made again.

use crate::harness::{FLIGHTS, ROOT, Scratch, succeed};
use crate::index_files::in_every_way;
use crate::oracle::Oracle;
use rmi_opt::IndexFile;
use rmi_opt_optimizer::{Keys, with_keys};
use std::net::IpAddr;
use std::path::{Path, PathBuf};

fn fixture(name: &str) -> PathBuf {
    Path::new(ROOT).join("tests/fixtures").join(name)
}

/// The files of a format version that have this extension, each with its table.
fn fixtures(version: &str, extension: &str) -> Vec<(PathBuf, PathBuf)> {
    let paths = std::fs::read_dir(fixture(version)).unwrap().map(|entry| entry.unwrap().path());
    let with_table = |path: PathBuf| {
        let prefix = path.file_stem().unwrap().to_str().unwrap().split('_').next().unwrap();
        let of_type = ["v1", "v2"].map(|version| fixture(&format!("{version}/table_{prefix}.sosd")));
        let table = of_type.into_iter().find(|table| table.exists()).unwrap_or(fixture("v1/table_int64.sosd"));
        let table = if prefix == "flights" { FLIGHTS.into() } else { table };
        (path, table)
    };
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).map(with_table).collect()
}

fn hold_modules(version: &str, count: usize) {
    let names = |(module, table): (PathBuf, PathBuf)| (module.display().to_string(), table.display().to_string());
    let modules: Vec<_> = fixtures(version, "rs").into_iter().map(names).collect();
    assert_eq!(modules.len(), count);
    Scratch::new().hold_modules(&modules, "");
}

fn hold_models(version: &str, count: usize) {
    assert_eq!(fixtures(version, "rmi").len(), count);
    for (path, table) in fixtures(version, "rmi") {
        let (model, bytes) = (rmi_opt::Model::load(&path).unwrap(), std::fs::read(table).unwrap());
        let keys = rmi_opt_input::Workspace::default().copy(&bytes[8..]).unwrap();
        with_keys!(Keys::from_bytes(model.key_type(), &keys), keys => {
            Oracle::new(keys).hold(model.bind(keys).unwrap(), &path.to_string_lossy());
        });
    }
}

#[test]
fn format_1_modules_compile_and_are_exact() {
    hold_modules("v1", 20);
}

#[test]
fn format_1_models_load_and_are_exact() {
    hold_models("v1", 20);
}

#[test]
fn format_2_modules_and_models_are_exact() {
    hold_modules("v2", 6);
    hold_models("v2", 6);
}

#[test]
fn format_3_modules_compile_and_are_exact() {
    hold_modules("v3", 3);
}

#[test]
fn maps_give_their_values_as_stored_and_as_emitted() {
    let (scratch, mut program) = (Scratch::new(), String::new());
    for (name, check) in [
        (
            "ipv4",
            r#"[0x0a01_0203, 0x0a01_0204, 0x0a02_0000, 0x0b00_0000].map(get) == [Some("host"), Some("inner"), Some("outer"), None]"#,
        ),
        ("ipv6", r#"floor(u128::MAX) == Some((0x2001_0db8_0001 << 80, "AA"))"#),
        ("blocks", r#"[7, 5000, 70_000, 1 << 18].map(get) == [Some("b"), None, Some("long"), None]"#),
        ("crowded", "get(KEYS[12]) == Some(12) && get(KEYS[12] + 1).is_none()"),
        ("hashes", "get(KEYS[39]) == Some(39) && get([0; 20]).is_none()"),
        ("prices", "get(1_709_596_800) == Some(Value { open: 1e9, change: None, flag: true })"),
        (
            "families",
            r#"["1.2.3.4", "::1", "2001:db8::7", "2002::"].map(|it| get_ip(it.parse().unwrap())) == [Some("AA"), Some("lo"), Some("CC"), None]"#,
        ),
    ] {
        for version in ["v2", "v3"].into_iter().filter(|&version| name != "families" || version == "v3") {
            let (stored, emitted) =
                (fixture(&format!("{version}/maps/{name}.rs")), scratch.path(&format!("{name}_{version}.rs")));
            rmi_opt::Model::load(stored.with_extension("rmi")).unwrap().write_module(&emitted).unwrap();
            let each = if version == "v3" { "get_each(KEYS).eq(KEYS.iter().map(|&key| get(key)))" } else { "true" };
            for module in [stored, emitted] {
                program += &format!("{{ mod m {{ include!({module:?}); }} use m::*; assert!({check} && {each}); }}\n");
            }
        }
    }
    succeed(&mut scratch.write("main.rs", format!("fn main() {{ {program} }}")).compiler(
        "rustc",
        "rmi_opt_runtime",
        "main.rs --edition=2024",
    ));
    succeed(&mut scratch.program(scratch.path("main")));
}

#[test]
fn models_of_every_format_that_hold_their_keys_open_as_index_files() {
    for name in ["v1/eytzinger.rmi", "v3/index.rmi"] {
        let table = std::fs::read(fixture("v1/table_int64.sosd")).unwrap();
        let keys: Vec<_> = table[8..].as_chunks().0.iter().map(|&key| i64::from_le_bytes(key)).collect();
        for file in in_every_way::<i64>(&fixture(name)) {
            Oracle::new(&keys).hold_methods(&file.unwrap(), name);
        }
    }
    for version in ["v2", "v3"] {
        for routes in in_every_way::<IpAddr>(&fixture(&format!("{version}/maps/ipv4.rmi"))).map(Result::unwrap) {
            let (name, addresses) =
                (routes.column::<str>("column2").unwrap(), [[10, 1, 2, 3], [10, 1, 2, 4], [11, 0, 0, 0]]);
            let found = routes.get_each(addresses.map(IpAddr::from)).map(|row| row.map(|row| row.value(name)));
            assert!(found.eq([Some("host"), Some("inner"), None]));
        }
        let prices = IndexFile::<i64>::open(fixture(&format!("{version}/maps/prices.rmi"))).unwrap();
        let (open, change) = (prices.column::<f64>("open").unwrap(), prices.column::<Option<f64>>("change").unwrap());
        assert_eq!(prices.get(1_709_596_800).map(|row| (row.value(open), row.value(change))), Some((1e9, None)));
    }
}

#[test]
fn packed_keys_of_every_width_answer_from_their_modules_and_their_files() {
    let mut modules = Vec::new();
    for name in ["dense", "narrow", "broad", "wide"] {
        let [module, file, table] =
            ["rs", "rmi", "sosd"].map(|extension| fixture(&format!("v3/packed/{name}.{extension}")));
        let (key_type, bytes) = (rmi_opt::Model::load(&file).unwrap().key_type(), std::fs::read(&table).unwrap());
        let keys = rmi_opt_input::Workspace::default().copy(&bytes[8..]).unwrap();
        with_keys!(Keys::from_bytes(key_type, &keys), keys => {
            in_every_way::<K>(&file).into_iter().for_each(|file| Oracle::new(keys).hold_methods(&file.unwrap(), name));
        });
        assert!(std::fs::read_to_string(&module).unwrap().to_lowercase().contains(&format!("widths::{name}")));
        modules.push((module, table));
    }
    Scratch::new().hold_packed_modules(&modules, "");
}

#[test]
#[cfg(target_os = "linux")]
fn a_format_1_module_links_with_its_c_header() {
    let scratch = Scratch::new();
    scratch.write("lib.rs", format!("mod m {{ include!({:?}); }}", fixture("v1/u32_c_abi.rs")));
    succeed(&mut scratch.compiler("rustc", "rmi_opt_runtime", "lib.rs --crate-type=staticlib --edition=2024"));
    scratch.write(
        "caller.c",
        r#"#include "u32_c_abi.h"
        int main(void) {
            const u32_c_abi_index *index = u32_c_abi_embedded();
            return !(u32_c_abi_verify(index) && u32_c_abi_upper_bound(index, UINT32_MAX) == 700);
        }"#,
    );
    let link = "caller.c liblib.a -lpthread -ldl -lm -o caller -I".split(' ');
    succeed(scratch.program("cc").args(link).arg(fixture("v1")));
    succeed(&mut scratch.program(scratch.path("caller")));
}

#[test]
fn a_format_1_synopsis_sizes_a_model() {
    let scratch = Scratch::new();
    scratch.write("s.json", std::fs::read(fixture("v1/synopsis.json")).unwrap());
    let chosen = &scratch.json("train FLIGHTS --synopsis s.json --budget 10000")["chosen"];
    assert_eq!((chosen["top"].as_str(), chosen["leaf"].as_str()), (Some("tree"), Some("even")));
}

#[test]
fn files_of_every_format_know_how_their_keys_were_written() {
    let ask = |file: &str, key: &str| {
        let scratch = Scratch::new();
        let output = scratch.command("query").arg(fixture(file)).args([key, "--json"]).output().unwrap();
        serde_json::from_slice::<serde_json::Value>(&output.stdout).ok().map(|found| found[0]["value"].to_string())
    };
    for (file, key, value) in [
        ("v2/maps/ipv4.rmi", "10.1.2.3", Some("\"host\"")),
        ("v3/maps/families.rmi", "16909060", Some("\"AA\"")),
        ("v3/maps/families.rmi", "2001:db8::/32", None),
        ("v3/maps/prices.rmi", "2024-03-05", Some(r#"{"change":null,"flag":true,"open":1000000000.0}"#)),
        ("v4/shifts.rmi", "25/04/2024 09:30 +09:00", Some("\"early\"")),
        ("v4/shifts.rmi", "2090-01-01T00:00Z", Some("\"late\"")),
        ("v4/shifts.rmi", "25/04/2024 09:30", None),
        ("v4/weights.rmi", "1.500", Some("2.25")),
    ] {
        assert_eq!(ask(file, key).as_deref(), value, "{key} in {file}");
    }
}
