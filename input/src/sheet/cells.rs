//! One column of a sheet.

use super::{Declared, Row, Sheet, Spot, Visit};
use crate::error::{Fault, quoted};
use crate::keys::Cell;
use crate::spill::Workspace;

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    sheet: &'a dyn Sheet,
    pub column: usize,
    pub work: Workspace<'a>,
}

impl<'a> Cells<'a> {
    pub fn new(sheet: &'a dyn Sheet, column: usize, work: Workspace<'a>) -> Self {
        Self { sheet, column, work }
    }

    /// Another column of the same sheet.
    pub fn beside(self, column: usize) -> Self {
        Self { column, ..self }
    }

    pub fn declared(self) -> Result<Declared, Fault> {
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
        self.rows_of(&[self.column], visit)
    }

    /// The rows, with the cells of these columns.
    pub fn rows_of(self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let mut seen = 0u16;
        self.sheet.rows(wanted, &mut |row| {
            seen = seen.wrapping_add(1);
            if let (0, Some(report)) = (seen, self.work.progress) {
                let (done, total) = self.sheet.progress(row).unwrap_or((0, 1));
                report(done, total);
            }
            visit(row)
        })
    }

    pub fn each(self, visit: &mut dyn FnMut(Cell) -> Result<(), Fault>) -> Result<(), Fault> {
        self.rows(&mut |row| visit(row.cell(self.column)).map(|()| true))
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

    /// What to say of a cell that is no key, for this reason.
    pub fn no_key(self, cell: Cell, why: &str) -> Fault {
        const CURE: &str = "--skip-empty passes over rows with no key";
        match &*cell.text() {
            "" => format!("column {} has an empty cell where a key should be; fill it in. {CURE}", self.label()),
            text if cell.is_missing() => format!("{} {why}. {CURE}", quoted(text)),
            text => format!("{} {why}", quoted(text)),
        }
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
        self.row_at(position).map_or_else(|| format!("position {position}"), |row| self.place(row.spot()))
    }

    pub fn place(self, spot: Spot) -> String {
        self.sheet.place(spot)
    }
}
