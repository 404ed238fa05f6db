//! Second thoughts on the key column, once it has been read.

use super::sorting::Rows;
use crate::error::{Error, Note, Weight, quoted};
use crate::rows::Files;
use rmi_opt_table::Keys;

/// Says which column was guessed. A guess that makes a poor key, beside a column that could be the key, is an error.
pub fn check_guess(files: &Files, keys: Keys, takes_any_order: bool) -> Result<Option<Note>, Error> {
    let sheet = &files.sheets[0];
    let Some(rivals) = &sheet.rivals else { return Ok(None) };
    let took = format!("took column {} for the key", sheet.names.label(sheet.used[0]));
    let Some(rival) = rivals.first().map(|&column| sheet.names.label(column)) else {
        return Ok(Some(Weight::Guess.note(say!("{}; `--column` says so", took))));
    };
    let is_constant = keys.len() > 1 && (1..keys.len()).all(|at| keys.compare(at, 0).is_eq());
    if is_constant || !takes_any_order && keys.first_fault().is_some() {
        return Err(say!(
            "{}, but it does not ascend; if column {} is the key, pass `--column {}`",
            took,
            rival,
            rival
        )
        .into());
    }
    Ok(Some(Weight::Doubt.note(say!(
        "{}, but column {} could be it too; for that, pass `--column {}`",
        took,
        rival,
        rival
    ))))
}

/// Fails if two keys are equal whose `spellings` are not.
pub fn check_spellings(files: &Files, keys: Keys, mut rows: Rows, spellings: &[u64]) -> Result<(), Error> {
    let mut earlier = rows.next().unwrap_or(0);
    let mut pairs = rows.map(|row| [std::mem::replace(&mut earlier, row), row]);
    let merged = pairs.find(|&[a, b]| spellings[a] != spellings[b] && keys.compare(a, b).is_eq());
    let Some([earlier, later]) = merged.map(|rows| rows.map(|row| files.key_at(row))) else { return Ok(()) };
    let (other, place, key_type) = (quoted(&earlier.text), files.place(earlier.place), keys.key_type());
    let cure = "if they are codes, pass `--as text`[; if they are one number, `--as number`]; if they are times, \
                `--as time` with a `--unit`";
    let why = say!("differs from {} on {}, but as {} they are one key; ", other, place, key_type);
    Err(files.says(&later, why + cure).into())
}

/// Fails if the last row calls itself a total, and is one.
pub fn check_total(files: &Files, keys: Keys) -> Result<(), Error> {
    let Some(last) = keys.len().checked_sub(1).filter(|&last| last > 1) else { return Ok(()) };
    let (total, is_positive) = (keys.get(last).roughly(), keys.get(0).roughly() >= 0.0);
    // From the end, most tables pass their last key after two rows.
    let add = |sum: f64, at| (!is_positive || sum <= total).then(|| sum + keys.get(at).roughly());
    let is_sum = (0..last).rev().try_fold(0.0, add).is_some_and(|sum| (total - sum).abs() < 1e-9 * total.abs());
    let is_label = |text: &str| ["total", "sum", "gesamt"].iter().any(|word| text.to_lowercase().contains(word));
    if is_sum && files.sheets[files.sheets.len() - 1].sample(true).concat().iter().any(|cell| is_label(&cell.text())) {
        return Err(files.says(&files.key_at(last), "is the total of the rows above, not a key; remove it").into());
    }
    Ok(())
}
