//! What the rows of a piece are given to.

use crate::cell::Cell;
use crate::error::Error;
use crate::options::ReadOptions;

/// A fault, with the spot of its row. A spot is a line, a byte or a row's number, as the format has it.
pub type RowFault = (usize, Error);

/// Counts the rows that a pass has read, and the odd rows among them.
#[derive(Clone, Default)]
pub struct Tally {
    pub rows: usize,
    /// What to say of some rows, their number, and the spot of the first.
    pub oddities: Vec<(&'static str, usize, usize)>,
}

impl Tally {
    pub fn add(&mut self, (words, count, spot): (&'static str, usize, usize)) {
        match self.oddities.iter_mut().find(|known| known.0 == words) {
            Some(known) => known.1 += count,
            None => self.oddities.push((words, count, spot)),
        }
    }
}

/// Takes a row's spot and its cells.
type Take<'a> = &'a mut dyn FnMut(usize, &[Cell]) -> Result<(), Error>;

pub struct Sink<'a> {
    pub take: Take<'a>,
    /// The options that may pass over some rows.
    pub options: &'a ReadOptions,
    pub tally: Tally,
}

impl Sink<'_> {
    /// Takes the cells that were asked for.
    #[inline(always)]
    pub fn row(&mut self, spot: usize, cells: &[Cell]) -> Result<(), RowFault> {
        if self.options.skips(cells) {
            self.tally.add(("rows with no key, skipped", 1, spot));
            return Ok(());
        }
        self.tally.rows += 1;
        (self.take)(spot, cells).map_err(|why| (spot, why))
    }
}
