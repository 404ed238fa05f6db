//! One entry to every parser, for `cargo fuzz` and for a seeded test.

use crate::KeyType;
use crate::input::{ReadOptions, Table};
use crate::stored::{Saved, grid, model_file, synopsis_file};
use rmi_opt_optimizer::{Budget, Config, Layers, Pick};
use std::path::Path;

/// The first byte chooses the options, and the rest is read as each kind of input. Gives how many kinds accepted it.
pub fn parsers(bytes: &[u8]) -> usize {
    let Some((&choice, bytes)) = bytes.split_first() else { return 0 };
    let (path, text) = (Path::new("fuzz"), String::from_utf8_lossy(bytes));
    let options = ReadOptions {
        key_type: KeyType::ALL.get(usize::from(choice & 7)).copied(),
        column: [None, None, Some("id"), Some("2")][usize::from(choice >> 3 & 3)].map(String::from),
        format: None,
        decimal: (choice & 32 != 0).then(|| "comma".parse().ok()).flatten(),
        sort: choice & 64 != 0,
        dedup: choice & 128 != 0,
    };
    // A right checksum lets damage reach what is behind it.
    let sealed = [bytes, &xxhash_rust::xxh3::xxh3_64(bytes).to_le_bytes()].concat();
    let queried = |model: Saved| {
        [0, 99, u128::MAX]
            .map(|key| (model.trained.guess(key), model.trained.bound(key), model.trained.branching_factor()))
    };
    let accepted = [
        Table::parse(bytes, "fuzz", &options).is_ok_and(|table| table.keys().check().is_ok()),
        model_file::parse(&sealed, path).map(queried).is_ok(),
        synopsis_file::parse(bytes, path).is_ok(),
        grid::parse(bytes, path).is_ok(),
        text.parse::<Config>().is_ok(),
        text.parse::<Budget>().map(|budget| budget.bytes(usize::MAX)).is_ok(),
        text.parse::<Layers>().is_ok(),
        text.parse::<Pick>().is_ok(),
    ];
    accepted.into_iter().filter(|&accepted| accepted).count()
}

#[cfg(test)]
mod tests {
    #[test]
    fn mutated_inputs_never_panic() {
        let (mut random, mut accepted) = (fastrand::Rng::with_seed(1), 0);
        let mut paths: Vec<_> = std::fs::read_dir("fuzz/seeds").unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        for path in &paths {
            let seed = std::fs::read(path).unwrap();
            assert!(super::parsers(&seed) > 0, "{path:?}");
            for _ in 0..1500 {
                let mut bytes = seed.clone();
                bytes[0] = if random.bool() { bytes[0] } else { random.u8(..) };
                for _ in 0..random.usize(1..4) {
                    let (at, from) = (random.usize(1..=bytes.len()), random.usize(..seed.len()));
                    let piece =
                        [vec![], vec![random.u8(..)], seed[from..seed.len().min(from + random.usize(..9))].to_vec()];
                    bytes.splice(at..bytes.len().min(at + random.usize(..3)), random.choice(piece).unwrap());
                }
                accepted += super::parsers(&bytes);
            }
        }
        assert!(accepted > 100 * paths.len());
    }
}
