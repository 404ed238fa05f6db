//! The entries of some columns as the names of groups.
//!
//! Most columns repeat a few short names. So each entry is first taken as one word, and a name is spelt out and looked
//! up only the first time that its words come.

use super::series::{Entries, Series};
use crate::message::Message;
use crate::schema::push_name;
use foldhash::HashMap;
use std::ops::Range;

/// The word of an entry that is a null, or too long for a word.
pub const NO_WORD: u128 = u128::MAX;
/// So many names stay in the second-level cache. More are not worth remembering.
const MOST_REMEMBERED: usize = 1 << 14;
/// The node of a row whose name is not remembered.
const FORGOTTEN: u32 = u32::MAX;

/// Reads the group of each row from its cells. A column with one entry has that entry in every row.
pub struct NameReader<'a> {
    columns: &'a [Series<'a>],
    /// A tree with a level for each column: from a node and a word to the next node. The root is node 0.
    nodes: HashMap<[u64; 3], u32>,
    /// The group of each node that ends a name, once it is known.
    groups: Vec<Option<u32>>,
    words: Vec<u128>,
}

impl<'a> NameReader<'a> {
    /// For these columns, of which there may be none.
    pub fn new(columns: &'a [Series<'a>]) -> Self {
        Self { columns, nodes: HashMap::default(), groups: vec![None], words: Vec::new() }
    }

    /// Writes the group of each row to `out`. `number` gives the group of a name that is spelt as it is stored.
    /// Fails with the first row that has no valid name.
    pub fn read(
        &mut self,
        rows: Range<usize>,
        out: &mut [u32],
        number: &mut dyn FnMut(&[u8]) -> u32,
    ) -> Result<(), (usize, Message)> {
        out.fill(0);
        for column in self.columns.iter().filter(|column| column.count() != Some(1)) {
            self.words.clear();
            column.push_words(rows.clone(), &mut self.words);
            for (node, &word) in out.iter_mut().zip(&self.words) {
                let edge = [(*node).into(), word as u64, (word >> 64) as u64];
                *node = match self.nodes.get(&edge) {
                    Some(&next) => next,
                    None if word == NO_WORD || *node == FORGOTTEN || self.nodes.len() == MOST_REMEMBERED => FORGOTTEN,
                    None => {
                        self.groups.push(None);
                        *self.nodes.entry(edge).or_insert(self.groups.len() as u32 - 1)
                    }
                };
            }
        }
        let mut name = Vec::new();
        for (row, node) in rows.zip(out) {
            *node = match self.groups.get_mut(*node as usize) {
                Some(&mut Some(group)) => group,
                unknown => {
                    name.clear();
                    let mut cells = self.columns.iter().map(|it| it.cell(if it.count() == Some(1) { 0 } else { row }));
                    cells.try_for_each(|cell| push_name(&mut name, &cell?)).map_err(|why| (row, why))?;
                    *unknown.unwrap_or(&mut None).insert(number(&name))
                }
            };
        }
        Ok(())
    }
}

/// A word for the first `len` bytes of `bytes`. Reading past them takes no branch on their number.
#[inline(always)]
pub fn word_of(bytes: &[u8], len: usize) -> u128 {
    match bytes.first_chunk() {
        Some(&all) if len < size_of::<u128>() => {
            u128::from_le_bytes(all) & ((1 << (8 * len)) - 1) | (len as u128) << 120
        }
        _ => NO_WORD,
    }
}

impl Series<'_> {
    /// Appends a word for each of these entries. Entries with one word are equal, unless that is [`NO_WORD`].
    fn push_words(&self, rows: Range<usize>, words: &mut Vec<u128>) {
        match &self.entries {
            #[cfg(feature = "parquet")]
            Entries::Arrow(chunks) => {
                super::arrow::each_chunk(chunks, rows)
                    .for_each(|(_, array, within)| super::arrow::push_words(array, within, words));
            }
            Entries::NumPy(column) => words.extend(rows.map(|row| match column.masked.get(row) {
                Some(true) => NO_WORD,
                _ => word_of(&column.data[row * column.stride..], column.dtype.bytes),
            })),
            Entries::Coded(codes, ..) => words.extend(codes[rows].iter().map(|&code| code as u128)),
            _ => words.extend(rows.map(|_| NO_WORD)),
        }
    }
}
