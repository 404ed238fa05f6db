//! Saved models: `--save`, `emit`, `inspect`, `verify` and `query`.

use crate::harness::{Scratch, sosd};
use rmi_opt::{Builder, Error, Model};
use serde_json::json;

fn saved() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("t.bin", sosd(&(0..9000i64).map(|i| (i - 4500) / 2 * 10).collect::<Vec<_>>()));
    scratch.run("train t.bin --key-type i64 --save m.rmi");
    scratch
}

#[test]
fn emit_and_from_model_give_the_same_bytes_as_train() {
    let scratch = Scratch::new();
    for options in [
        "--budget 0.05%",
        "--budget 2% --c-abi --runtime-path rt",
        "--config rmi:normal,cubic:99",
        "--config eytzinger",
    ] {
        let written = scratch.json(&format!("train FLIGHTS --save m.rmi --out a/m.rs {options}"))["written"].clone();
        scratch.run("emit m.rmi --out b/m.rs");
        Builder::from_model(scratch.path("m.rmi")).train().unwrap().write_module(scratch.path("c/m.rs")).unwrap();
        for name in written.as_array().unwrap().iter().filter_map(|path| path.as_str()?.strip_prefix('a')) {
            let [a, b, c] = ["a", "b", "c"].map(|folder| scratch.read(&format!("{folder}{name}")));
            assert!(a == b && a == c, "{name} with {options}");
        }
        assert_eq!(scratch.read("m.rmi").len() > 60_000, options.contains("eytzinger"));
    }
}

#[test]
fn inspect_verify_and_query_read_a_model() {
    let scratch = saved();
    let (model, table) = (scratch.json("inspect m.rmi"), scratch.json("inspect t.bin --key-type i64"));
    assert_eq!(
        (&model["fingerprint"], &model["keys"], &table["longest_run"]),
        (&table["fingerprint"], &json!(9000), &json!(3))
    );
    assert!(scratch.run("verify m.rmi t.bin").0.contains("exact on all 9,000 keys"));
    let expected = json!([
        { "key": "-22500", "lower_bound": 0, "upper_bound": 1, "find": 0, "predecessor": 0 },
        { "key": "0x5", "lower_bound": 4502, "upper_bound": 4502, "find": null, "predecessor": 4501 },
    ]);
    assert_eq!(scratch.json("query m.rmi t.bin -22500 0x5"), expected);
    scratch.fails("query m.rmi t.bin 1.5x", 2, &["\"1.5x\" is not a number"]);

    let mut altered = scratch.read("t.bin");
    altered[8 + 8 * 1001] ^= 1;
    scratch.write("altered.bin", altered).fails("verify m.rmi altered.bin", 1, &["other keys"]);
    scratch.write("narrow.bin", sosd(&[1u32, 2])).fails("verify m.rmi narrow.bin", 1, &["for i64 keys"]);
}

#[test]
fn a_damaged_or_newer_model_is_refused() {
    let scratch = saved();
    let sound = scratch.read("m.rmi");
    for at in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[at] ^= 8;
        for bytes in [&flipped[..], &sound[..at]] {
            let error = Model::load(scratch.write("x.rmi", bytes).path("x.rmi")).unwrap_err();
            let newer = bytes.len() == sound.len() && matches!(at, 14 | 15);
            assert!(if newer {
                matches!(error, Error::NewerFormat { .. })
            } else {
                matches!(error, Error::Damaged { .. })
            });
        }
    }
    scratch.fails("emit x.rmi", 1, &["damaged or truncated"]);
    scratch.fails("emit t.bin", 1, &["not an rmi-opt model"]);
    let error = Builder::from_model(scratch.path("m.rmi")).budget(8).train().unwrap_err();
    assert!(matches!(error, Error::OverBudget { budget: 8, .. }));
}
