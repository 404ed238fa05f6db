//! Second thoughts on the key column, once it has been read.

use super::order::sorted;
use crate::cell::{Number, is_time_of_day};
use crate::error::{Fault, Note, Weight, quoted};
use crate::keys::KeySlice;
use crate::options::Decimal;
use crate::rows::{Files, Sheet};

/// Says which column was guessed. A guess that makes a poor key, beside a column that could be the key, is an error.
pub fn check_guess(files: &Files, keys: KeySlice, takes_any_order: bool) -> Result<Option<Note>, Fault> {
    let sheet = files.first();
    let Some(rivals) = &sheet.rivals else { return Ok(None) };
    let taken = sheet.names.label(sheet.used[0]);
    let Some(rival) = rivals.first().map(|&column| sheet.names.label(column)) else {
        return Ok(Some(Weight::Guess.note(format!("took column {taken} for the key; --column {taken} says so"))));
    };
    let flaw = if keys.len() > 1 && (1..keys.len()).all(|at| keys.compare(at, 0).is_eq()) {
        "the same in every row"
    } else if !takes_any_order && keys.first_fault().is_some() {
        "not in order"
    } else {
        let doubt = format!(
            "took column {taken} for the key, but column {rival} could be it too; for that, pass --column {rival}"
        );
        return Ok(Some(Weight::Doubt.note(doubt)));
    };
    Err(format!(
        "its only numeric column, {taken}, is {flaw}, and column {rival} could be the key too; choose one with --column"
    ))
}

/// Fails if two keys are equal whose `spellings` are not. There may be no spellings.
pub fn check_spellings(files: &Files, keys: KeySlice, spellings: &[u64], is_map: bool) -> Result<(), Fault> {
    let mut rows = match keys.first_fault() {
        _ if spellings.is_empty() => return Ok(()),
        None => Box::new(0..keys.len()),
        Some(_) => sorted(keys, files.work)?,
    };
    let mut earlier = rows.next().unwrap_or(0);
    let merged = rows
        .map(|row| [std::mem::replace(&mut earlier, row), row])
        .find(|&[a, b]| spellings[a] != spellings[b] && keys.compare(a, b).is_eq());
    let Some([earlier, later]) = merged.map(|rows| rows.map(|row| files.key_at(row))) else { return Ok(()) };
    let value =
        |text: &str| [Decimal::Point, Decimal::Comma].map(|mark| Number::parse(text, mark).map(Number::significant));
    let are_equal = value(&earlier.text).iter().zip(value(&later.text)).any(|(a, b)| a.is_some() && *a == b);
    let cure = match are_equal && is_map {
        true => "if they are one number, pass --as number, and else give each a number of its own",
        false => "if they are times, pass --as time with a --unit, and else scale them to integers",
    };
    let (other, place, key_type) = (quoted(&earlier.text), files.place(earlier.place), keys.key_type);
    Err(files.says(&later, &format!("differs from {other} on {place}, but as {key_type} they are one key; {cure}")))
}

/// Fails if the last row calls itself a total, and is one.
pub fn check_total(files: &Files, keys: KeySlice) -> Result<(), Fault> {
    let Some(last) = keys.len().checked_sub(1).filter(|&last| last > 1) else { return Ok(()) };
    let (total, is_positive) = (keys.get(last).roughly(), keys.get(0).roughly() >= 0.0);
    // From the end, most tables pass their last key after two rows.
    let sum =
        (0..last).rev().try_fold(0.0, |sum, at| (!is_positive || sum <= total).then(|| sum + keys.get(at).roughly()));
    let is_label = |text: &str| ["total", "sum", "gesamt"].iter().any(|word| text.to_lowercase().contains(word));
    if sum.is_some_and(|sum| (total - sum).abs() < 1e-9 * total.abs()) && files.last_row_has(is_label) {
        return Err(format!(
            "{}: it is the total of the rows above, not a key; remove it",
            files.place(files.key_at(last).place)
        ));
    }
    Ok(())
}

/// A warning if the key column holds only the first half of each time.
pub fn time_in_next_column(sheet: &Sheet) -> Option<Note> {
    let (row, key) = (sheet.sample().into_iter().next()?, sheet.used[0]);
    let is_split = is_time_of_day(&row.get(key + 1)?.text()) && !row[key].text().contains(':');
    let next = sheet.names.label(key + 1);
    is_split.then(|| {
        Weight::Doubt.note(format!("the keys are whole days; the times of day in column {next} are no part of them"))
    })
}
