//! `query` as a plain filter: each line of standard input is one query.

use super::answer::Asking;
use super::lines::{Batches, unreadable};
use super::print::{JsonArray, Printer};
use crate::cli::{console, show};
use crate::{Error, Result};

/// So many lines that are not keys get a warning each.
const MOST_WARNINGS: usize = 10;

/// Answers the lines as they come.
pub fn run(asking: &Asking, printer: &Printer, mut batches: Batches, as_json: bool) -> Result<()> {
    let (mut number, mut faults, mut array, mut bytes) = (0, 0, JsonArray::default(), Vec::new());
    while batches.append_next(&mut bytes, number + 1).map_err(unreadable)? {
        let (text, mut cells, mut ends) = (String::from_utf8_lossy(&bytes), Vec::new(), vec![0]);
        for line in text.lines() {
            cells.extend(asking.cells(line).map(str::trim));
            ends.push(cells.len());
        }
        let asked = Vec::from_iter(ends.windows(2).map(|ends| &cells[ends[0]..ends[1]]));
        let mut out = String::new();
        for (cells, answer) in asked.iter().zip(asking.answers(&asked)) {
            let is_empty = cells.iter().all(|cell| cell.is_empty());
            number += 1;
            if let (false, Err(why)) = (is_empty, &answer) {
                faults += 1;
                if faults <= MOST_WARNINGS {
                    console::warning(format_args!("line {number}: {why}"));
                }
            }
            match (as_json, is_empty) {
                (false, true) => out.push('\n'),
                (false, false) => {
                    printer.push_line(&mut out, cells, answer.as_ref().ok());
                    out.push('\n');
                }
                (true, true) => {}
                (true, false) => out += &array.element(&printer.json(cells, answer.as_ref())),
            }
        }
        if !console::is_taken(&out)? {
            return Ok(());
        }
        bytes.clear();
    }
    if as_json {
        console::print(array.end())?;
    }
    let why = format!(
        "{} of the {} lines had no key that could be read; spell them as the table's keys are spelt",
        show::count(faults),
        show::count(number)
    );
    if faults == 0 { Ok(()) } else { Err(Error::InvalidOption(why.into())) }
}
