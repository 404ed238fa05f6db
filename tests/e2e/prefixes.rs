//! Random keys of text, and random prefixes, held to a plain scan: from an index file, the command and a module.

use crate::harness::{Scratch, succeed};
use crate::maps::holds;
use fastrand::Rng;
use rmi_opt::IndexFile;
use rmi_opt_index::{FileKey, Hex, Text};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fmt::Display;

/// With few letters, many words start alike. Only queries may have DEL.
const LETTERS: &[char] = &['!', '0', 'a', '~', '\x7f', 'é', '€', '\u{10ffff}'];
const DIGITS: &[char] = &['0', '1', 'e', 'f'];

/// A table in `t.csv`, and what to ask of it.
struct Words {
    rows: BTreeMap<String, u32>,
    queries: Vec<String>,
}

impl Words {
    /// Most words extend an earlier one, and some have exactly `most` bytes. The queries may be longer.
    fn new(scratch: &Scratch, seed: u64, letters: &[char], most: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut queries = Vec::from_iter(letters.iter().map(|it| it.to_string().repeat(most / it.len_utf8())));
        for _ in 0..400 {
            let start = random.choice(&queries).unwrap();
            let kept = start.chars().count().saturating_sub(random.usize(..3) * random.usize(..most / 2));
            let mut word = String::from_iter(start.chars().take(kept));
            (0..random.usize(1..3)).for_each(|_| word.push(*random.choice(letters).unwrap()));
            queries.push(word);
        }
        let is_row =
            |&(at, word): &(u32, &String)| word.len() <= most && !word.contains('\x7f') && (at == 0 || random.bool());
        let rows = BTreeMap::from_iter((0..).zip(&queries).filter(is_row).map(|(at, word)| (word.clone(), at)));
        let lines = rows.iter().map(|(word, value)| format!("{word},{value},all\n"));
        scratch.write("t.csv", format!("key,value,name\n{}", String::from_iter(lines)));
        Self { rows, queries }
    }

    fn longest(&self, query: &str) -> Option<u32> {
        self.rows.iter().filter(|row| query.starts_with(row.0)).max_by_key(|row| row.0.len()).map(|row| *row.1)
    }

    fn floor(&self, query: &str) -> Option<(String, u32)> {
        self.rows.clone().into_iter().rfind(|row| *row.0 <= *query)
    }

    fn ceiling(&self, query: &str) -> Option<(String, u32)> {
        self.rows.clone().into_iter().find(|row| *row.0 >= *query)
    }
}

fn hold<K: FileKey + Display>(letters: &[char], most: usize, flags: &str, key: impl Fn(&str) -> K) {
    let scratch = Scratch::new();
    for seed in 0..4 {
        let (words, by) = (Words::new(&scratch, seed, letters, most), ["", "--by name"][seed as usize % 2]);
        scratch.run(&format!("train t.csv --column key --value value:u32 {flags} {by} --reproducible --index t.rmi"));
        let file = IndexFile::<K>::open(scratch.path("t.rmi")).unwrap();
        let (column, group) = (file.column::<u32>("value").unwrap(), file.group("all"));
        let keys = Vec::from_iter(words.queries.iter().map(|query| key(query)));
        let batch = group.map_or(Vec::from_iter(file.get_each(&keys)), |group| group.get_each(&keys).collect());
        let asked = format!("query t.rmi --json {} --", if by.is_empty() { "" } else { "--group all" });
        let printed: Vec<Value> =
            serde_json::from_slice(&succeed(scratch.command(&asked).args(&words.queries)).stdout).unwrap();
        for (at, (query, &key)) in words.queries.iter().zip(&keys).enumerate() {
            let [found, floor, ceiling] = match group {
                Some(group) => [group.get(key), group.floor(key), group.ceiling(key)],
                None => [file.get(key), file.floor(key), file.ceiling(key)],
            };
            let value = if flags.contains("--prefix") { words.longest(query) } else { words.rows.get(query).copied() };
            assert_eq!([found, batch[at]].map(|row| row.map(|row| row.value(column))), [value; 2], "{query:?} {by}");
            assert_eq!(printed[at]["value"], Value::from(value), "{query:?} {by}");
            let found = [floor, ceiling].map(|row| row.map(|row| (row.key().to_string(), row.value(column))));
            assert_eq!(found, [words.floor(query), words.ceiling(query)], "{query:?} {by}");
        }
    }
}

#[test]
fn text_is_in_the_order_of_its_bytes() {
    hold(LETTERS, 16, "--as text", |text| Text::<16>::from(text));
    hold(LETTERS, 32, "--as text", |text| Text::<32>::from(text));
}

#[test]
fn the_longest_prefix_of_text_wins() {
    hold(LETTERS, 16, "--prefix", |text| Text::<16>::from(text));
    hold(LETTERS, 32, "--prefix", |text| Text::<32>::from(text));
}

#[test]
fn the_longest_prefix_of_hex_digits_wins() {
    hold(DIGITS, 14, "--as hex --prefix", |text| text.parse::<Hex<u64>>().unwrap());
    hold(DIGITS, 30, "--as hex --prefix", |text| text.parse::<Hex<u128>>().unwrap());
}

#[test]
fn a_module_finds_the_longest_prefix() {
    let scratch = Scratch::new();
    for (letters, most, flags, key, get) in [
        (LETTERS, 16, "", "m::Text::from(query)", "m::"),
        (LETTERS, 32, "--by name", "m::Text::from(query)", "m::group(\"all\").unwrap()."),
        (DIGITS, 14, "--as hex", "query.parse::<m::Hex>().unwrap()", "m::"),
    ] {
        let words = Words::new(&scratch, 9, letters, most);
        let expected = Vec::from_iter(words.queries.iter().map(|it| (it, words.longest(it), words.floor(it))));
        scratch.run(&format!("train t.csv --column key --value value:u32 --prefix {flags} --reproducible --out m.rs"));
        let body = format!(
            "for (query, value, floor) in {expected:?} {{
                let key = {key};
                assert_eq!(({get}get(key), {get}get_each([key]).next()), (value, Some(value)), \"{{query:?}}\");
                let found = {get}floor(key).map(|(key, value)| (key.to_string(), value));
                assert_eq!(found.as_ref().map(|(key, value)| (&key[..], *value)), floor, \"{{query:?}}\");
            }}"
        );
        holds(&scratch, &body);
    }
}
