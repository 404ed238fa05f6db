//! What a pass over the rows came across, besides plain rows.

#[derive(Clone, Copy)]
pub enum Oddity {
    Comment,
    Hashed,
    Blank,
    Cut,
    RunsOn,
    StrayQuote,
    Uneven,
    NoKey,
}

/// What to say of each.
const WORDS: [&str; 8] = [
    "lines among the rows, taken for comments",
    "lines that start with # but have a row's cells, taken for rows",
    "empty rows between keys, skipped",
    "rows that end in # and more, which was taken for a comment (--comment none keeps it)",
    "rows in which a quote takes in the next lines",
    "rows with a quote that encloses no whole cell, which was kept",
    "rows with more or fewer cells than most",
    "rows with no key, skipped",
];

#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The rows that were read.
    pub rows: usize,
    /// For each [`Oddity`], the rows that have it, and the spot of the first.
    oddities: [(usize, usize); WORDS.len()],
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, oddity: Oddity, has_it: bool, spot: usize) {
        if has_it {
            let (count, first) = &mut self.oddities[oddity as usize];
            (*first, *count) = (if *count == 0 { spot } else { *first }, *count + 1);
        }
    }

    /// Adds the tally of the next piece.
    pub fn append(&mut self, next: Self) {
        self.rows += next.rows;
        for (own, next) in self.oddities.iter_mut().zip(next.oddities) {
            *own = (own.0 + next.0, if own.0 == 0 { next.1 } else { own.1 });
        }
    }

    /// The rows with an oddity, and the spot of the first.
    pub fn of(&self, oddity: Oddity) -> (usize, usize) {
        self.oddities[oddity as usize]
    }

    pub fn notes(self, place: impl Fn(usize) -> String) -> impl Iterator<Item = String> {
        let found = self.oddities.into_iter().zip(WORDS).filter(|((count, _), _)| *count > 0);
        found.map(move |((count, first), words)| format!("{words}: {count}, from {}", place(first)))
    }
}
