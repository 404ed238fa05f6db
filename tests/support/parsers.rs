//! One entry to every parser, for `cargo fuzz` and for a seeded test.

use rmi_opt::KeyType::{F32, F64, I32, I64, U32, U64, U128};
use rmi_opt::internal::{Options, opened, parse_grid, parse_synopsis};
use rmi_opt_input::{Dataset, ReadOptions};
use rmi_opt_optimizer::{Budget, Config, Layers, Pick};
use rmi_opt_runtime::{Key, with_key_type};
use rmi_opt_table::{Searcher, Table, TableFile};
use std::hint::black_box;
use std::path::Path;

/// The options that the first byte's upper bits choose among.
const FLAGS: [&str; 32] = [
    "",
    "--value 2",
    "--column id",
    "--column 2",
    "--decimal comma",
    "--as time --unit ms",
    "--column id --decimal comma",
    "--column 2 --decimal comma",
    "--sort",
    "--as hex --sort",
    "--column id --sort",
    "--column 2 --sort",
    "--sort --decimal comma",
    "--as ip",
    "--as uuid",
    "--delimiter space --column 1",
    "--dedup",
    "--column 1 --value 2 --sort --skip-empty",
    "--column 1 --end 2 --value 3 --empty-end open",
    "--column 1 --end-exclusive 2 --value 3:f32 --dedup",
    "--date-format %d.%m.%Y",
    "--format json",
    "--format npy --column 1",
    "--format raw",
    "--sort --dedup",
    "--column 1",
    "--column id --sort --dedup",
    "--column 2 --sort --dedup",
    "--format text --encoding shift_jis",
    "--delimiter : --column 1",
    "--column id --value 2:char",
    "--unit ns",
];

/// The first byte chooses the options, and the rest is read as each kind of input. Gives how many kinds accepted it.
pub fn parsers(bytes: &[u8]) -> usize {
    let Some((&choice, bytes)) = bytes.split_first() else { return 0 };
    let (path, text) = (Path::new("fuzz"), String::from_utf8_lossy(bytes));
    let options = Options::from_words(FLAGS[usize::from(choice >> 3)].split_whitespace());
    let key_type = [U32, U64, I32, I64, F32, F64, U128].get(usize::from(choice & 7)).copied();
    let options = ReadOptions { key_type, ..options.reading };
    // A right checksum lets damage reach what is behind it.
    let sealed = [bytes, &xxhash_rust::xxh3::xxh3_64(bytes).to_le_bytes()].concat();
    let accepted = [
        Dataset::parse(bytes, "fuzz", &options).is_ok_and(|table| table.check().is_ok()),
        opened(TableFile::copy(&sealed), path).map(|table| query(&table)).is_ok(),
        parse_synopsis(bytes, path).is_ok(),
        parse_grid(bytes, path).is_ok(),
        text.parse::<Config>().is_ok(),
        text.parse::<Budget>().map(|budget| budget.bytes(usize::MAX)).is_ok(),
        text.parse::<Layers>().is_ok(),
        text.parse::<Pick>().is_ok(),
    ];
    accepted.into_iter().filter(|&accepted| accepted).count()
}

/// Asks of a model file all that a program or the command can.
fn query(table: &Table) {
    for part in &table.parts {
        black_box([0, 99, u128::MAX].map(|key| (part.guess(key), part.bound(key))));
    }
    if let Some(searcher) = Searcher::of_any_key(table) {
        with_key_type!(table.identity.key_type, K => search::<K>(table, &searcher));
    }
}

fn search<K: Key>(table: &Table, searcher: &Searcher) {
    let (index, map) = (searcher.index::<K>(), table.map());
    let own = (0..index.len().min(64)).filter_map(|row| map.key(&index, row));
    let keys: Vec<K> = own.flat_map(|key| [key, key.successor().unwrap_or(key)]).chain([K::LOWEST]).collect();
    let mut rows = vec![None; keys.len()];
    map.get_batch(&index, &keys, &mut rows, |_| {}, Some);
    rows.extend(keys.iter().flat_map(|&key| [map.get(&index, key), map.floor(&index, key), index.find(key)]));
    for row in rows.into_iter().flatten() {
        black_box(map.key(&index, row));
        table.columns.iter().for_each(|it| _ = black_box(it.codes().bits(row).map(|bits| it.strings().get(bits))));
    }
    black_box(searcher.verify::<K>().is_ok());
}
