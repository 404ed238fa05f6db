//! The sheets of one file or several as one, so that each column gets one type from all of its cells.

use super::{Declared, Row, Sheet, Spot, Visit};
use crate::error::{Fault, Note, Weight};
use std::cell::Cell;

struct Link<'a> {
    name: &'a str,
    sheet: Box<dyn Sheet + 'a>,
    /// Where it has each column of the first file.
    columns: Vec<usize>,
    /// Its rows, and those that were passed over, once they have been gone through.
    rows: Cell<(usize, usize)>,
}

/// The rows of one file after another, in the columns of the first.
pub struct Chain<'a> {
    links: Vec<Link<'a>>,
    /// Rows that have nothing in this column are passed over.
    needed: Option<usize>,
}

impl<'a> Chain<'a> {
    pub fn new(name: &'a str, sheet: Box<dyn Sheet + 'a>, needed: Option<usize>) -> Self {
        let columns = (0..sheet.names().len()).collect();
        Self { links: vec![Link { name, sheet, columns, rows: Cell::default() }], needed }
    }

    /// Adds a file. `used` pairs each column that will be read, as the first file has it, with this file's.
    pub fn push(&mut self, name: &'a str, sheet: Box<dyn Sheet + 'a>, used: &[(usize, usize)]) -> Result<(), Fault> {
        let (link, spelling) = (&self.links[0], |declared: Declared| (declared.kind, declared.unit));
        let mut columns: Vec<_> = link.columns.iter().map(|&column| column.min(sheet.names().len() - 1)).collect();
        for &(first, own) in used {
            if spelling(link.sheet.declared(first)?) != spelling(sheet.declared(own)?) {
                return Err(format!(
                    "its column {} has another type than in {}; save the files alike",
                    own + 1,
                    link.name
                ));
            }
            columns[first] = own;
        }
        self.links.push(Link { name, sheet, columns, rows: Cell::default() });
        Ok(())
    }

    /// The rows of each file, once they have been gone through.
    pub fn lengths(&self) -> Vec<usize> {
        self.links.iter().map(|link| link.rows.get().0).collect()
    }

    /// A text about a file, with its name if there are several.
    fn about(&self, file: usize, text: String) -> String {
        if self.links.len() > 1 { format!("{}, {text}", self.links[file].name) } else { text }
    }
}

impl Sheet for Chain<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let (mut moved, mut goes_on) = (Row::default(), true);
        for (file, link) in self.links.iter().enumerate() {
            let own: Vec<_> = wanted.iter().chain(&self.needed).map(|&column| link.columns[column]).collect();
            let (mut rows, mut skipped) = (0, 0);
            let visited = link.sheet.rows(&own, &mut |row| {
                if self.needed.is_some_and(|column| row.cell(link.columns[column]).is_missing()) {
                    skipped += 1;
                    return Ok(true);
                } else if file > 0 {
                    moved.clear();
                    link.columns.iter().for_each(|&column| moved.push(row.cell(column)));
                    moved.extent = row.extent.clone();
                }
                (moved.file, rows) = (file, rows + 1);
                goes_on = visit(if file > 0 { &moved } else { row })?;
                Ok(goes_on)
            });
            visited.map_err(|why| self.about(file, why))?;
            if !goes_on {
                break;
            }
            link.rows.set((rows, skipped));
        }
        Ok(())
    }

    fn place(&self, spot: Spot) -> String {
        self.about(spot.file, self.links[spot.file].sheet.place(spot))
    }

    fn progress(&self, row: &Row) -> Option<(usize, usize)> {
        self.links[row.file].sheet.progress(row)
    }

    fn names(&self) -> &[String] {
        self.links[0].sheet.names()
    }

    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        self.links[0].sheet.find(wanted)
    }

    fn declared(&self, column: usize) -> Result<Declared, Fault> {
        let of_both = |a: Declared, b: Declared| Declared {
            key_type: a.key_type.filter(|_| a.key_type == b.key_type),
            value_type: a.value_type.filter(|_| a.value_type == b.value_type),
            favours_point: a.favours_point && b.favours_point,
            ..a
        };
        let mut all = self.links.iter().map(|link| link.sheet.declared(link.columns[column]));
        all.try_fold(self.links[0].sheet.declared(column)?, |both, next| Ok(of_both(both, next?)))
    }

    fn format(&self) -> String {
        let mut formats: Vec<_> = self.links.iter().map(|link| link.sheet.format()).collect();
        formats.dedup();
        formats.join(" and ")
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (file, link) in self.links.iter().enumerate() {
            let skipped = Some(link.rows.get().1).filter(|&skipped| skipped > 0);
            let skipped = skipped.map(|skipped| Weight::Guess.note(format!("rows with no key, skipped: {skipped}")));
            let all = link.sheet.notes().into_iter().chain(skipped);
            notes.extend(all.map(|note| Note { text: self.about(file, note.text), ..note }));
        }
        notes
    }
}
