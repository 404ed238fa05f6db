//! Settling the decimal mark and the type of numeric keys, and the faults that show only once all have been read.

use super::survey::{Survey, TWOFOLD};
use crate::error::{Fault, Note, Weight};
use crate::keys::{Class, KeySlice, Number, ROUNDED, split_range, why_not};
use crate::options::{Decimal, Kind, ReadOptions};
use crate::sheet::Cells;
use rmi_opt_runtime::KeyType;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// Gives the key type, and sets `decimal`.
pub fn settle(
    cells: Cells,
    key_type: Option<KeyType>,
    options: &ReadOptions,
    decimal: &mut Decimal,
) -> Result<KeyType, Fault> {
    let mut survey = Survey::default();
    cells.rows(&mut |row| {
        let (cell, text) = (row.cell(cells.column), row.text(cells.column));
        let (first, last) = split_range(&text);
        let mut ends = [first].into_iter().chain(last.filter(|last| !last.is_empty()));
        let are_numbers = ends.all(|end| survey.add(row.spot(), end, cell.decimal(Decimal::Comma)) != [None, None]);
        are_numbers.then_some(true).ok_or_else(|| cells.no_key(cell, &why_not(&text, Kind::Number)))
    })?;
    let (are_floats, Survey { point, comma, .. }) = (key_type.map(|it| Class::of(it) == Class::Float), &survey);
    let by_point = |is_so| if is_so { Decimal::Point } else { Decimal::Comma };
    *decimal = match survey.decimal(cells.declared()?, options, are_floats == Some(true)) {
        Ok(decimal) => decimal,
        Err(_) if are_floats == Some(false) && point.fractional != comma.fractional => by_point(comma.fractional),
        Err(_) if point.unsorted != comma.unsorted && !options.sort => by_point(comma.unsorted),
        Err(found) => return Err(found.says(cells, TWOFOLD)),
    };
    key_type.map_or_else(|| survey.under(*decimal).number_type(), Ok).map_err(|found| found.says(cells, ROUNDED))
}

/// Fails on a total or on merged keys. If the user chose the type that merges them, that is only a warning.
pub fn check(cells: Cells, keys: KeySlice, decimal: Decimal, type_was_given: bool) -> Result<Option<Note>, Fault> {
    refuse_total(cells, keys)?;
    let Some([earlier, later]) = first_merged(cells, keys, decimal)? else { return Ok(None) };
    let (key_type, [earlier, later]) = (keys.key_type, [earlier, later].map(|position| cells.place_of(position)));
    let message = format!(
        "{later}: its key differs from that of {earlier}, but as {key_type} they are one; if they are times, pass \
         --as time with a --unit, and else scale them to integers"
    );
    if !type_was_given {
        return Err(message);
    }
    Ok(Some(Weight::Doubt.note(message)))
}

/// Fails if the last row calls itself a total, and is one.
fn refuse_total(cells: Cells, keys: KeySlice) -> Result<(), Fault> {
    let Some(last) = keys.len().checked_sub(1).filter(|&last| last > 1) else { return Ok(()) };
    let (total, others) = (keys.get(last).roughly(), (0..last).map(|i| keys.get(i).roughly()).sum::<f64>());
    let is_labelled = || {
        let words = ["total", "sum", "gesamt"];
        cells
            .row_at(last)
            .is_some_and(|row| row.texts().any(|text| words.iter().any(|word| text.to_lowercase().contains(word))))
    };
    if (total - others).abs() < 1e-9 * total.abs() && is_labelled() {
        return Err(format!("{}: it is the total of the rows above, not a key; remove it", cells.place_of(last)));
    }
    Ok(())
}

/// The positions of two different numbers that round to one float, if there are any.
fn first_merged(cells: Cells, column: KeySlice, decimal: Decimal) -> Result<Option<[usize; 2]>, Fault> {
    let mut numbers = Vec::new();
    // Numbers of up to this many digits never share a float.
    let safe_digits = if column.key_type == KeyType::F32 { f32::DIGITS } else { f64::DIGITS } as usize;
    let significant =
        |cell: &str| Number::parse(split_range(cell).0, decimal).map(|number| number.significant()).unwrap_or_default();
    if Class::of(column.key_type) != Class::Float
        || !cells.until(&mut |cell| significant(cell).0.len() > safe_digits)?
    {
        return Ok(None);
    }
    cells.each(&mut |cell| {
        let position = numbers.len();
        numbers.push((
            column.get(position).ordinal(),
            position,
            BuildHasherDefault::<DefaultHasher>::new().hash_one(significant(&cell.text())),
        ));
        Ok(())
    })?;
    numbers.sort_unstable();
    let merged = numbers.windows(2).filter(|pair| pair[0].0 == pair[1].0 && pair[0].2 != pair[1].2);
    Ok(merged.map(|pair| [pair[0].1, pair[1].1]).min_by_key(|positions| positions[1]))
}
