//! Settling the decimal mark, which belongs to the whole file.

use super::column::Survey;
use super::traits::Traits;
use crate::error::Fault;
use crate::options::Decimal;
use crate::rows::{Files, Found, Place};

const CURE: &str = "pass --decimal point if the decimal mark is \".\", or --decimal comma";

impl Survey {
    /// Whether all its cells are numbers under one mark, and not all addresses as `255.255.255.128` is.
    pub fn is_numeric(&self) -> bool {
        let is_dotted = |it: Traits| {
            it.intersects(Traits::BY_POINT | Traits::BY_COMMA | Traits::TWOFOLD) && !it.contains(Traits::ADDRESS)
        };
        !self.has(Traits::TEXT)
            && !(self.has(Traits::BY_POINT) && self.has(Traits::BY_COMMA))
            && self.find(is_dotted).is_some()
    }

    /// The mark that it shows, and the first cell that shows it. A comma in a few cells may be that of a list.
    fn shown(&self) -> Option<(Decimal, &Found)> {
        let commas = self.count(|it| it.intersects(Traits::BY_COMMA | Traits::TWOFOLD_COMMA));
        let is_sure = self.has(Traits::SURE_COMMA) || 2 * commas > self.count(|it| it.contains(Traits::NUMBER));
        let by_comma = self.first(Traits::BY_COMMA).filter(|_| is_sure).map(|found| (Decimal::Comma, found));
        self.first(Traits::BY_POINT).map(|found| (Decimal::Point, found)).or(by_comma).filter(|_| self.is_numeric())
    }
}

/// The one mark that these columns show, if any does.
fn shown_by<'a>(columns: impl Iterator<Item = &'a Survey>) -> Result<Option<Decimal>, [&'a Found; 2]> {
    let mut shown = columns.filter_map(Survey::shown);
    let Some((mark, first)) = shown.next() else { return Ok(None) };
    shown.find(|other| other.0 != mark).map_or(Ok(Some(mark)), |other| Err([first, other.1]))
}

/// The mark of the file whose columns of numbers are `read`. Each comes with the mark that it suggests, if no cell shows one.
pub fn settle(files: &Files, read: &[(&Survey, Option<Decimal>)]) -> Result<Decimal, Fault> {
    let both = |[first, other]: [&Found; 2]| {
        files.says(
            other,
            &format!(
                "has another decimal mark than {} on {}; {CURE}",
                crate::error::quoted(&first.text),
                files.place(first.place)
            ),
        )
    };
    if let Some(mark) = shown_by(read.iter().map(|column| column.0)).map_err(both)? {
        return Ok(mark);
    }
    let open = read.iter().filter(|(column, _)| column.is_numeric());
    let open = Vec::from_iter(
        open.filter_map(|(column, lean)| Some((column.first(Traits::TWOFOLD | Traits::BY_COMMA)?, *lean))),
    );
    let Some(&(_, lean)) = open.first() else { return Ok(Decimal::Point) };

    // The columns that are not read may show it, in the first rows.
    let (sample, sheet) = (files.first().sample(), files.first());
    let mut unread = Vec::from_iter(sheet.names.all.iter().map(|_| Survey::default()));
    sample
        .iter()
        .for_each(|row| unread.iter_mut().zip(row).for_each(|(survey, cell)| survey.add_value(Place::default(), cell)));
    sheet.used.iter().for_each(|&column| unread[column] = Survey::default());
    let shown = shown_by(unread.iter().filter(|survey| !survey.has(Traits::STRING | Traits::CODE))).ok().flatten();
    let mark = shown.or(lean).or(open.iter().find_map(|column| column.1));
    match open.iter().find(|(_, lean)| mark.is_none() || lean.is_some() && *lean != mark || lean.is_none() && shown.is_none() && sheet.favours_point) {
        Some((found, _)) => Err(files.says(found, &format!("is ambiguous: its mark may start a fraction, or separate thousands or a list; {CURE}; or give a --value the type :str"))),
        None => Ok(mark.unwrap_or_default()),
    }
}

impl Survey {
    /// Whether some cell is written as a float under this mark, and whether some value is then no integer.
    pub fn floats(&self, decimal: Decimal, among: impl Fn(Traits) -> bool) -> (bool, bool) {
        let twofold = if decimal == Decimal::Point { Traits::TWOFOLD_POINT } else { Traits::TWOFOLD_COMMA };
        let any = |test: &dyn Fn(Traits) -> bool| self.find(|it| among(it) && test(it)).is_some();
        (
            any(&|it| it.intersects(Traits::REAL | twofold)),
            any(&|it| it.contains(Traits::FRACTIONAL) || it.contains(twofold | Traits::THOUSANDTHS)),
        )
    }
}
