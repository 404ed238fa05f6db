//! From keys as they were typed to their positions and rows.

use crate::cli::binding::key_at;
use crate::stored::Saved;
use crate::{Key, KeyType};
use rmi_opt_index::internal::Searcher;
use rmi_opt_input::{AnyKey, Kind, Meaning};
use rmi_opt_runtime::internal::IPV4_START;
use rmi_opt_runtime::v3::Map;
use rmi_opt_runtime::with_key_type;
use std::net::Ipv6Addr;
use std::ops::RangeInclusive;

/// Where one key is in the table.
#[derive(Default)]
pub struct Answer {
    pub lower_bound: usize,
    pub upper_bound: usize,
    /// The row whose values are wanted.
    pub row: Option<usize>,
    /// With `--floor`, that row's key.
    pub floor: Option<AnyKey>,
}

impl Answer {
    /// `lower_bound`, `upper_bound`, `find` and `predecessor`.
    pub fn positions(&self) -> [Option<usize>; 4] {
        let Self { lower_bound, upper_bound, .. } = *self;
        [
            Some(lower_bound),
            Some(upper_bound),
            (lower_bound < upper_bound).then_some(lower_bound),
            upper_bound.checked_sub(1),
        ]
    }
}

pub struct Asker<'a> {
    searcher: Searcher<'a>,
    map: Map<'a>,
    key_type: KeyType,
    /// From the table's first key to its last.
    keys: RangeInclusive<AnyKey>,
    meaning: &'a Meaning,
    floor: bool,
}

impl<'a> Asker<'a> {
    pub fn new(searcher: Searcher<'a>, model: &'a Saved, meaning: &'a Meaning, floor: bool) -> Self {
        let (map, table) = (model.contents().map, model.table());
        let key =
            |row| key_at(&searcher, map, table.key_type, row).unwrap_or(AnyKey::from_bytes(table.key_type, &[0; 32]));
        Self {
            keys: key(0)..=key(table.len.saturating_sub(1)),
            searcher,
            map,
            key_type: table.key_type,
            meaning,
            floor,
        }
    }

    /// For each word, its answer or why it is no key.
    pub fn answers<W: AsRef<str>>(&self, words: &[W]) -> Vec<Result<Answer, String>> {
        let keys: Vec<_> = words.iter().map(|word| self.key(word.as_ref())).collect();
        let mut answers = with_key_type!(self.key_type, K => {
            self.of_keys::<K>(&keys.iter().flatten().map(AnyKey::get).collect::<Vec<_>>()).into_iter()
        });
        let answer = |(key, word): (Result<_, _>, &W)| match key {
            Ok(_) => Ok(answers.next().unwrap_or_default()),
            Err(why) => self.of_other_family(word.as_ref()).ok_or(why),
        };
        keys.into_iter().zip(words).map(answer).collect()
    }

    fn key(&self, word: &str) -> Result<AnyKey, String> {
        let mapped = || self.as_ipv6(word)?.to_ipv4_mapped().map(|address| AnyKey::of(address.to_bits()));
        self.meaning.parse_query(word, &self.keys).or_else(|why| mapped().ok_or(why))
    }

    /// An IPv6 address is a fair question to a table of IPv4.
    fn as_ipv6(&self, word: &str) -> Option<Ipv6Addr> {
        word.parse().ok().filter(|_| self.meaning.kind == Kind::Ip && self.key_type == KeyType::U32)
    }

    fn of_other_family(&self, word: &str) -> Option<Answer> {
        let address = self.as_ipv6(word)?;
        let position = if address.to_bits() < IPV4_START { 0 } else { self.searcher.index::<u32>().len() };
        Some(Answer { lower_bound: position, upper_bound: position, ..Answer::default() })
    }

    fn of_keys<K: Key + bytemuck::Pod>(&self, keys: &[K]) -> Vec<Answer> {
        let (index, map) = (self.searcher.index::<K>(), self.map);
        let (mut lower, mut upper, mut rows) = (vec![0; keys.len()], vec![0; keys.len()], vec![None; keys.len()]);
        index.lower_bound_batch(keys, &mut lower);
        index.upper_bound_batch(keys, &mut upper);
        match self.floor {
            true => rows.iter_mut().zip(keys).for_each(|(row, &key)| *row = map.floor(&index, key)),
            false => map.get_batch(&index, keys, &mut rows, |_| {}, Some),
        }
        let key_of = |row| map.key(&index, row).map(|key| AnyKey::from_bytes(K::TYPE, bytemuck::bytes_of(&key)));
        let answer = |((lower_bound, upper_bound), row): (_, Option<usize>)| Answer {
            lower_bound,
            upper_bound,
            row,
            floor: row.filter(|_| self.floor).and_then(key_of),
        };
        lower.into_iter().zip(upper).zip(rows).map(answer).collect()
    }
}
