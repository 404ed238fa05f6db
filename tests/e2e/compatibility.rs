//! What earlier releases wrote still opens. The files under `tests/fixtures` are never made again.

use crate::harness::{Check, FLIGHTS, ROOT, Scratch, succeed};
use crate::index_files::in_every_way;
use crate::oracle::Oracle;
use rmi_opt::IndexFile;
use rmi_opt_input::Spelling;
use rmi_opt_table::{Keys, TableFile, with_keys};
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

fn hold_models(version: &str, count: usize) {
    assert_eq!(fixtures(version, "rmi").len(), count);
    for (path, table) in fixtures(version, "rmi") {
        let (model, bytes) = (rmi_opt::Model::load(&path).unwrap(), std::fs::read(table).unwrap());
        let keys = rmi_opt_table::Workspace::default().copy(&bytes[8..]).unwrap();
        with_keys!(Keys::from_bytes(model.key_type(), &keys), keys => {
            Oracle::new(keys).hold(model.bind(keys).unwrap(), &path.to_string_lossy());
        });
    }
}

#[test]
fn models_of_formats_1_and_2_load_and_are_exact() {
    hold_models("v1", 20);
    hold_models("v2", 6);
}

#[test]
fn format_3_modules_compile_and_are_exact() {
    let names = |(module, table): (PathBuf, PathBuf)| (module.display().to_string(), table.display().to_string());
    let modules: Vec<_> = fixtures("v3", "rs").into_iter().map(names).collect();
    assert_eq!(modules.len(), 29);
    Scratch::new().hold_modules(&modules, Check::Sampled, "");
}

/// Follows both upgrade steps of the changelog. Each writes over a copy of the old module and its other files.
#[test]
fn modules_of_formats_1_and_2_are_remade_by_their_header_and_by_emit() {
    let (scratch, mut modules) = (Scratch::new(), Vec::new());
    for way in ["remade", "emitted"] {
        for path in ["v1", "v2"].into_iter().flat_map(|version| std::fs::read_dir(fixture(version)).unwrap()) {
            let path = path.unwrap().path();
            if path.is_file() {
                scratch.write(&format!("{way}/{}", path.file_name().unwrap().display()), std::fs::read(path).unwrap());
            }
        }
    }
    scratch.write("remade/flights_ts_uint64", std::fs::read(FLIGHTS).unwrap());
    for (module, table) in fixtures("v1", "rs").into_iter().chain(fixtures("v2", "rs")) {
        let name = module.file_stem().unwrap().display();
        succeed(scratch.command(&format!("{} --out {name}.rs", remake(&module))).current_dir(scratch.path("remade")));
        scratch.run(&format!("emit emitted/{name}.rmi --out emitted/{name}.rs"));
        modules.extend(["remade", "emitted"].map(|way| (format!("{way}/{name}.rs"), table.display().to_string())));
    }
    assert_eq!(modules.len(), 2 * 26);
    // Two modules with one name for their C functions cannot be in one program.
    for way in ["remade", "emitted"] {
        let of_way: Vec<_> = modules.iter().filter(|module| module.0.starts_with(way)).cloned().collect();
        scratch.hold_modules(&of_way, Check::Models, "");
    }
}

/// The arguments in a module's `Remake:` line.
fn remake(module: &Path) -> String {
    let source = std::fs::read_to_string(module).unwrap();
    source.split_once("// Remake: rmi-opt ").unwrap().1.split_once(" # ").unwrap().0.into()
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
        // Modules of format 2 no longer build, so those maps are made again in both ways.
        let (stored, old) = (fixture(&format!("v3/maps/{name}.rs")), fixture(&format!("v2/maps/{name}.rs")));
        let mut modules = vec![stored.clone()];
        for (version, module) in [(2, &old), (3, &stored)].into_iter().filter(|(_, module)| module.exists()) {
            modules.push(scratch.path(&format!("{name}_{version}.rs")));
            rmi_opt::Model::load(module.with_extension("rmi"))
                .unwrap()
                .write_module(&modules[modules.len() - 1])
                .unwrap();
        }
        if old.exists() {
            modules.push(scratch.path(&format!("{name}_remade.rs")));
            let mut train = scratch.command(&format!("{} --out", remake(&old)));
            succeed(train.arg(&modules[modules.len() - 1]).current_dir(fixture("v2/maps")));
        }
        program += &format!("{{ mod m {{ include!({stored:?}); }} use m::*; assert!({check});");
        program += "assert!(get_each(KEYS).eq(KEYS.iter().map(|&key| get(key))));";
        program += "let rows = format!(\"{:?}\", KEYS.iter().map(|&key| (key, get(key))).collect::<Vec<_>>());";
        for module in &modules[1..] {
            program += &format!(
                "{{ mod m {{ include!({module:?}); }}
                   assert_eq!(format!(\"{{:?}}\", m::KEYS.iter().map(|&key| (key, m::get(key))).collect::<Vec<_>>()), rows); }}"
            );
        }
        program += "}\n";
    }
    succeed(&mut scratch.write("main.rs", format!("fn main() {{ {program} }}")).compiler(
        "rustc",
        "rmi_opt_runtime",
        "main.rs --edition=2024",
    ));
    succeed(&mut scratch.program(scratch.path("main")));
}

#[test]
fn a_stored_module_with_groups_and_prefixes_answers() {
    let scratch = Scratch::new();
    scratch.write("m.rs", std::fs::read(fixture("v4/grouped/codes.rs")).unwrap());
    let check = r#"let places = ["UK", "US"].map(|name| m::group(name).unwrap().get("44207".into()));
        assert_eq!((places, m::verify()), ([Some("London"), None], Ok(())));"#;
    crate::maps::holds(&scratch, check);
}

#[test]
fn every_row_of_each_stored_map_is_the_row_of_its_table() {
    let (scratch, mut maps) = (Scratch::new(), 0);
    for (folder, tables) in [("v2/maps", "v2/maps"), ("v3/maps", "v2/maps"), ("v4", "v4")] {
        for (path, _) in fixtures(folder, "rmi") {
            let about = scratch.json(&format!("inspect {}", path.display()));
            let train = about["command"].as_str().unwrap().replacen("rmi-opt ", "", 1).replace('\'', "");
            let tables = if path.with_extension("csv").exists() { folder } else { tables };
            succeed(scratch.command(&train).arg("--index").arg(scratch.path("fresh.rmi")).current_dir(fixture(tables)));

            let table = TableFile::copy(&scratch.read("fresh.rmi")).unwrap().table;
            let keys = (0..table.identity.len).map(|position| table.schema.key.spell(table.key(position).unwrap()));
            let keys: Vec<_> = keys.collect();
            let ask = |file: &Path| succeed(scratch.command("query --json").arg(file).arg("--").args(&keys)).stdout;
            let rows: Vec<serde_json::Value> = serde_json::from_slice(&ask(&path)).unwrap();
            assert!(rows.iter().filter(|row| !row["value"].is_null()).count() >= table.rows(), "{path:?}");
            assert!(ask(&path) == ask(&scratch.path("fresh.rmi")), "{path:?}");
            maps += 1;
        }
    }
    assert_eq!(maps, 6 + 7 + 3);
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
        let keys = rmi_opt_table::Workspace::default().copy(&bytes[8..]).unwrap();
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
fn a_format_3_module_links_with_its_c_header() {
    let scratch = Scratch::new();
    scratch.write("lib.rs", format!("mod m {{ include!({:?}); }}", fixture("v3/u32_c_abi.rs")));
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
    succeed(scratch.program("cc").args(link).arg(fixture("v3")));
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
        ("v4/blocks.rmi", "70:b3:d5:f2:f0:01", Some("\"small\"")),
        ("v4/grouped/levels.rmi", "north\t1\t160", Some("3.5")),
        ("v4/grouped/levels.rmi", "north\t2\t160", Some("null")),
        ("v4/grouped/codes.rmi", "UK\t442079460000", Some("\"London\"")),
        ("v4/grouped/codes.rmi", "US\t1202", Some("\"all\"")),
    ] {
        assert_eq!(ask(file, key).as_deref(), value, "{key} in {file}");
    }
}
