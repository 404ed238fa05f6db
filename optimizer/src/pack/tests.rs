//! Every form of line under every setting, whether or not the optimizer would choose it.

use super::{Naming, Values};
use crate::judge::{Judge, Purpose, Trained};
use crate::keys::Profile;
use fastrand::Rng;
use rmi_opt_runtime::internal::{Held, Packing, Widths, key_at};
use rmi_opt_runtime::{Index, InstructionSet, Key};
use rmi_opt_table::{Keys, Plan, Workspace};

const MODELS: [&str; 5] =
    ["rmi:linear_spline,compact:40", "rmi:equalizer,compact16:300", "rmi:tree,even:9", "rmi:packed,even:70", "pgm:8"];

fn fitted<K: Key>(keys: &[K], config: &str) -> Trained {
    Judge::new(&Profile::new(Keys::of(keys)).unwrap(), Purpose::Single, true).fit(config.parse().unwrap())
}

fn packed(model: &Trained, values: Values, keys_per_line: usize) -> Trained {
    let naming = Naming::each(model.model(), [(values, keys_per_line)]).next().unwrap();
    model.clone().holding(naming.measure().fill(Workspace::default()).unwrap())
}

/// Bursts, gaps of any size, runs of any length, and stretches whose low bits agree; all in steps of `step`.
fn awkward<K: Key>(random: &mut Rng, bits: u32, step: u128) -> Vec<K> {
    let (mut leads, mut next) = (Vec::new(), random.u128(..1 << (bits - 1)));
    while leads.len() < 2500 {
        let (gap, unit) = (1 << random.u32(..18), if random.u8(..4) == 0 { 1 << random.u32(..bits - 8) } else { 1 });
        for _ in 0..random.usize(1..120) {
            next = next.saturating_add(
                random.u128(..=gap).saturating_mul(unit) >> random.u32(..bits.min(40) / 2) & !(unit - 1),
            );
            leads.extend(std::iter::repeat_n(next, if random.u8(..50) == 0 { random.usize(..200) } else { 1 }));
        }
    }
    let most = (u128::MAX >> (128 - bits)).min((K::HIGHEST.lead() - 7) / step);
    let mut leads: Vec<u128> = leads
        .into_iter()
        .map(|lead| {
            (lead & most.checked_next_power_of_two().map_or(u128::MAX, |it| it - 1)).min(most) * step + 7 % step
        })
        .collect();
    leads.sort_unstable();
    leads.into_iter().map(K::from_lead).collect()
}

fn hold<K: Key>(keys: &[K], model: &Trained, packing: Packing, name: &str) {
    let near =
        |key: &K| [key.lead().saturating_sub(1), key.lead(), key.lead().saturating_add(1).min(K::HIGHEST.lead())];
    let mut queries: Vec<K> = keys.iter().flat_map(near).map(K::from_lead).chain([K::LOWEST, K::HIGHEST]).collect();
    queries.dedup();
    let lower: Vec<usize> = queries.iter().map(|&query| keys.partition_point(|&key| key < query)).collect();
    let found: Vec<_> =
        lower.iter().zip(&queries).map(|(&at, query)| (keys.get(at) == Some(query)).then_some(at)).collect();
    for (set, loops) in InstructionSet::available().flat_map(|set| [(set, false), (set, true)]) {
        let packing = Packing { loops, ..packing };
        let index = Index::unchecked(Plan::over::<K>(model.spec(), Some(packing), set), Held::<K>::Packed(&packing));
        let (mut lowers, mut finds) = (vec![0; queries.len()], vec![None; queries.len()]);
        index.lower_bound_batch(&queries, &mut lowers);
        index.find_batch(&queries, &mut finds);
        assert!(lowers == lower && finds == found, "{name}: batches with {set:?}");
        if !loops {
            assert!(queries.iter().map(|&query| index.lower_bound(query)).eq(lowers), "{name}: {set:?}");
            assert!(queries.iter().map(|&query| index.find(query)).eq(finds), "{name}: {set:?}");
        }
    }
    let mut positions = (0..=keys.len()).rev().step_by(7);
    assert!(positions.all(|at| key_at(&Held::<K>::Packed(&packing), at) == keys.get(at).copied()), "{name}");
}

/// Gives the widths that were tried, and the deepest lookup.
fn every_setting<K: Key>(seed: u64, bits: u32, step: u128) -> (Vec<Widths>, usize) {
    let (mut random, mut widths, mut deepest) = (Rng::with_seed(seed), Vec::new(), 0);
    for config in MODELS {
        let keys = awkward::<K>(&mut random, bits, step);
        let (model, table) = (fitted(&keys, config), Keys::of(&keys));
        let values = if step > 1 { Values::in_steps(table).unwrap() } else { Values::new(table) };
        assert_eq!(u128::from(values.packing.step.size()), step);
        for values in [Some(values), values.dense()].into_iter().flatten() {
            for keys_per_line in [2, 17, 400] {
                let packed = packed(&model, values, keys_per_line);
                let name = format!("{config}, {keys_per_line} keys a line, {:?}", packed.keys);
                hold(&keys, &model, packed.packing().unwrap(), &name);
                deepest = deepest.max(packed.by_depth.iter().rposition(|&share| share > 0.0).unwrap() + 1);
                assert!(packed.prove(table).is_ok(), "{name}");
            }
            widths.extend(Some(values.widths()).filter(|it| !widths.contains(it)));
        }
    }
    (widths, deepest)
}

#[test]
fn every_width_and_setting_agrees_with_partition_point() {
    use Widths::{Broad, Dense, Narrow, Wide};
    let tried = [
        (every_setting::<u32>(1, 32, 1), &[Narrow, Dense][..]),
        (every_setting::<i32>(2, 24, 60), &[Narrow, Dense]),
        (every_setting::<i64>(3, 30, 1_000_000_000), &[Narrow, Dense]),
        (every_setting::<u64>(4, 64, 1), &[Broad]),
        (every_setting::<i64>(5, 50, 1000), &[Broad]),
        (every_setting::<u128>(6, 128, 1), &[Wide]),
    ];
    for ((widths, deepest), expected) in tried {
        assert!(expected.iter().all(|it| widths.contains(it)) && deepest >= 3, "{widths:?}, {deepest} deep");
    }
}

#[test]
fn steps_low_zeros_and_long_runs_take_no_room() {
    let bytes_a_key = |keys: Vec<u64>| {
        let table = Keys::of(&keys);
        let values = Values::in_steps(table).unwrap_or(Values::new(table));
        packed(&fitted(&keys, MODELS[0]), values, 400).key_bytes() as f64 / keys.len() as f64
    };
    let uneven = || (0..50_000u64).map(|i| 900 * i + i * i % 701);
    assert!(bytes_a_key(uneven().map(|seconds| seconds * 1_000_000_000 + 5).collect()) < 3.0);
    assert!(bytes_a_key([1].into_iter().chain(uneven().map(|network| (network + 1) << 24)).collect()) < 3.0);
    assert!(bytes_a_key((0..50_000).map(|i| i / 1000 * 77 + i / 25_000).collect()) < 0.5);
}

#[test]
fn a_sketch_is_near_what_is_then_laid_out() {
    let (mut random, mut key) = (Rng::with_seed(1), 0);
    let keys: Vec<u64> = (0..200_000)
        .map(|i| {
            key += random.u64(..200 + i % 5000 / 10);
            key
        })
        .collect();
    let model = fitted(&keys, MODELS[0]);
    let settings = [12, 20, 300].map(|keys_per_line| (Values::new(Keys::of(&keys)), keys_per_line));
    for (naming, (_, keys_per_line)) in Naming::each(model.model(), settings).zip(settings) {
        let (sketch, real) =
            (naming.sketch(), model.clone().holding(naming.measure().fill(Workspace::default()).unwrap()));
        let ratio = sketch.bytes as f64 / real.key_bytes() as f64;
        assert!((0.9..1.1).contains(&ratio), "{keys_per_line}: {ratio}");
        assert!(sketch.by_depth.iter().zip(&real.by_depth).all(|(a, b)| (a - b).abs() < 0.07), "{keys_per_line}");
    }
}

#[test]
fn the_proof_fails_for_any_other_key() {
    let keys: Vec<u64> = (0..3000).map(|i| 3 * i).collect();
    let model = fitted(&keys, "uniform");
    let model = packed(&model, Values::new(Keys::of(&keys)), 17);
    for position in [0, 13, 27, 1500, 2999] {
        let mut other = keys.clone();
        other[position] += 1;
        assert!(model.prove(Keys::of(&other)).is_err(), "{position}");
    }
}
