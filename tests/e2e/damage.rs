//! Wrong keys and damaged parameters may give wrong positions, but no panic, no hang and no read out of bounds.
//! Test builds assert the bounds of every unchecked read.

use crate::harness::{Scratch, succeed, text};
use crate::oracle::queries;
use crate::shapes;
use rmi_opt::{Builder, Mismatch, Model};
use rmi_opt_optimizer::Pair;
use rmi_opt_runtime::internal::{BatchSearch, Engine, Search, Span, Value, Window};
use rmi_opt_runtime::{Index, InstructionSet};
use rmi_opt_table::{AnyModel, Arena, Array, Parameters, Part};

fn stays_in_bounds<S: Engine + Copy>(index: Index<S, &[u64]>, len: usize, queries: &[u64]) {
    for set in InstructionSet::available() {
        let (index, mut batch, mut sorted) =
            (index.with_instruction_set(set), vec![0; queries.len()], vec![0; queries.len()]);
        index.lower_bound_batch(queries, &mut batch);
        index.lower_bound_sorted_batch(queries, &mut sorted);
        let single = queries.iter().flat_map(|&query| [index.equal_range(query).end, index.search_bound(query).end]);
        assert!(single.chain(batch).chain(sorted).all(|position| position <= len));
    }
}

#[test]
fn bind_checks_a_sample_and_verify_checks_all() {
    let keys: Vec<u64> = (0..10_000).map(|i| i * 10).collect();
    let model = Builder::from_keys(&keys).train().unwrap();
    assert_eq!(model.bind(&keys[1..]).unwrap_err(), Mismatch::Length { expected: 10_000, found: 9_999 });
    assert!(matches!(model.bind(&[0u32; 10_000]), Err(Mismatch::KeyType { .. })));
    assert_eq!(model.bind(&[7u64; 10_000]).unwrap_err(), Mismatch::Keys);
    let mut altered = keys.clone();
    altered[1234] += 1;
    assert_eq!(model.bind(&altered).unwrap().verify(), Err(Mismatch::Keys));
}

#[test]
fn other_keys_stay_in_bounds() {
    let (keys, mut random) = (shapes::clustered::<u64>(2000, 1), fastrand::Rng::with_seed(1));
    // The keys that `bind` samples are kept; the rest are in no order at all.
    let sampled = |i: usize| (0..=32).any(|step| 1999 * step / 32 == i);
    let other: Vec<u64> = (0..2000).map(|i| if sampled(i) { keys[i] } else { random.u64(..) }).collect();
    for config in shapes::FAMILIES.into_iter().chain(["rmi:tree,even:99", "rmi:cubic,cubic:20"]) {
        let model: Model = Builder::from_keys(&keys).config(config).train().unwrap();
        stays_in_bounds(model.bind(&other).unwrap(), 2000, &queries(&keys[..200]));
    }
}

fn garbled<'a>(field: Value, random: &mut fastrand::Rng, arena: &'a Arena) -> Value<'a> {
    let (keep, shorter) = (random.bool(), random.usize(..3));
    let mut wild = || [0, 1, u64::MAX, random.u64(..), random.u64(..300)][random.usize(..5)];
    let mut table = |ints: rmi_opt_runtime::internal::Ints| {
        let entries: Vec<_> = (0..ints.len().saturating_sub(shorter))
            .map(|i| if keep || i % 3 > 0 { ints.get(i) } else { wild() })
            .collect();
        let bytes: Vec<u8> =
            entries.iter().flat_map(|entry| entry.to_le_bytes().into_iter().take(ints.width())).collect();
        arena.ints(Array::new(bytes[..].into(), ints.width()))
    };
    match field {
        Value::Ints(ints) => Value::Ints(table(ints)),
        Value::Slice(ints) => Value::Slice(table(ints)),
        Value::U8(value) => Value::U8(if keep { value } else { wild() as u8 }),
        Value::U32(value) => Value::U32(if keep { value } else { wild() as u32 }),
        Value::U64(value) => Value::U64(if keep { value } else { wild() }),
        Value::F64(value) => Value::F64(if keep { value } else { f64::from_bits(wild()) }),
    }
}

#[test]
fn damaged_parameters_stay_in_bounds_and_verify_notices() {
    use rmi_opt_optimizer::{Goal, Profile, Request, train};
    use rmi_opt_table::{Keys, Layer};
    let (keys, mut random) = (shapes::clustered::<u64>(1500, 2), fastrand::Rng::with_seed(2));
    let (profile, queries) =
        (Profile::new(Keys::of(&keys)).unwrap(), queries(&keys.iter().step_by(40).copied().collect::<Vec<_>>()));
    let rmis = Pair::all().filter(|pair| pair.bytes(&profile, 150) < 1 << 16).map(|pair| format!("rmi:{pair}:150"));
    let (mut tried, mut noticed) = (0, 0);
    for config in rmis.chain(shapes::FAMILIES[3..15].iter().map(|config| config.to_string())) {
        let request = Request { goal: Goal::Config(config.parse().unwrap()), ..Request::default() };
        let sound = train(&profile, &request, &|_| {}).unwrap().0;
        for _ in 0..8 {
            let parameters = Parameters::new(|arena| {
                let layers = sound.model().layers().into_iter().map(|Layer { name, fields }| Layer {
                    name,
                    fields: fields
                        .into_iter()
                        .map(|(name, field)| (name, garbled(field, &mut random, arena)))
                        .collect(),
                });
                AnyModel::restore(&layers.collect::<Vec<_>>()).unwrap()
            });
            let window = Window {
                twos: random.u8(..4),
                fours: random.u8(..3) * random.u8(..3).pow(6),
                eights: random.u8(..2),
                counted: random.u8(..6),
                prefetched: random.u8(..),
            };
            let single =
                random.choice([sound.single, Search::Window(window), Search::Direct, Search::Uniform]).unwrap();
            let span =
                Span { lines: random.u32(..40).pow(random.u32(1..7)), halvings: random.u8(..7).pow(random.u32(1..3)) };
            let batches = [BatchSearch::Staged(span), BatchSearch::Direct, BatchSearch::Bounded];
            let damaged = Part { parameters, single, batch: random.choice(batches).unwrap(), ..sound.part.clone() };
            let index = Index::bind(rmi_opt_table::Plan::of_any_key(damaged.spec(), None), &keys[..]).unwrap();
            stays_in_bounds(index, keys.len(), &queries);
            match index.verify() {
                Ok(()) => keys
                    .iter()
                    .for_each(|&key| assert_eq!(index.lower_bound(key), keys.partition_point(|&it| it < key))),
                Err(_) => noticed += 1,
            }
            tried += 1;
        }
    }
    assert!(noticed > tried / 2);
}

#[test]
fn verify_notices_a_flipped_bit_anywhere_in_a_maps_params() {
    let scratch = Scratch::new();
    let ids = (0..3000u64).map(|i| format!("{},{}\n", i * i, i * 7919 % 3001));
    let blocks = (0..1500).map(|i| format!("10.{}.{}.0/24,v{i}\n2001:db8:{i:x}::/48,w{i}\n", i / 200, i % 200));
    scratch.write("ids.csv", String::from_iter(ids)).write("blocks.csv", String::from_iter(blocks));
    let mut program = String::new();
    for name in ["ids", "blocks"] {
        scratch.run(&format!("train {name}.csv --column 1 --value 2 --sort --reproducible --out {name}.rs"));
        let (source, params) = (scratch.read(&format!("{name}.rs")), scratch.read(&format!("{name}.params")));
        // The header's padding, the last values, and the padding after those.
        for flipped in [None, Some(40), Some(params.len() - 100), Some(params.len() - 1)] {
            let (folder, mut params) = (format!("{name}{}", flipped.unwrap_or(0)), params.clone());
            flipped.into_iter().for_each(|at| params[at] ^= 1);
            scratch.write(&format!("{folder}/m.rs"), &source).write(&format!("{folder}/{name}.params"), params);
            program +=
                &format!("{{ mod m {{ include!(\"{folder}/m.rs\"); }} println!(\"{{:?}}\", m::index().verify()); }}");
        }
    }
    scratch.write("main.rs", format!("fn main() {{ {program} }}"));
    succeed(&mut scratch.compiler("rustc", "rmi_opt_runtime", "main.rs --edition=2024"));
    let printed = text(&succeed(&mut scratch.program(scratch.path("main"))).stdout);
    assert_eq!(printed, format!("Ok(())\n{}", "Err(ParamsFile)\n".repeat(3)).repeat(2));
}
