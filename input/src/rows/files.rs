//! The sheets of one file or several as one table, and a pass over its rows on every core.

use super::names::folded;
use super::tally::{Oddity, Tally};
use super::{Frame, PIECE, Piece, Sheet, text};
use crate::cell::Cell;
use crate::error::{Fault, Note, Weight, quoted};
use crate::options::{Format, ReadOptions};
use crate::schema::SourceType;
use crate::source::Source;
use crate::spill::Workspace;
use foldhash::HashSet;
use rayon::prelude::*;

/// Where a row is.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Place {
    file: usize,
    spot: usize,
}

/// A cell that a message may name.
#[derive(Clone)]
pub struct Found {
    pub place: Place,
    pub text: String,
}

pub struct Files<'a> {
    /// At least one, each with its file if it has one.
    sheets: Vec<(Option<&'a Source>, Sheet<'a>)>,
    /// Whether messages have to say which file they are about.
    are_several: bool,
    skips_empty: bool,
    pub work: Workspace<'a>,
}

impl<'a> Files<'a> {
    pub fn open(sources: &'a [Source], options: &ReadOptions, work: Workspace<'a>) -> Result<Self, Fault> {
        let (mut options, mut failed) = (options.clone(), Vec::new());
        let mut files =
            Self { sheets: Vec::new(), are_several: sources.len() > 1, skips_empty: options.skip_empty, work };
        for source in sources {
            match Sheet::open(source, &options) {
                Ok(Some(sheet)) => {
                    // The others have their key where the first was found to have it.
                    options.column = options.column.or(sheet.rivals.as_ref().map(|_| sheet.names.flag(sheet.used[0])));
                    files.sheets.push((Some(source), sheet));
                }
                Ok(None) => {}
                Err(why) => failed.push((source, why)),
            }
        }
        let header = files.sheets.iter().map(|(_, sheet)| &sheet.names).find(|names| names.get(0).is_some());
        for (source, why) in failed {
            if source.format != Some(Format::Text) || !header.is_some_and(|names| text::is_only_header(source, names)) {
                return Err(files.about(Some(source), source.check().err().unwrap_or(why)));
            }
        }
        if files.sheets.is_empty() {
            return Err("it is empty, or has no rows; an index needs at least one key".into());
        }
        files.check_names().map(|()| files)
    }

    pub fn of_frame(frame: Frame<'a>, options: &ReadOptions, work: Workspace<'a>) -> Result<Self, Fault> {
        Ok(Self {
            sheets: vec![(None, frame.sheet(options)?)],
            are_several: false,
            skips_empty: options.skip_empty,
            work,
        })
    }

    /// Fails if a column that is read has one name in one file, and another in another.
    fn check_names(&self) -> Result<(), Fault> {
        let mut named = self.sheets.iter().filter(|(_, sheet)| sheet.names.get(sheet.used[0]).is_some());
        let Some((Some(first_source), first)) = named.next() else { return Ok(()) };
        for (source, sheet) in named {
            for (&its_column, &column) in first.used.iter().zip(&sheet.used) {
                let (Some(expected), Some(name)) = (first.names.get(its_column), sheet.names.get(column)) else {
                    continue;
                };
                let are_sure = !first.names.are_doubtful && !sheet.names.are_doubtful;
                if folded(expected) != folded(name) && (are_sure || sheet.names.find(expected).is_ok()) {
                    let (number, name, expected, other) =
                        (column + 1, quoted(name), quoted(expected), &first_source.name);
                    let cure = "choose the columns by name, or give them the same names";
                    return Err(
                        self.about(*source, format!("column {number} is {name}, but {expected} in {other}; {cure}"))
                    );
                }
            }
        }
        Ok(())
    }

    /// The sheet whose names and guesses stand for all.
    pub fn first(&self) -> &Sheet<'a> {
        &self.sheets[0].1
    }

    /// The type of the column that is read in this position: the key, any end, and the values.
    pub fn source_type(&self, position: usize) -> Result<SourceType, Fault> {
        let own = |sheet: &Sheet| sheet.types[sheet.used[position]].clone().unwrap_or_default();
        self.sheets[1..].iter().try_fold(own(self.first()), |all, (source, sheet)| {
            let (label, cure) = (|| sheet.names.label(sheet.used[position]), "save the files alike");
            let fault =
                || self.about(*source, format!("column {} has another type than in the files before; {cure}", label()));
            all.joined(own(sheet)).ok_or_else(fault)
        })
    }

    /// A text about a file, with the file's name if there are several.
    fn about(&self, source: Option<&Source>, text: String) -> String {
        source.filter(|_| self.are_several).map_or(String::new(), |source| format!("{}, ", source.name)) + &text
    }

    /// Where a row is, for people.
    pub fn place(&self, Place { file, spot }: Place) -> String {
        self.about(self.sheets[file].0, self.sheets[file].1.rows.place(spot))
    }

    /// A cell's place and text, and then `what`.
    pub fn says(&self, found: &Found, what: &str) -> Fault {
        format!("{}: {} {what}", self.place(found.place), quoted(&found.text))
    }

    /// Goes through all rows, a piece to a core. Each piece gets a state from `start`, `add` gives that state each row's
    /// used cells, and `commit` takes the states in the rows' order. Gives a tally for each file.
    pub fn scan<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, Place, &[Cell]) -> Result<(), Fault> + Sync,
        mut commit: impl FnMut(T) -> Result<(), Fault> + Send,
    ) -> Result<Vec<Tally>, Fault> {
        let mut pieces = self.sheets.iter().enumerate().flat_map(|(file, (_, sheet))| {
            let pieces = sheet.rows.pieces(&sheet.used).unwrap_or_else(|why| Box::new([Err(why)].into_iter()));
            pieces.map(move |piece| (file, piece))
        });
        let go_through = |(file, piece): (usize, Result<Piece, Fault>)| {
            let ((source, sheet), mut state, mut tally, mut own) =
                (&self.sheets[file], start(), Tally::default(), Tally::default());
            let mut visit = |spot, cells: &[Cell]| {
                if self.skips_empty && cells[0].is_missing() {
                    own.add(Oddity::NoKey, true, spot);
                    return Ok(true);
                }
                own.rows += 1;
                add(&mut state, Place { file, spot }, cells)
                    .map(|()| true)
                    .map_err(|why| format!("{}: {why}", sheet.rows.place(spot)))
            };
            piece.and_then(|piece| piece(&mut tally, &mut visit)).map_err(|why| self.about(*source, why))?;
            tally.append(own);
            Ok((file, state, tally))
        };
        let total = self.sources().map(|source| source.len as usize / PIECE + 1).sum::<usize>().max(1);
        let (mut tallies, mut count) = (vec![Tally::default(); self.sheets.len()], 0);
        let (mut waiting, mut done, wave) =
            (Vec::new(), Vec::<Result<(usize, T, Tally), Fault>>::new(), 4 * rayon::current_num_threads());
        // One thread commits the last wave of pieces and cuts the next, while the others go through this one.
        let scanned = loop {
            let is_last = waiting.is_empty() && count > 0;
            let commit_and_cut = || {
                for result in done {
                    let (file, state, tally) = result?;
                    commit(state).map(|()| tallies[file].append(tally))?;
                }
                Ok(Vec::from_iter(pieces.by_ref().take(wave)))
            };
            match rayon::join(commit_and_cut, || waiting.into_par_iter().map(go_through).collect()) {
                (Ok(next), results) if !is_last => (waiting, done, count) = (next, results, count + wave),
                (ended, _) => break ended,
            }
            self.work.progress.iter().for_each(|report| report(count.min(total), total));
        };
        // A file that changed may have caused any fault.
        self.sources().try_for_each(|source| source.check().map_err(|why| self.about(Some(source), why)))?;
        scanned.map(|_| tallies)
    }

    fn sources(&self) -> impl Iterator<Item = &'a Source> {
        self.sheets.iter().filter_map(|(source, _)| *source)
    }

    /// The key's cell in the row at `position`, among those that are read. It takes a pass.
    pub fn key_at(&self, position: usize) -> Found {
        let (mut before, mut found) = (0, Found { place: Place::default(), text: String::new() });
        let add =
            |rows: &mut Vec<_>, place, cells: &[Cell]| Ok(rows.push(Found { place, text: cells[0].text().into() }));
        let _ = self.scan(Vec::new, add, |rows| match rows.get(position - before) {
            Some(row) => Err((found = row.clone(), Fault::new()).1),
            None => Ok(before += rows.len()),
        });
        found
    }

    /// Whether any cell of the last row, in any column, passes `test`. It takes a pass.
    pub fn last_row_has(&self, test: impl Fn(&str) -> bool) -> bool {
        let (mut has_it, sheet) = (false, &self.sheets[self.sheets.len() - 1].1);
        let _ = sheet.each_row(&mut |_, row| Ok((has_it = row.iter().any(|cell| test(&cell.text())), true).1));
        has_it
    }

    /// The formats, for people.
    pub fn format(&self) -> String {
        let mut seen = HashSet::default();
        let formats = self.sheets.iter().map(|(_, sheet)| &*sheet.format).filter(|format| seen.insert(*format));
        formats.collect::<Vec<_>>().join(" and ")
    }

    /// What was skipped or assumed. A note that several files share is given for the first.
    pub fn notes(&self, tallies: &[Tally]) -> Result<Vec<Note>, Fault> {
        let (mut notes, mut seen) = (Vec::new(), HashSet::default());
        for ((source, sheet), tally) in self.sheets.iter().zip(tallies) {
            let (cut, first) = tally.of(Oddity::Cut);
            if cut > 0 && !text::is_nearly_all(cut, tally.rows) {
                return Err(self.about(*source, format!("{}: its # {}", sheet.rows.place(first), text::MAY_BE_COMMENT)));
            }
            let counted = tally.notes(|spot| sheet.rows.place(spot)).map(|text| Weight::Guess.note(text));
            let own = sheet.notes.iter().cloned().chain(counted).filter(|note| seen.insert(note.text.clone()));
            notes.extend(own.map(|note| Note { text: self.about(*source, note.text), ..note }));
        }
        Ok(notes)
    }
}
