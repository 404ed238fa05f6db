//! `bench`, `gen` and `sample`. No time is asserted.

use crate::harness::{FLIGHTS, Scratch, text};

fn keys(bytes: &[u8]) -> Vec<u64> {
    bytes[8..].chunks(8).map(|key| u64::from_le_bytes(key.try_into().unwrap())).collect()
}

#[test]
fn bench_measures_every_family_within_each_budget() {
    let scratch = Scratch::new();
    scratch.run("gen lognormal --count 60000 --out t");
    let table = &scratch.json("bench t --count 5000 --report bench.html")["tables"][0];
    let models = table["models"].as_array().unwrap();
    let counts = [
        ("partition_point", 1),
        ("batched-binary", 1),
        ("b+tree", 4),
        ("eytzinger", 1),
        ("atomic:cubic", 1),
        ("sy-rmi", 3),
        ("b-pgm", 3),
        ("rs", 4),
        ("rmi", 1),
        ("pgm", 1),
    ];
    for (name, count) in counts {
        assert_eq!(models.iter().filter(|model| model["name"] == name).count(), count, "{name}");
    }
    for model in models {
        assert!(
            model["budget_percent"].as_f64().is_none_or(|percent| model["bytes"].as_f64().unwrap() <= 4800.0 * percent)
        );
        assert_eq!(model["local_reduction_factor"].is_number(), model["name"] == "ko-us:15");
    }
    assert!(models.iter().any(|model| model["config"] == table["best"] && model["time_ratio"] == 1.0));
    assert_eq!(text(&scratch.read("bench.html")).matches("<svg").count(), 4);
}

#[test]
fn bench_takes_queries_and_tiny_tables() {
    let scratch = Scratch::new();
    scratch.write("a,b.txt", "-2.5\n0\n7\n").write("queries.txt", "9\n-4\n0.5\n");
    let csv = scratch.run("bench a,b.txt --queries queries.txt --csv --report r.html").0;
    assert!(csv.starts_with("table,name,budget_percent,") && csv.contains("\"a,b.txt\",ko-us:15,,"));
    let out = scratch.run("bench a,b.txt --queries queries.txt").0;
    assert!(out.contains("3, each checked") && out.ends_with("binary search, partition_point.\n"), "{out}");
}

#[test]
fn gen_follows_its_seed_and_its_shape() {
    let scratch = Scratch::new();
    let made = |options: &str| {
        scratch.run(&format!("gen {options} --count 9000 --out t --force"));
        keys(&scratch.read("t"))
    };
    assert!(
        made("clustered --seed 4") == made("clustered --seed 4") && made("clustered --seed 4") != made("clustered")
    );
    // The 84th percentile is one deviation above the median.
    for (shape, expected) in [("uniform", 0.84 / 0.5), ("normal", 1.125), ("lognormal", 2f64.exp())] {
        let keys = made(shape);
        assert!(keys.is_sorted() && (keys[7570] as f64 / keys[4500] as f64 / expected - 1.0).abs() < 0.1, "{shape}");
    }
    scratch.run("gen normal --level l1 --out t_f32");
    let table = scratch.json("inspect t_f32");
    assert_eq!((table["keys"].as_u64(), table["key_type"].as_str()), (Some(3700), Some("f32")));
}

#[test]
fn a_sample_keeps_the_cdf() {
    let scratch = Scratch::new();
    scratch.run("sample FLIGHTS --level L2 --out t");
    let (all, sample) = (keys(&std::fs::read(FLIGHTS).unwrap()), keys(&scratch.read("t")));
    let share = |keys: &[u64], key: u64| keys.partition_point(|&it| it < key) as f64 / keys.len() as f64;
    assert_eq!(sample.len(), 31_500);
    assert!(
        sample
            .iter()
            .all(|&key| all.binary_search(&key).is_ok() && (share(&all, key) - share(&sample, key)).abs() < 1e-4)
    );
    scratch.fails("sample FLIGHTS --level L3 --out u", 2, &["only 336776 keys"]);
}
