//! Several files' sheets as one, so that each column gets one type from all of its cells.

use super::{Declared, Row, Sheet, Spot, Visit};
use crate::error::{Fault, Note};
use std::cell::Cell;

struct Link<'a> {
    name: &'a str,
    sheet: Box<dyn Sheet + 'a>,
    /// Where it has each column of the first file.
    columns: Vec<usize>,
    /// Its rows, once they have been gone through.
    rows: Cell<usize>,
}

/// The rows of one file after another, in the columns of the first.
#[derive(Default)]
pub struct Chain<'a>(Vec<Link<'a>>);

impl<'a> Chain<'a> {
    /// Adds a file. `used` pairs each column that will be read, as the first file has it, with this file's.
    pub fn push(&mut self, name: &'a str, sheet: Box<dyn Sheet + 'a>, used: &[(usize, usize)]) -> Result<(), Fault> {
        let mut columns: Vec<usize> = (0..self.0.first().map_or(&sheet, |first| &first.sheet).names().len()).collect();
        for &(first, own) in used {
            let spelling = |declared: Declared| (declared.kind, declared.unit);
            if let Some(link) = self.0.first()
                && spelling(link.sheet.declared(first)?) != spelling(sheet.declared(own)?)
            {
                return Err(format!(
                    "its column {} has another type than in {}; save the files alike",
                    own + 1,
                    link.name
                ));
            }
            columns[first] = own;
        }
        self.0.push(Link { name, sheet, columns, rows: Cell::new(0) });
        Ok(())
    }

    /// The rows of each file, once they have been gone through.
    pub fn lengths(&self) -> Vec<usize> {
        self.0.iter().map(|link| link.rows.get()).collect()
    }
}

impl Sheet for Chain<'_> {
    fn rows(&self, wanted: &[usize], visit: Visit) -> Result<(), Fault> {
        let (mut moved, mut goes_on) = (Row::default(), true);
        for (file, link) in self.0.iter().enumerate() {
            let (wanted, mut rows): (Vec<_>, _) = (wanted.iter().map(|&column| link.columns[column]).collect(), 0);
            let visited = link.sheet.rows(&wanted, &mut |row| {
                moved.clear();
                link.columns.iter().for_each(|&column| moved.push(row.cell(column)));
                (moved.extent, moved.file, rows) = (row.extent.clone(), file, rows + 1);
                goes_on = visit(&moved)?;
                Ok(goes_on)
            });
            visited.map_err(|why| format!("{}, {why}", link.name))?;
            if !goes_on {
                break;
            }
            link.rows.set(rows);
        }
        Ok(())
    }

    fn place(&self, spot: Spot) -> String {
        format!("{}, {}", self.0[spot.file].name, self.0[spot.file].sheet.place(spot))
    }

    fn progress(&self, row: &Row) -> Option<(usize, usize)> {
        self.0[row.file].sheet.progress(row)
    }

    fn names(&self) -> &[String] {
        self.0[0].sheet.names()
    }

    fn find(&self, wanted: &str) -> Result<usize, Fault> {
        self.0[0].sheet.find(wanted)
    }

    fn declared(&self, column: usize) -> Result<Declared, Fault> {
        let of_both = |a: Declared, b: Declared| Declared {
            key_type: a.key_type.filter(|_| a.key_type == b.key_type),
            value_type: a.value_type.filter(|_| a.value_type == b.value_type),
            favours_point: a.favours_point && b.favours_point,
            ..a
        };
        let mut all = self.0.iter().map(|link| link.sheet.declared(link.columns[column]));
        all.try_fold(self.0[0].sheet.declared(column)?, |both, next| Ok(of_both(both, next?)))
    }

    fn format(&self) -> String {
        let mut formats: Vec<_> = self.0.iter().map(|link| link.sheet.format()).collect();
        formats.dedup();
        formats.join(" and ")
    }

    fn notes(&self) -> Vec<Note> {
        let of_link = |link: &Link| {
            let named = |note: Note| Note { text: format!("in {}, {}", link.name, note.text), ..note };
            link.sheet.notes().into_iter().map(named).collect::<Vec<_>>()
        };
        self.0.iter().flat_map(of_link).collect()
    }
}
