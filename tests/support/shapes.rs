//! Seeded tables of every key type, in the shapes that have broken learned indexes.

use fastrand::Rng;
use rmi_opt_runtime::Key;

/// Sorted keys from ordinals, which are clamped to the type's range.
pub fn table<K: Key>(ordinals: impl IntoIterator<Item = u64>) -> Vec<K> {
    let mut ordinals: Vec<u64> =
        ordinals.into_iter().map(|it| it.clamp(K::LOWEST.ordinal(), K::HIGHEST.ordinal())).collect();
    ordinals.sort_unstable();
    ordinals.into_iter().map(K::from_ordinal).collect()
}

/// Bursts of keys at many scales, with some runs.
pub fn clustered<K: Key>(len: usize, seed: u64) -> Vec<K> {
    let (mut random, bits) = (Rng::with_seed(seed), 8 * size_of::<K>().min(8) as u32 - 8);
    let mut key = K::HIGHEST.ordinal() / 2 - (1 << bits);
    table((0..len).map(|_| {
        let scale = if random.u8(..40) == 0 { random.u32(..bits) } else { random.u32(..10) };
        key = key.saturating_add(random.u64(..=1 << scale));
        key
    }))
}

/// Wide keys that differ only after their leading bits.
fn wide<K: Key>(len: u64, seed: u64) -> Vec<(&'static str, Vec<K>)> {
    let mut random = Rng::with_seed(seed);
    let mut sorted = |lead: &mut dyn FnMut(&mut Rng) -> u128| {
        let mut keys: Vec<K> = (0..len).map(|_| K::from_lead(lead(&mut random))).collect();
        // Some differ from their neighbours in the very last bit.
        keys.iter_mut().step_by(3).for_each(|key| *key = key.successor().unwrap_or(*key));
        keys.sort_by(|a, b| a.partial_cmp(b).unwrap());
        keys
    };
    vec![
        ("the low 80 bits", sorted(&mut |random| random.u128(..1 << 80))),
        ("one prefix", sorted(&mut |random| 0x2001_0db8 << 96 | random.u128(..3000))),
        ("a few prefixes", sorted(&mut |random| random.u128(..3) << 126 | random.u128(..1 << 40))),
        ("one lead", sorted(&mut |_| 77)),
        ("both ends", sorted(&mut |random| if random.bool() { random.u128(..99) } else { !random.u128(..99) })),
        ("the greatest", vec![K::LOWEST, K::HIGHEST, K::HIGHEST]),
    ]
}

pub fn all<K: Key>(len: u64, seed: u64) -> Vec<(&'static str, Vec<K>)> {
    let mut shapes = by_ordinals(len, seed);
    if K::WIDE {
        shapes.retain(|shape| ["two keys", "all equal", "the whole range", "clustered"].contains(&shape.0));
        shapes.extend(wide(len, seed));
    }
    shapes
}

fn by_ordinals<K: Key>(len: u64, seed: u64) -> Vec<(&'static str, Vec<K>)> {
    let (low, high, mut random) = (K::LOWEST.ordinal(), K::HIGHEST.ordinal(), Rng::with_seed(seed));
    // The middle is zero for signed and float keys.
    let (middle, bits) = (u64::midpoint(low, high), 8 * size_of::<K>().min(8) as u32);
    let run = |key, count| std::iter::repeat_n(key, count as usize);
    let steps = |from: u64, step: u64| (0..len).map(move |i| from + i * step);
    vec![
        ("one key", table([middle])),
        ("two keys", table([low, high])),
        ("all equal", table(run(middle + 9, len))),
        ("all the greatest", table(run(high, 70))),
        ("repeated extremes", table(run(low, 90).chain(steps(middle, 3)).chain(run(high, 90)))),
        ("the whole range", table((0..len).map(|_| random.u64(low..=high)))),
        ("consecutive at the top", table(steps(high - len, 1))),
        ("across zero", table(steps(middle - len / 6, 1).map(|key| middle - len / 6 + (key - (middle - len / 6)) / 3))),
        ("a few small and one huge", table([low + 1, low + 2, low + 5, low + 6, high - 1])),
        ("outliers at both ends", table([low, low + 7, high - 7].into_iter().chain(steps(middle + 1000, 5)))),
        ("doubling", table((0..bits).flat_map(|bit| [1u64 << bit, middle.saturating_add(1 << bit)]))),
        (
            "a long run before a gap",
            table(steps(middle, 2).chain(run(middle + len, len)).chain(run(middle + len + 1, 40))),
        ),
        ("on the corridor's edge", table((0..len).map(|i| middle + i / 8 * 64 + i % 8 + i / 8 % 2 * 24))),
        ("a heavy tail", table((0..len).map(|_| low + (random.u64(..=high - low) >> random.u32(..bits))))),
        ("clustered", clustered(len as usize, seed)),
    ]
}

/// A config for each family, besides the RMIs.
pub const FAMILIES: [&str; 16] = [
    "binary",
    "uniform",
    "uniform@halving",
    "eytzinger",
    "atomic:linear",
    "atomic:quadratic",
    "atomic:cubic",
    "ko-us:3",
    "ko-us:20",
    "pgm:0",
    "pgm:1@branching",
    "pgm:4@4x1",
    "pgm:64@uniform",
    "rs:0:1",
    "rs:4:10",
    "rs:32:18@2x2x3",
];
