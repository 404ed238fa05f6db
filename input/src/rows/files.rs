//! The sheets of one file or several as one table, and a pass over its rows on every core.

use super::names::folded;
use super::{Frame, Opened, Piece, Sheet, Sink, Tally, open, piece_size};
use crate::cell::Cell;
use crate::error::{Error, Note, Weight, quoted};
use crate::message::Message;
use crate::options::ReadOptions;
use crate::source::Source;
use foldhash::HashSet;
use rayon::prelude::*;
use rmi_opt_table::SourceType;
use rmi_opt_table::Workspace;

/// Where a row is: its sheet, and its spot there.
pub type Place = (usize, usize);

/// A cell that a message may name.
#[derive(Clone, Default)]
pub struct Found {
    pub place: Place,
    pub text: String,
}

pub struct Files<'a> {
    /// At least one.
    pub sheets: Vec<Sheet<'a>>,
    /// What a message about each sheet starts with: its file's name, if there are several.
    prefixes: Vec<String>,
    sources: &'a [Source],
    options: ReadOptions,
    pub work: Workspace<'a>,
}

impl<'a> Files<'a> {
    pub fn open(sources: &'a [Source], options: &ReadOptions, work: Workspace<'a>) -> Result<Self, Error> {
        let (mut options, mut headers) = (options.clone(), Vec::new());
        let (mut sheets, mut prefixes) = (Vec::new(), Vec::new());
        for source in sources {
            let prefix = if sources.len() > 1 { format!("{}, ", source.name) } else { String::new() };
            match open(source, &options).map_err(|why| source.check().err().unwrap_or(why).at(&prefix))? {
                Opened::NoRows(header) => headers.push((prefix, header)),
                Opened::Sheet(sheet) => {
                    // The others have their key where the first was found to have it.
                    options.column = options.column.or(sheet.rivals.as_ref().map(|_| sheet.names.flag(sheet.used[0])));
                    sheets.push(sheet);
                    prefixes.push(prefix);
                }
            }
        }
        // A file may have no rows, if it holds no more than the header of the others.
        let known = HashSet::from_iter(sheets.iter().map(|sheet| folded(&sheet.names.all.join(" "))));
        if let Some((prefix, line)) = headers.iter().find(|it| !it.1.is_empty() && !known.contains(&folded(&it.1))) {
            let line = quoted(line);
            return Err(say!(
                "{}it has no keys: down to {}, nothing is one; check the file and `--column`",
                prefix,
                line
            )
            .into());
        } else if sheets.is_empty() {
            return Err("it is empty, or has no rows; an index needs at least one key".into());
        }
        let files = Self { sheets, prefixes, sources, options, work };
        files.check_names().map(|()| files)
    }

    pub fn of_frame(frame: Frame<'a>, options: &ReadOptions, work: Workspace<'a>) -> Result<Self, Error> {
        let (sheets, prefixes) = (vec![frame.sheet(options)?], vec![String::new()]);
        Ok(Self { sheets, prefixes, sources: &[], options: options.clone(), work })
    }

    /// Fails if a column that is read has one name in one file, and another in another.
    fn check_names(&self) -> Result<(), Error> {
        let mut named = self.sheets.iter().zip(&self.prefixes).filter(|it| it.0.names.all.concat() != "");
        let Some((first, _)) = named.next() else { return Ok(()) };
        for (Sheet { names, used, .. }, prefix) in named {
            for (expected, &column) in first.used.iter().map(|&column| &first.names.all[column]).zip(used) {
                let are_sure = !first.names.are_doubtful && !names.are_doubtful || names.find(expected).is_ok();
                if are_sure && folded(expected) != folded(&names.all[column]) {
                    return Err(format!(
                        "{prefix}column {} is not {} as in the files before; choose columns by name, or rename it",
                        names.listed([column]),
                        quoted(expected)
                    )
                    .into());
                }
            }
        }
        Ok(())
    }

    /// The type of the column that is read in this position: the key, any end, the values, and the groups.
    pub fn source_type(&self, position: usize) -> Result<SourceType, Error> {
        let types = self.sheets.iter().map(|sheet| sheet.types[sheet.used[position]].clone().ok());
        types.reduce(|all, next| all?.joined(next?)).flatten().ok_or_else(|| {
            let column = self.sheets[0].names.label(self.sheets[0].used[position]);
            format!("column {column} has durations in one unit in some files only; save the files alike").into()
        })
    }

    /// Where a row is, for people.
    pub fn place(&self, (sheet, spot): Place) -> String {
        self.prefixes[sheet].clone() + &self.sheets[sheet].rows.place(spot)
    }

    /// A cell's place and text, and then `what`.
    pub fn says(&self, found: &Found, what: impl Into<Message>) -> Message {
        say!("{}: {} ", self.place(found.place), quoted(&found.text)) + what
    }

    /// A note whose text starts with a file's prefix, as a [place](Self::place) does.
    pub fn about_one(&self, weight: Weight, text: Message) -> Note {
        Note { text, weight, names_its_file: self.sources.len() > 1 }
    }

    /// Goes through all rows, a piece to a core. Each piece gets a state from `start`, `add` gives that state each row's
    /// used cells, and `commit` takes the states in the rows' order. Gives a tally for each sheet.
    pub fn scan<T: Send>(
        &self,
        start: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, Place, &[Cell]) -> Result<(), Error> + Sync,
        mut commit: impl FnMut(T) -> Result<(), Error> + Send,
    ) -> Result<Vec<Tally>, Error> {
        let mut pieces = self.sheets.iter().enumerate().flat_map(|(at, sheet)| {
            let pieces = sheet.rows.pieces(&sheet.used).unwrap_or_else(|why| Box::new([Err(why)].into_iter()));
            pieces.map(move |piece| (at, piece))
        });
        let go_through = |(at, piece): (usize, Result<Piece, Error>)| -> Result<_, Error> {
            let (mut state, piece) = (start(), piece.map_err(|why| why.at(&self.prefixes[at]))?);
            let take = &mut |spot, cells: &[Cell]| add(&mut state, (at, spot), cells);
            let mut sink = Sink { take, options: &self.options, tally: Tally::default() };
            piece(&mut sink).map_err(|(spot, why)| why.at(self.place((at, spot)) + ": "))?;
            Ok((at, sink.tally, state))
        };
        let total = 1 + self.sources.iter().map(|source| source.len as usize / piece_size(1) + 1).sum::<usize>();
        let (mut tallies, wave) = (vec![Tally::default(); self.sheets.len()], 8 * rayon::current_num_threads());
        let (mut waiting, mut done, mut count) = (Vec::from_iter(pieces.by_ref().take(wave)), Vec::new(), 0);
        let mut commit_all = |done: Vec<Result<(usize, Tally, T), Error>>| {
            done.into_iter().try_for_each(|result| {
                let (at, tally, state) = result?;
                tallies[at].rows += tally.rows;
                tally.oddities.into_iter().for_each(|oddity| tallies[at].add(oddity));
                commit(state)
            })
        };
        // One thread commits the last wave of pieces and another cuts the next, while the others go through this one.
        let scanned = loop {
            let cut = || Vec::from_iter(pieces.by_ref().take(wave));
            let read = || rayon::join(cut, || waiting.into_par_iter().map(go_through).collect::<Vec<_>>());
            match rayon::join(|| commit_all(done), read) {
                (Ok(()), (next, results)) if !results.is_empty() => {
                    (waiting, done, count) = (next, results, count + wave)
                }
                (ended, _) => break ended,
            }
            self.work.progress.iter().for_each(|report| report(count.min(total), total));
        };
        // A file that changed may have caused any fault.
        self.sources.iter().try_for_each(Source::check).and(scanned).map(|()| tallies)
    }

    /// The key's cell in the table's row at `position`. Finding the cell takes a pass.
    pub fn key_at(&self, position: usize) -> Found {
        let (mut before, mut found) = (0, None);
        let add = |rows: &mut Vec<_>, place, cells: &[Cell]| {
            rows.push(Found { place, text: cells[0].text().into() });
            Ok(())
        };
        let _ = self.scan(Vec::new, add, |rows| {
            (found, before) = (rows.get(position - before).cloned(), before + rows.len());
            if found.is_some() { Err("".into()) } else { Ok(()) }
        });
        found.unwrap_or_default()
    }

    /// What was skipped or assumed. A note that several files share is given for the first.
    pub fn notes(&self, tallies: &[Tally]) -> Vec<Note> {
        let (mut notes, mut seen) = (Vec::new(), HashSet::default());
        for ((sheet, prefix), tally) in self.sheets.iter().zip(&self.prefixes).zip(tallies) {
            let counted = |&(words, count, spot)| format!("{words}: {count}, from {}", sheet.rows.place(spot));
            let all =
                sheet.notes.iter().cloned().chain(tally.oddities.iter().map(|it| Weight::Guess.note(counted(it))));
            let new = all.filter(|note| seen.insert(note.text.clone()));
            notes.extend(new.map(|note| self.about_one(note.weight, say!("{}", prefix) + note.text)));
        }
        notes
    }
}
