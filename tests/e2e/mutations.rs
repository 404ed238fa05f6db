//! Seeded mutations of the fuzzer's seeds.

use crate::parsers::parsers;

#[test]
fn mutated_inputs_never_panic() {
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
    let mut paths: Vec<_> = std::fs::read_dir("fuzz/seeds").unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in &paths {
        let seed = std::fs::read(path).unwrap();
        assert!(parsers(&seed) > 0, "{path:?}");
        for _ in 0..1500 {
            let mut bytes = seed.clone();
            bytes[0] = if random.bool() { bytes[0] } else { random.u8(..) };
            for _ in 0..random.usize(1..4) {
                let (at, from) = (random.usize(1..=bytes.len()), random.usize(..seed.len()));
                let piece =
                    [vec![], vec![random.u8(..)], seed[from..seed.len().min(from + random.usize(..9))].to_vec()];
                bytes.splice(at..bytes.len().min(at + random.usize(..3)), random.choice(piece).unwrap());
            }
            accepted += parsers(&bytes);
        }
    }
    assert!(accepted > 100 * paths.len());
}
