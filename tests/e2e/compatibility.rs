//! What earlier releases wrote still opens. The files under `tests/fixtures` are never made again.

use crate::harness::{ROOT, Scratch};
use crate::oracle::Oracle;
use std::path::{Path, PathBuf};

fn fixtures(extension: &str) -> Vec<PathBuf> {
    let paths =
        std::fs::read_dir(Path::new(ROOT).join("tests/fixtures/v1")).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it == extension)).collect()
}

#[test]
fn format_1_modules_compile_and_are_exact() {
    let table = fixtures("sosd")[0].display().to_string();
    let modules: Vec<_> = fixtures("rs").iter().map(|path| (path.display().to_string(), table.clone())).collect();
    assert_eq!(modules.len(), 14);
    Scratch::new().hold_modules(&modules, "");
}

#[test]
fn format_1_models_load_and_are_exact() {
    let bytes = std::fs::read(&fixtures("sosd")[0]).unwrap();
    let keys: Vec<i64> = bytes[8..].chunks(8).map(|key| i64::from_le_bytes(key.try_into().unwrap())).collect();
    assert_eq!(fixtures("rmi").len(), 14);
    for path in fixtures("rmi") {
        Oracle::new(&keys).hold(rmi_opt::Model::load(&path).unwrap().bind(&keys).unwrap(), &path.to_string_lossy());
    }
}

#[test]
fn a_format_1_synopsis_sizes_a_model() {
    let scratch = Scratch::new();
    scratch.write("s.json", std::fs::read(&fixtures("json")[0]).unwrap());
    let chosen = &scratch.json("train FLIGHTS --synopsis s.json --budget 10000")["chosen"];
    assert_eq!((chosen["top"].as_str(), chosen["leaf"].as_str()), (Some("tree"), Some("even")));
}
