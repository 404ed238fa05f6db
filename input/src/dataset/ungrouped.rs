//! Noticing that a map's rows are in groups, where `--by` was not given.

use crate::message::Message;
use crate::options::ReadOptions;
use crate::rows::Files;
use foldhash::HashMap;
use rmi_opt_table::Keys;
use std::cmp::Ordering;
use std::ops::Range;

/// The rows that are looked at in each file, on either side of its first descent or from its start.
const WINDOW: usize = 10_000;
/// Keys count as repeated if one in so many repeats another. A few repeats are slips, and show no groups.
const RARELY: usize = 20;

/// If the keys are out of order or repeated, and another column would put them in order, the advice to pass `--by`.
pub fn advice(
    files: &Files,
    keys: Keys,
    runs: &[Range<usize>],
    has_ranges: bool,
    options: &ReadOptions,
) -> Option<Message> {
    let window = |run: &Range<usize>| {
        let centre = run.start + keys.part(run.clone()).first_fault().unwrap_or(0);
        centre.saturating_sub(WINDOW).max(run.start)..run.end.min(centre + WINDOW)
    };
    let windows = Vec::from_iter(runs.iter().map(window));
    // Each row of the sample, with its file.
    let rows =
        Vec::from_iter(windows.iter().enumerate().flat_map(|(file, rows)| rows.clone().map(move |row| (row, file))));
    let (in_file_order, mut in_key_order) = (Vec::from_iter(0..rows.len()), Vec::from_iter(0..rows.len()));
    in_key_order.sort_by(|&a, &b| keys.compare(rows[a].0, rows[b].0));
    // The rows that descend and the rows that repeat, if these are the groups. Then the number of groups.
    let faults = |group: &dyn Fn(usize) -> u64| {
        let count = |order: &[usize], fault: Ordering, by_file: bool| {
            let mut latest = HashMap::default();
            let is_fault = |&&at: &&usize| {
                let earlier = latest.insert((group(at), by_file.then_some(rows[at].1)), rows[at].0);
                earlier.is_some_and(|earlier| keys.compare(rows[at].0, earlier) == fault)
            };
            (order.iter().filter(is_fault).count(), latest.len())
        };
        (count(&in_file_order, Ordering::Less, true).0, count(&in_key_order, Ordering::Equal, false))
    };
    let (descents, (repeats, _)) = faults(&|_| 0);
    // A sample has fewer repeats than its table, by its share of the rows. Ranges may start alike.
    let are_repeated = !has_ranges && repeats > 0 && RARELY * repeats >= rows.len() * rows.len() / keys.len();
    let sheet = &files.sheets[0];
    // A map is often sorted by its value, and its only value is no group.
    let spared = if are_repeated && options.values.len() > 1 { options.first_value() } else { sheet.used.len() };
    let is_spare = |column: &usize| !sheet.used[..spared].contains(column);
    if descents == 0 && !are_repeated || !(0..sheet.names.all.len()).any(|column| is_spare(&column)) {
        return None;
    }

    let mut columns = vec![Vec::new(); sheet.names.all.len()];
    for ((other, rows), run) in files.sheets.iter().zip(windows).zip(runs) {
        let own = other.hashed_names(rows.start - run.start..rows.end - run.start, options);
        let is_alike = other.names.all == sheet.names.all;
        columns.iter_mut().zip(own).filter(|_| is_alike).for_each(|(all, own)| all.extend(own));
    }
    let groups_of = |(column, names): (usize, &Vec<u64>)| {
        let (own_descents, (own_repeats, groups)) = faults(&|at| names[at]);
        let is_ordered = descents > 0 && own_descents == 0 || are_repeated && own_repeats <= repeats / RARELY;
        (is_ordered && groups <= (rows.len() / 2 + 1).min(rows.len() - 1)).then_some((groups, column))
    };
    let columns = columns.iter().enumerate().filter(|(column, names)| is_spare(column) && names.len() == rows.len());
    let (_, column) = columns.filter_map(groups_of).min()?;
    Some(say!(
        "column {} would put them in order, so pass `--by {}` to keep each lookup within one of its groups",
        sheet.names.label(column),
        sheet.names.flag(column)
    ))
}
