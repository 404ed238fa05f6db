//! One column of a sheet.

use super::{Declared, Row, Sheet, Visit};
use crate::error::{Fault, quoted};

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    sheet: &'a dyn Sheet,
    pub column: usize,
    /// Whether rows in which it is empty are passed over, as a value's may be.
    pub skips_empty: bool,
}

impl<'a> Cells<'a> {
    pub fn new(sheet: &'a dyn Sheet, column: usize) -> Self {
        Self { sheet, column, skips_empty: false }
    }

    pub fn skipping_empty(self) -> Self {
        Self { skips_empty: true, ..self }
    }

    pub fn declared(self) -> Declared {
        self.sheet.declared(self.column)
    }

    pub fn name(self) -> Option<String> {
        self.sheet.names().get(self.column).filter(|name| !name.is_empty()).cloned()
    }

    /// Its name in quotes, or else its number.
    pub fn label(self) -> String {
        self.name().map_or((self.column + 1).to_string(), |name| quoted(&name))
    }

    pub fn rows(self, visit: Visit) -> Result<(), Fault> {
        if !self.skips_empty {
            return self.sheet.rows(&[self.column], visit);
        }
        self.sheet.rows(&[self.column], &mut |row| if row.text(self.column).is_empty() { Ok(true) } else { visit(row) })
    }

    pub fn each_raw(self, visit: &mut dyn FnMut(&[u8]) -> Result<(), Fault>) -> Result<(), Fault> {
        self.rows(&mut |row| visit(row.raw(self.column)).map(|()| true))
    }

    pub fn each(self, visit: &mut dyn FnMut(&str) -> Result<(), Fault>) -> Result<(), Fault> {
        self.rows(&mut |row| visit(&row.text(self.column)).map(|()| true))
    }

    /// Visits cells until `is_last` says so, and says whether it did.
    pub fn until(self, is_last: &mut dyn FnMut(&str) -> bool) -> Result<bool, Fault> {
        let mut found = false;
        self.rows(&mut |row| {
            found = is_last(&row.text(self.column));
            Ok(!found)
        })?;
        Ok(found)
    }

    /// The row of the cell at `position`.
    pub fn row_at(self, position: usize) -> Option<Row> {
        let (mut seen, mut found) = (0, None);
        let visited = self.rows(&mut |row| {
            found = (seen == position).then(|| row.clone());
            seen += 1;
            Ok(found.is_none())
        });
        visited.ok().and(found)
    }

    /// Where the cell at `position` is, for people.
    pub fn place_of(self, position: usize) -> String {
        self.row_at(position).map_or_else(|| format!("position {position}"), |row| self.sheet.place(&row))
    }
}
