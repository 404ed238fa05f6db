//! What going through a text's rows came across, besides plain ones.

use crate::bytes::line;
use crate::error::{Note, Weight};

#[derive(Clone, Copy)]
pub enum Oddity {
    Comment,
    Hashed,
    Blank,
    Cut,
    RunsOn,
    StrayQuote,
    Uneven,
}

/// What to say of each.
const WORDS: [&str; 7] = [
    "lines among the rows, taken for comments",
    "lines that start with # but have a row's cells, taken for rows",
    "empty rows between keys, skipped",
    "rows that end in # and more, which was taken for a comment (quotes round the cell keep it)",
    "rows in which a quote takes in the next lines",
    "rows with a quote that encloses no whole cell, which was kept",
    "rows with more or fewer cells than most, which may be shifted",
];

/// For each [`Oddity`], the rows that have it, and where the first starts.
#[derive(Clone, Copy, Default)]
pub struct Tally([(usize, usize); WORDS.len()]);

impl Tally {
    #[inline]
    pub fn add(&mut self, oddity: Oddity, rows: usize, start: usize) {
        let (count, first) = &mut self.0[oddity as usize];
        if rows > 0 {
            (*first, *count) = (if *count == 0 { start } else { *first }, *count + rows);
        }
    }

    pub fn notes(self, text: &[u8]) -> impl Iterator<Item = Note> {
        let note =
            |((count, first), words)| Weight::Guess.note(format!("{words}: {count}, from line {}", line(text, first)));
        self.0.into_iter().zip(WORDS).filter(|((count, _), _)| *count > 0).map(note)
    }
}
