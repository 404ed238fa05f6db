//! JSON: an array, or JSON Lines. A row is a number or a string, a list of them, or an object.
//!
//! serde_json finds where each value ends, and the value's text is taken as it stands, so no number is rounded.

use super::names::{LISTED, Names};
use super::{Opened, Piece, Pieces, RowFault, Rows, SAMPLE, Sheet, Sink, piece_size};
use crate::cell::{Cell, Form};
use crate::error::{Error, Note, Weight, quoted};
use crate::options::ReadOptions;
use foldhash::{HashMap, HashSet};
use rmi_opt_table::SourceType;

/// Objects within objects are gone through down to this many levels. A deeper one is one value.
const MAX_DEPTH: usize = 16;

fn invalid(error: serde_json::Error) -> Error {
    say!("it is not valid JSON ({}); correct it, or check `--format` and `--encoding`", error).into()
}

/// The values of a whole file, up to and with one that is not valid.
fn top_level(text: &[u8]) -> impl Iterator<Item = Result<&[u8], Error>> + Send {
    let mut stream = serde_json::Deserializer::from_slice(text).into_iter::<serde::de::IgnoredAny>();
    std::iter::from_fn(move || {
        let start = stream.byte_offset();
        Some(stream.next()?.map(|_| text[start..stream.byte_offset()].trim_ascii_start()).map_err(invalid))
    })
}

/// The elements of a valid array, or the names and the values of a valid object by turns.
fn children(parent: &[u8]) -> impl Iterator<Item = &[u8]> + Send {
    let mut rest = &parent[1..parent.len() - 1];
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(|byte| !b",: \t\r\n".contains(byte))?..];
        rest.split_off(..top_level(rest).next()?.ok()?.len())
    })
}

/// A value as a cell. An array or an object is text.
fn cell(value: &[u8]) -> Result<Cell<'_>, Error> {
    Ok(match value {
        b"null" => Cell::default(),
        [b'"', inside @ .., _] if !inside.contains(&b'\\') => Form::String.of(inside),
        [b'"', ..] => Form::String.of(serde_json::from_slice::<String>(value).map_err(invalid)?.into_bytes()),
        [b'-' | b'0'..=b'9', ..] => Form::Numeral.of(value),
        _ => Form::String.of(value),
    })
}

/// Is given a field's path, its depth, its text, and whether its own fields follow.
type OfField<'a, 'b> = &'b mut dyn FnMut(&str, usize, &'a [u8], bool) -> Result<(), Error>;

/// Visits a row and all within it. A path is as `outer.inner`. A list's cells are named by their numbers from 1.
fn fields<'a>(path: &mut String, text: &'a [u8], depth: usize, visit: OfField<'a, '_>) -> Result<(), Error> {
    let (is_object, len) = (text[0] == b'{' && depth < MAX_DEPTH, path.len());
    let is_open = is_object || text[0] == b'[' && depth == 0;
    visit(path, depth, text, is_open)?;
    let mut inside = is_open.then(|| children(text)).into_iter().flatten().zip(1..);
    while let Some((mut value, number)) = inside.next() {
        path.truncate(len);
        path.extend((depth > 0).then_some('.'));
        match is_object.then(|| inside.next()).flatten() {
            Some((next, _)) => *path += &cell(std::mem::replace(&mut value, next))?.written(),
            None => *path += &u32::to_string(&number),
        }
        fields(path, value, depth + 1, visit)?;
    }
    Ok(())
}

struct Json<'a> {
    text: &'a [u8],
    /// The array of the rows. Without one, each top-level value is a row.
    array: Option<&'a [u8]>,
    names: Vec<String>,
}

pub fn open<'a>(text: &'a [u8], options: &ReadOptions) -> Result<Opened<'a>, Error> {
    let (mut json, mut values) = (Json { text, array: None, names: Vec::new() }, top_level(text));
    let (mut options, mut notes) = (options.clone(), Vec::new());
    match (values.next().transpose()?, values.next()) {
        (Some(only @ [b'[', ..]), None) => json.array = Some(only),
        (Some(only @ [b'{', ..]), None) => notes.extend(json.find_rows(only, &mut options)?),
        _ => {}
    }
    let mut names = json.columns(SAMPLE)?;
    if options.column.iter().chain(options.other_columns()).any(|wanted| names.find(wanted).is_err()) {
        names = json.columns(usize::MAX)?;
    }
    if names.all.is_empty() {
        return Ok(Opened::NoRows(String::new()));
    }
    let format = if json.array.is_some() { "JSON" } else { "JSON Lines" };
    let (types, json) = (vec![Ok(SourceType::Untyped); names.all.len()], Json { names: names.all.clone(), ..json });
    Sheet { notes, ..Sheet::new(json, names, types, format.into()) }.using(&options).map(Opened::Sheet)
}

/// What is left of a column's name, if that starts with the path of an array.
fn within<'a>(array: &str, name: &'a str) -> Option<&'a str> {
    name.strip_prefix(array).and_then(|rest| if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') })
}

impl<'a> Json<'a> {
    /// Chooses the array that `--column` names, or else the only one that has the key. If none has, the object is a row.
    /// Takes the array's path off the columns in `options`.
    fn find_rows(&mut self, object: &'a [u8], options: &mut ReadOptions) -> Result<Option<Note>, Error> {
        let mut arrays = Vec::new();
        fields(&mut String::new(), object, 0, &mut |path, _, text, _| {
            let rows = Json { array: Some(text), names: Vec::new(), ..*self };
            let claim = match &options.column {
                _ if text[0] != b'[' => return Ok(()),
                Some(name) if within(path, name).is_some() => 3,
                Some(name) => 2 * u8::from(rows.columns(SAMPLE)?.find(name).is_ok()),
                None => 1 + u8::from(children(text).next().is_some()),
            };
            arrays.push((claim, path.to_string(), text));
            Ok(())
        })?;
        arrays.sort_by_key(|array| std::cmp::Reverse(array.0));
        let listed = |from| Vec::from_iter(arrays[from..].iter().take(LISTED).map(|it| quoted(&it.1))).join(", ");
        let (path, text) = match &arrays[..] {
            [] => return Ok(None),
            [(0, ..), ..] => {
                return Ok(Some(Weight::Doubt.note(format!("took no rows from the arrays {}", listed(0)))));
            }
            [(2, ..), (2, ..), ..] => {
                return Err(say!("it has several arrays ({}); name one with `--column ARRAY.FIELD`", listed(0)).into());
            }
            [(_, path, text), ..] => (path, *text),
        };
        self.array = Some(text);
        let (names, end) = (self.columns(SAMPLE)?, options.end.iter_mut().map(|end| &mut end.column));
        for name in options.column.iter_mut().chain(end).chain(options.values.iter_mut().map(|it| &mut it.column)) {
            *name = within(path, name).filter(|_| names.find(name).is_err()).unwrap_or(name).into();
        }
        let took = format!("took the array {} for the rows", quoted(path));
        Ok(Some(match arrays.len() {
            1 => if arrays[0].0 == 3 { Weight::Settled } else { Weight::Guess }.note(took),
            _ => Weight::Doubt.note(format!("{took}, and none from the arrays {}", listed(1))),
        }))
    }

    fn rows(&self) -> Box<dyn Iterator<Item = Result<&'a [u8], Error>> + Send + 'a> {
        self.array.map_or_else(|| Box::new(top_level(self.text)) as _, |array| Box::new(children(array).map(Ok)) as _)
    }

    /// The fields of so many rows, in the order that they first come.
    fn columns(&self, rows: usize) -> Result<Names, Error> {
        let (mut names, mut known) = (Vec::new(), HashSet::default());
        for row in self.rows().take(rows) {
            fields(&mut String::new(), row?, 0, &mut |path, _, _, is_open| {
                let is_new = !is_open && !known.contains(path) && known.insert(path.to_string());
                names.extend(is_new.then(|| path.into()));
                Ok(())
            })?;
        }
        Ok(Names::new(names))
    }

    /// `width` is the length that each row has to have, if the rows are lists and more than their first cell is wanted.
    fn visit(&self, rows: Vec<&[u8]>, wanted: &[usize], width: Option<usize>, sink: &mut Sink) -> Result<(), RowFault> {
        let mut positions = HashMap::<&str, Vec<usize>>::default();
        wanted.iter().enumerate().for_each(|(at, &column)| positions.entry(&self.names[column]).or_default().push(at));
        for row in rows {
            let (spot, mut cells) = (row.as_ptr().addr() - self.text.as_ptr().addr(), vec![None; wanted.len()]);
            let mut take = |path: &str, depth, text, is_open: bool| -> Result<(), Error> {
                for &at in positions.get(path).filter(|_| depth > 0 || !is_open).into_iter().flatten() {
                    if cells[at].replace(cell(text)?).is_some() {
                        return Err(format!("it has the field {} twice; remove one", quoted(path)).into());
                    }
                }
                Ok(())
            };
            fields(&mut String::new(), row, 0, &mut take).map_err(|why| (spot, why))?;
            let own = width.filter(|_| row[0] == b'[').map(|width| (children(row).count(), width));
            if let Some((own, width)) = own.filter(|(own, width)| own != width) {
                return Err((
                    spot,
                    format!("its list has {own} values, not {width}; give it one for each column").into(),
                ));
            }
            sink.row(spot, &Vec::from_iter(cells.into_iter().map(Option::unwrap_or_default)))?;
        }
        Ok(())
    }
}

impl Rows for Json<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Error> {
        let first = self.rows().next().transpose()?.filter(|row| row[0] == b'[' && wanted != [0]);
        let (mut rows, width) = (self.rows(), first.map(|list| children(list).count()));
        let mut next = move || -> Result<Option<Piece>, Error> {
            let (mut piece, mut len) = (Vec::new(), 0);
            while len < piece_size(wanted.len())
                && let Some(row) = rows.next().transpose()?
            {
                piece.push(row);
                len += row.len();
            }
            Ok((len > 0).then(|| Box::new(move |sink: &mut Sink| self.visit(piece, wanted, width, sink)) as _))
        };
        Ok(Box::new(std::iter::from_fn(move || next().transpose())))
    }

    /// An array is often all on one line, so a row that does not start its line is placed within it.
    fn place(&self, spot: usize) -> String {
        let line = 1 + memchr::memchr_iter(b'\n', &self.text[..spot]).count();
        let before = self.text[..spot].rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        if before.trim_ascii().is_empty() {
            format!("line {line}")
        } else {
            format!("line {line}, byte {}", before.len() + 1)
        }
    }
}
