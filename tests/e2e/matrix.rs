//! Every family x key type x shape x budget, held to `partition_point` in process.
//!
//! `u64` gets every case, and each other key type a seeded sample. With `MATRIX=full`, every type gets every case.

use crate::oracle::{Oracle, queries};
use crate::shapes;
use rmi_opt::{Builder, Key, OwnedIndex};
use rmi_opt_optimizer::{Goal, Pair, Profile, Request, Trained};
use rmi_opt_runtime::{Index, KeyType};
use rmi_opt_table::{Keys, Plan};

fn train<K: Key>(keys: &[K], name: &str, options: impl FnOnce(Builder) -> Builder) -> rmi_opt::Model {
    options(Builder::from_keys(keys).threads(1)).train().unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// One model, straight from the optimizer: with no thread pool and no table round it.
fn fit(profile: &Profile, config: &str) -> Trained {
    let request = Request { goal: Goal::Config(config.parse().unwrap()), ..Request::default() };
    rmi_opt_optimizer::train(profile, &request, &|_| {}).unwrap_or_else(|error| panic!("{config}: {error}")).0
}

fn bind<'a, K: Key>(model: &'a Trained, keys: &'a [K]) -> rmi_opt::Index<'a, K> {
    Index::bind(Plan::of_any_key(model.spec(), None), keys).unwrap()
}

fn matrix<K: Key>(seed: u64) {
    let is_full = K::TYPE == KeyType::U64 || std::env::var("MATRIX").is_ok_and(|size| size == "full");
    let (mut random, mut sampler) = (fastrand::Rng::with_seed(seed), fastrand::Rng::with_seed(!seed));
    let mut takes = |one_in: u8| is_full || sampler.u8(..one_in) == 0;
    for (shape, keys) in shapes::all::<K>(600, seed) {
        let (oracle, profile) = (Oracle::new(&keys), Profile::new(Keys::of(&keys)).unwrap());
        for config in shapes::FAMILIES.into_iter().filter(|_| takes(3)) {
            oracle.hold(bind(&fit(&profile, config), &keys), &format!("{config} on {shape}"));
        }
        // A new top or leaf is covered as soon as it is listed. The largest radix tables have a test of their own.
        for pair in Pair::all().filter(|_| takes(8)) {
            let leaves =
                [random.u32(1..4), random.u32(4..70), random.u32(70..400), random.u32(1000..1500)][random.usize(..4)];
            let most = pair.bytes(&profile, leaves);
            if most > 1 << 20 {
                continue;
            }
            let (model, name) =
                (fit(&profile, &format!("rmi:{pair}:{leaves}")), format!("rmi:{pair}:{leaves} on {shape}"));
            assert!(model.bytes() <= most + profile.keys.lens().bytes(), "{name}");
            oracle.hold_searches(bind(&model, &keys), &name);
        }
        if !takes(3) {
            continue;
        }
        for (budget, pick) in [(0, "sy-rmi"), (random.usize(30..200), "sy-rmi"), (random.usize(200..3000), "fastest")] {
            let name = format!("{pick} in {budget} bytes on {shape}");
            let model = train(&keys, &name, |it| it.budget(budget).pick(pick));
            assert!(model.bytes() <= budget, "{name}");
            oracle.hold_searches(model.bind(&keys).unwrap(), &name);
        }
        for budget in [0, 100, 2000] {
            let index = OwnedIndex::with_budget(keys.clone(), budget).unwrap();
            assert!(index.model_bytes() <= budget, "{index:?} on {shape}");
            oracle.hold((*index).clone(), &format!("{index:?} on {shape}"));
        }
        for error in [0, 3, 40] {
            let model = match Builder::from_keys(&keys).max_error(error).train() {
                Err(why) if K::WIDE && why.to_string().contains("share those") => continue,
                model => model.unwrap(),
            };
            let widest = oracle.queries.iter().map(|&query| model.search_bound(query).unwrap().len()).max();
            assert!(widest <= Some(2 * error as usize + 2), "{} on {shape}: {widest:?}", model.config());
            assert!(K::WIDE || model.bytes() <= train(&keys, shape, |it| it.config(format!("pgm:{error}"))).bytes());
        }
    }
}

macro_rules! matrices {
    ($($name:ident: $key:ty, $seed:literal;)*) => {$(
        #[test]
        fn $name() {
            matrix::<$key>($seed + std::env::var("MATRIX_SEED").map_or(0, |seed| 100 * seed.parse::<u64>().unwrap()));
        }
    )*};
}

matrices! {
    exact_on_u32: u32, 1;
    exact_on_u64: u64, 2;
    exact_on_i32: i32, 3;
    exact_on_i64: i64, 4;
    exact_on_f32: f32, 5;
    exact_on_f64: f64, 6;
    exact_on_u128: u128, 7;
    exact_on_bytes20: [u8; 20], 8;
    exact_on_bytes32: [u8; 32], 9;
}

/// Ranks beyond 16 bits, crowded blocks, deep trees, and prefetched parameters.
#[test]
fn exact_on_a_table_too_large_for_the_cache() {
    let mut keys = shapes::clustered::<u64>(90_000, 7);
    keys.splice(40_000..40_000, vec![keys[40_000]; 70_000]);
    let oracle = Oracle::new(&keys);
    let configs = "rmi:equalizer,compact16:3000 rmi:equalizer2,compact:70000 rmi:tree,even:30000 rmi:tree64,compact16:9000 \
                   rmi:radix22,linear:20000 pgm:2 rs:8:12 eytzinger rmi:packed,even:40000";
    for config in configs.split(' ') {
        oracle.hold_searches(train(&keys, config, |it| it.config(config)).bind(&keys).unwrap(), config);
    }
    oracle.hold(train(&keys, "the default", |it| it).bind(&keys).unwrap(), "the default");
}

#[test]
fn exact_under_the_largest_radix_tables() {
    let keys = shapes::clustered::<u64>(3000, 10);
    let (oracle, profile) = (Oracle::new(&keys), Profile::new(Keys::of(&keys)).unwrap());
    for (config, bits) in
        [("rmi:radix18,cubic:40", 18), ("rmi:radix26,linear:900", 26), ("rmi:radix28,compact16:300", 28)]
    {
        let model = fit(&profile, config);
        assert!(model.bytes() > 1 << bits, "{config}: {} bytes", model.bytes());
        oracle.hold_searches(bind(&model, &keys), config);
    }
}

#[test]
fn a_slope_does_not_drift_along_a_very_long_segment() {
    let keys: Vec<u64> = (0..18_000_000).map(|i| (1 << 60) + i * 1_000_003).collect();
    for config in ["pgm:1", "rs:1:4"] {
        let model = train(&keys, config, |it| it.config(config).threads(2));
        assert!(model.bytes() < 200, "{config}");
        for position in (0..keys.len()).rev().step_by(9973) {
            let bound = model.search_bound(keys[position]).unwrap();
            assert!(
                bound.start <= position && position <= bound.end && bound.len() <= 4,
                "{config}: {position} in {bound:?}"
            );
        }
    }
}

#[test]
fn zeros_are_equal_and_a_nan_query_finds_nothing() {
    let mut keys = vec![f64::NEG_INFINITY, -1e300, -1.5];
    keys.extend((0..200).map(|i| if i % 3 == 0 { 0.0 } else { -0.0 }).chain([5e-324, 1e300, f64::INFINITY]));
    for config in ["binary", "eytzinger", "pgm:1", "rmi:tree,even:20", "rmi:linear,compact:9@2"] {
        let model = train(&keys, config, |it| it.config(config));
        let index = model.bind(&keys).unwrap();
        Oracle::new(&keys).hold(index, config);
        assert_eq!((index.equal_range(0.0), index.equal_range(-0.0)), (3..203, 3..203));
        for nan in [f64::NAN, -f64::NAN] {
            assert_eq!(
                (index.lower_bound(nan), index.upper_bound(nan), index.find(nan), index.predecessor(nan)),
                (0, 0, None, None)
            );
        }
    }
    let error = Builder::from_keys(&[1.0, f32::NAN, 2.0]).train().unwrap_err();
    assert!(error.to_string().contains("position 1 is NaN"), "{error}");
}

#[test]
fn records_answer_as_their_keys_do() {
    let keys = shapes::clustered::<i64>(5000, 8);
    let records: Vec<(u8, i64, [u8; 13])> = keys.iter().map(|&key| (1, key, [2; 13])).collect();
    let queries = queries(&keys);
    for config in ["rmi:equalizer,compact:500", "rmi:tree,even:50@4x4x1", "uniform"] {
        let model = train(&keys, config, |it| it.config(config));
        let (index, mut batch) = (model.bind_by(&records, |record| record.1).unwrap(), vec![0; queries.len()]);
        index.lower_bound_batch(&queries, &mut batch);
        for (&query, batch) in queries.iter().zip(batch) {
            let expected = keys.partition_point(|&key| key < query);
            assert_eq!((index.lower_bound(query), batch), (expected, expected), "{config}: {query}");
        }
    }
}

#[test]
fn exact_wherever_the_table_starts_in_a_cache_line() {
    let keys = shapes::clustered::<u32>(900, 9);
    let model = train(&keys, "unaligned", |it| it.config("rmi:equalizer,compact:200@2"));
    for skip in 0..16 {
        let shifted = [&[0; 16][..skip], &keys].concat();
        Oracle::new(&shifted[skip..]).hold_searches(model.bind(&shifted[skip..]).unwrap(), "unaligned");
    }
}
