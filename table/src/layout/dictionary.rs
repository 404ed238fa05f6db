//! The distinct numbers of a column.

use super::places::Places;

/// The rows that take each step of their searches together, so that their cache misses overlap.
const TOGETHER: usize = 128;

/// Replaces the cell of each row that `has_value` by its place among the distinct values, and gives those values in the
/// order that they first came. If their number ever fails `pays`, it leaves the cells as they were.
pub fn number_cells(
    cells: &mut [u64],
    has_value: impl Fn(usize) -> bool,
    pays: impl Fn(usize) -> bool,
) -> Option<Vec<u64>> {
    let (mut values, mut places) = (Vec::<u64>::new(), Places::default());
    for start in (0..cells.len()).step_by(TOGETHER) {
        let rows = start..cells.len().min(start + TOGETHER);
        if places.is_large() {
            cells[rows.end..].iter().take(TOGETHER).for_each(|bits| places.prefetch(places.tag(bits)));
            cells[rows.clone()].iter().for_each(|bits| places.prefetch_entry(places.tag(bits), &values));
        }
        for row in rows.filter(|&row| has_value(row)) {
            let (bits, tag) = (cells[row], places.tag(cells[row]));
            cells[row] = match places.find(tag, |place| values[place] == bits) {
                Ok(place) => place,
                Err(slot) if pays(values.len() + 1) => {
                    values.push(bits);
                    places.add(tag, slot)
                }
                Err(_) => {
                    (0..row).filter(|&row| has_value(row)).for_each(|row| cells[row] = values[cells[row] as usize]);
                    return None;
                }
            } as u64;
        }
    }
    Some(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_become_places_or_else_stay_as_they_were() {
        let before = Vec::from_iter((0..90_000u64).map(|row| (row * row % 40_009).wrapping_neg()));
        let (mut cells, has_value) = (before.clone(), |row: usize| !row.is_multiple_of(5));
        assert!(number_cells(&mut cells, has_value, |distinct| distinct < 15_000).is_none() && cells == before);

        let values = number_cells(&mut cells, has_value, |_| true).unwrap();
        let value = |row: usize| if has_value(row) { values[cells[row] as usize] } else { cells[row] };
        assert!((0..cells.len()).map(value).eq(before));
        assert_eq!(std::collections::HashSet::<_>::from_iter(&values).len(), values.len());
    }
}
