//! The Rust code of the README and the docs, compiled and run.

use crate::crates::cargo;
use crate::harness::{ROOT, Scratch, sosd, succeed};
use std::fs;
use std::path::Path;

/// Each example as a block, with the page that it is on. The program declares the modules for them all.
fn examples() -> Vec<String> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([Path::new(ROOT).join("README.md")]);
    let of_page = |path: std::path::PathBuf| {
        let block = |rest: &str| {
            let lines = rest
                .split("```")
                .next()
                .unwrap()
                .lines()
                .filter(|line| !(line.starts_with("mod ") && line.ends_with(';')));
            format!(
                "// {}\n{{ let keys = flights.clone();\n{}\n}}\n",
                path.display(),
                lines.collect::<Vec<_>>().join("\n")
            )
        };
        fs::read_to_string(&path).unwrap().split("```rust\n").skip(1).map(block).collect::<Vec<_>>()
    };
    pages.flat_map(of_page).collect()
}

#[test]
fn every_example_runs() {
    let (scripts, examples): (Vec<_>, Vec<_>) = examples().into_iter().partition(|it| it.contains("// build.rs"));
    assert!(examples.len() > 10 && scripts.len() > 1);
    let scratch = Scratch::new();
    scratch.write("manual/data/ids.bin", sosd(&[10u64, 20, 20, 30, 50]));
    scratch.write("manual/ids_uint64", sosd(&[10u64, 20, 20, 30, 50]));
    scratch.write("manual/geo.csv", "10.0.0.0,10.0.0.255,AA\n10.0.2.0,10.0.2.255,BB\n2001:db8::,2001:db8::ff,CC\n");
    scratch.run("train manual/ids_uint64 --out manual/src/ids.rs --index manual/ids.rmi");
    scratch.run("train manual/geo.csv --column 1 --end 2 --value 3 --out manual/src/geo.rs --index manual/geo.rmi");
    for (page, name) in [("as-of.md", "weather"), ("maps.md", "dial")] {
        let page = fs::read_to_string(Path::new(ROOT).join("docs").join(page)).unwrap();
        let (rows, commands) = page.split_once(&format!("' > {name}.csv\n")).unwrap();
        scratch.write(&format!("manual/{name}.csv"), rows.rsplit_once("printf '").unwrap().1.replace("\\n", "\n"));
        for words in commands.lines().map_while(|line| line.strip_prefix("rmi-opt ")) {
            succeed(scratch.command(words).current_dir(scratch.path("manual")));
        }
    }
    scratch.run("train FLIGHTS --reproducible --out manual/src/flights_ts_uint64.rs");
    let path = |folder: &str| format!("path = {:?}", Path::new(ROOT).join(folder));
    let (root, index, runtime) = (path(""), path("index"), path("runtime"));
    let manifest = format!(
        r#"package = {{ name = "manual", edition = "2024" }}
        [dependencies]
        rmi-opt = {{ {root}, default-features = false }}
        rmi-opt-index = {{ {index} }}
        rmi-opt-runtime = {{ {runtime}, features = ["sosd"] }}
        [build-dependencies]
        rmi-opt = {{ {root}, default-features = false }}"#
    );
    let program = format!(
        "#![allow(unused)] mod dial; mod flights_ts_uint64; mod geo; mod ids; mod weather;
        mod built {{
            pub mod geo {{ include!(concat!(env!(\"OUT_DIR\"), \"/geo.rs\")); }}
            pub mod status {{ include!(concat!(env!(\"OUT_DIR\"), \"/status.rs\")); }}
        }}
        fn main() -> Result<(), Box<dyn std::error::Error>> {{
            let flights = rmi_opt_runtime::SosdFile::<u64>::load({:?})?.to_vec();\n{}
            assert_eq!((built::geo::get_ip([10, 0, 2, 9].into()), built::status::get(404)), (Some(\"BB\"), Some(\"fault\")));
            Ok(println!(\"all ran\"))
        }}",
        crate::harness::FLIGHTS,
        examples.concat()
    );
    // Each script is a block that declares a `main`, which is then called.
    let call = |block: &String| format!("{} main().unwrap(); }}\n", block.trim_end().strip_suffix('}').unwrap());
    let script =
        format!("#![allow(unused)] fn main() {{ let flights = (); {} }}", String::from_iter(scripts.iter().map(call)));
    scratch.write("manual/Cargo.toml", manifest).write("manual/build.rs", script).write("manual/src/main.rs", program);
    assert!(cargo(&scratch, "manual", "run").starts_with("all ran"));
}
