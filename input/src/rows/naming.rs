//! The entries of some columns as the names of groups.
//!
//! Most columns repeat a few short names. So each entry is first taken as one word, and a name is spelt out and looked
//! up only the first time that its words come.

use super::series::{Entries, Series};
use crate::message::Message;
use crate::schema::push_name;
use foldhash::HashMap;
use rmi_opt_table::layout::NO_GROUP;
use std::ops::Range;

/// The word of an entry that is a null, or too long for a word.
pub const NO_WORD: u128 = u128::MAX;
/// So many names stay in the second-level cache. More are not worth remembering.
const MOST_REMEMBERED: usize = 1 << 14;
/// The node of a row whose name is not remembered.
const FORGOTTEN: u32 = u32::MAX;
/// The group of a node whose name is yet to be looked up. No table has so many groups.
const UNKNOWN: u32 = NO_GROUP - 1;

/// Reads the group of each row from its cells. A column with one entry has that entry in every row.
pub struct NameReader<'a> {
    /// Each column, and whether it has only one entry.
    columns: Vec<(&'a Series<'a>, bool)>,
    /// A tree with a level for each column: from a node and a word to the next node. The root is node 0.
    nodes: HashMap<(u32, u128), u32>,
    /// The group of each node that ends a name, or [`UNKNOWN`].
    groups: Vec<u32>,
    words: Vec<u128>,
}

impl<'a> NameReader<'a> {
    /// For these columns, of which there may be none.
    pub fn new(columns: &'a [Series<'a>]) -> Self {
        let columns = columns.iter().map(|column| (column, column.count() == Some(1))).collect();
        Self { columns, nodes: HashMap::default(), groups: vec![UNKNOWN], words: Vec::new() }
    }

    /// Writes the group of each row to `out`. `number` gives the groups of names that are spelt as they are stored.
    /// Fails with the first row that has no valid name.
    pub fn read(
        &mut self,
        rows: Range<usize>,
        out: &mut [u32],
        number: &dyn Fn(&[&[u8]]) -> Vec<u32>,
    ) -> Result<(), (usize, Message)> {
        self.find_nodes(rows.clone(), out);
        // Each row whose group is not known yet, with its node.
        let (groups, mut unknown) = (&mut self.groups[..], Vec::new());
        for (at, slot) in out.iter_mut().enumerate() {
            let node = std::mem::replace(slot, groups.get(*slot as usize).copied().unwrap_or(UNKNOWN));
            if *slot == UNKNOWN {
                unknown.push((at, node));
            }
        }
        if unknown.is_empty() {
            return Ok(());
        }
        let (mut text, mut ends) = (Vec::new(), vec![0]);
        for row in unknown.iter().map(|&(at, _)| rows.start + at) {
            let mut cells =
                self.columns.iter().map(|&(column, is_single)| column.cell(if is_single { 0 } else { row }));
            cells.try_for_each(|cell| push_name(&mut text, &cell?)).map_err(|why| (row, why))?;
            ends.push(text.len());
        }
        let names = Vec::from_iter(ends.windows(2).map(|ends| &text[ends[0]..ends[1]]));
        for (&(at, node), group) in unknown.iter().zip(number(&names)) {
            out[at] = group;
            groups.get_mut(node as usize).into_iter().for_each(|known| *known = group);
        }
        Ok(())
    }

    /// Writes the node that ends each row's name.
    fn find_nodes(&mut self, rows: Range<usize>, nodes: &mut [u32]) {
        let mut columns = self.columns.iter().filter(|(_, is_single)| !is_single).map(|&(column, _)| column).peekable();
        match columns.peek().map(|column| &column.entries) {
            // The categories of a first column are its nodes, and a null follows them.
            Some(Entries::Coded(codes, count, _)) if *count < MOST_REMEMBERED => {
                self.groups.resize(self.groups.len().max(count + 1), UNKNOWN);
                nodes.iter_mut().zip(&codes[rows.clone()]).for_each(|(node, code)| *node = *code.min(&(*count as u32)));
                columns.next();
            }
            _ => nodes.fill(0),
        }
        for column in columns {
            self.words.clear();
            column.push_words(rows.clone(), &mut self.words);
            for (node, &word) in nodes.iter_mut().zip(&self.words) {
                *node = match self.nodes.get(&(*node, word)) {
                    Some(&next) => next,
                    None if word == NO_WORD || *node == FORGOTTEN || self.nodes.len() == MOST_REMEMBERED => FORGOTTEN,
                    None => {
                        self.groups.push(UNKNOWN);
                        *self.nodes.entry((*node, word)).or_insert(self.groups.len() as u32 - 1)
                    }
                };
            }
        }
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
            Entries::Coded(codes, ..) => words.extend(codes[rows].iter().map(|&code| u128::from(code))),
            _ => words.extend(rows.map(|_| NO_WORD)),
        }
    }
}
