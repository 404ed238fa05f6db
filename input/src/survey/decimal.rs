//! Settling the decimal mark, which belongs to the whole file.

use super::column::Survey;
use super::traits::Traits;
use crate::cell::{Cell, Number, split_range};
use crate::error::{Error, quoted};
use crate::rows::{Files, Found};
use rmi_opt_table::Decimal;

const CURE: &str = "pass `--decimal point` if the decimal mark is \".\", or `--decimal comma`";

impl Survey {
    /// The first cell that is a number under this mark alone.
    pub fn only_by(&self, decimal: Decimal) -> Option<&Found> {
        self.select(Traits::by(decimal), Traits::TWOFOLD).1
    }

    /// Whether its cells are numbers under one mark, and not just addresses such as `255.255.255.128`.
    pub fn has_marks(&self) -> bool {
        let count = |decimal| self.select(Traits::by(decimal), Traits::IPV4).0;
        let has_both = self.only_by(Decimal::Point).and(self.only_by(Decimal::Comma)).is_some();
        !self.has(Traits::TEXT) && !has_both && count(Decimal::Point) + count(Decimal::Comma) > 0
    }

    /// The mark that the column shows, and the first cell that shows it. A comma in a few cells may separate a list.
    fn shown(&self) -> Option<(Decimal, &Found)> {
        let count = |traits| self.select(traits, Traits::empty()).0;
        let is_sure = self.has(Traits::SURE_COMMA) || 2 * count(Traits::BY_COMMA) > count(Traits::NUMBER);
        let by = |decimal| Some((decimal, self.only_by(decimal)?));
        by(Decimal::Point).or(by(Decimal::Comma).filter(|_| is_sure)).filter(|_| self.has_marks())
    }
}

/// The one mark that these columns show, if any does; or two cells that disagree.
fn shown_by<'a>(columns: impl Iterator<Item = &'a Survey>) -> Result<Option<Decimal>, [&'a Found; 2]> {
    let mut shown = columns.filter_map(Survey::shown);
    let Some((mark, first)) = shown.next() else { return Ok(None) };
    shown.find(|other| other.0 != mark).map_or(Ok(Some(mark)), |other| Err([first, other.1]))
}

/// The one mark under which the keys ascend, if all are numbers under both. `999` and `1,000` ascend under a point.
fn shown_by_order(files: &Files) -> Option<Decimal> {
    const MARKS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];
    let read = |cell: &Cell, mark| Number::parse(split_range(&cell.text()).0, mark).map(Number::roughly).ok_or("");
    // Under each mark, the last key for as long as the keys ascend.
    let mut lasts = [Some(f64::NEG_INFINITY); 2];
    let add = |keys: &mut Vec<_>, _, cells: &[Cell]| {
        keys.push([read(&cells[0], MARKS[0])?, read(&cells[0], MARKS[1])?]);
        Ok(())
    };
    let commit = |keys: Vec<[f64; 2]>| {
        for (mark, key) in keys.into_iter().flat_map(|both| both.into_iter().enumerate()) {
            lasts[mark] = lasts[mark].is_some_and(|last| last <= key).then_some(key);
        }
        Ok(())
    };
    files.scan(Vec::new, add, commit).ok()?;
    (lasts[0].is_some() != lasts[1].is_some()).then_some(MARKS[usize::from(lasts[1].is_some())])
}

/// The mark of the file whose columns of numbers are `read`. Each comes with whether it was given an integer type.
/// With `must_ascend`, the first has keys that have to be in order.
pub fn settle(files: &Files, read: &[(&Survey, bool)], must_ascend: bool) -> Result<Decimal, Error> {
    let shown = shown_by(read.iter().map(|column| column.0)).map_err(|[first, other]| {
        files
            .says(other, say!("has another mark than {} on {}; ", quoted(&first.text), files.place(first.place)) + CURE)
    })?;
    let open = Vec::from_iter(read.iter().filter(|column| column.0.has_marks()));
    // Files with commas between their cells and files without may come from two countries.
    let are_unlike = files.sheets.iter().any(|sheet| sheet.favours_point != files.sheets[0].favours_point);
    if let Some(found) = open.iter().find_map(|column| column.0.first(Traits::TWOFOLD)).filter(|_| are_unlike) {
        return Err(files.says(found, say!("is ambiguous, since the files have different delimiters; ") + CURE).into());
    } else if shown.is_some() || open.is_empty() {
        return Ok(shown.unwrap_or_default());
    }
    // The columns that are not read may show it, in the first rows.
    let (sheet, mut unread) = (&files.sheets[0], Vec::new());
    for cells in sheet.sample(false) {
        let mut survey = Survey::default();
        cells.iter().for_each(|cell| survey.add_value((0, 0), cell));
        unread.extend(Some(survey).filter(|survey| !survey.has(Traits::STRING | Traits::CODE)));
    }
    let shown = shown_by(unread.iter()).unwrap_or(None);
    // Or a column suggests it: `1.234` is a fraction where commas separate the cells, and `1,234` is no integer's fraction.
    let suggested = |&(column, is_integer): &(&Survey, bool)| match column.has(Traits::BY_COMMA) {
        false => sheet.favours_point,
        true => is_integer && column.only_by(Decimal::Comma).is_none() && column.has(Traits::FRACTIONAL),
    };
    let is_settled = |column: &&&_| if suggested(column) { shown != Some(Decimal::Comma) } else { shown.is_some() };
    match open.iter().find(|column| !is_settled(column)).and_then(|it| it.0.first(Traits::BY_POINT | Traits::BY_COMMA))
    {
        Some(_)
            if must_ascend
                && shown.is_none()
                && read[0].0.has_marks()
                && let Some(mark) = shown_by_order(files) =>
        {
            Ok(mark)
        }
        Some(found) => {
            Err(files.says(found, say!("is ambiguous; ") + CURE + ", or for a value that is text, :str").into())
        }
        None => Ok(shown.unwrap_or_default()),
    }
}
