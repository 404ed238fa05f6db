//! The cells that each row has to have.

use crate::error::Fault;
use crate::options::Delimiter;
use crate::sheet::Row;
use std::ops::RangeInclusive;

pub struct Shape {
    /// The cells that most rows have. Any other number gets a note, if it is no error.
    pub usual: usize,
    /// The fewest cells that a row may have, and the most that it may fill.
    allowed: RangeInclusive<usize>,
}

impl Shape {
    /// `header` is the one that the rows have to fit, and `reach` the number of columns up to the last that is read.
    pub fn new(delimiter: Delimiter, header: Option<&Row>, usual: usize, reach: usize) -> Self {
        let most = header.map_or(usual, Row::width);
        let allowed = match (delimiter, reach) {
            // Nothing shifts the first column, but a delimiter within it may cut it short.
            (Delimiter::Space, 1) => 1..=usize::MAX,
            (_, 1) => 1..=most,
            // White space cannot leave a cell empty, so a lost one always shifts the others.
            (Delimiter::Space, _) => most..=most,
            _ => header.map_or(0, Row::filled).max(reach)..=most,
        };
        Self { usual, allowed }
    }

    #[inline]
    pub fn check(&self, row: &Row) -> Result<(), Fault> {
        let (&least, &most) = (self.allowed.start(), self.allowed.end());
        let (cells, cure) = match row.width() {
            cells if cells < least => (cells, "give it one for each column, even if that is empty"),
            cells if cells > most && row.filled() > most => {
                (row.filled(), "put quotes round cells that hold the delimiter, and give each column a name")
            }
            _ => return Ok(()),
        };
        Err(format!("it has {cells} cell{}, not {most}; {cure}", if cells == 1 { "" } else { "s" }))
    }
}
