//! JSON: an array, or JSON Lines. A row is a number or a string, a list of them, or an object.
//!
//! serde_json finds where each value ends, and the value's text is taken as it stands, so no number is rounded.

use super::choose::SAMPLE;
use super::names::{LISTED, Names, folded};
use super::{PIECE, Piece, Pieces, Rows, Sheet, Visit};
use crate::cell::{Cell, Form};
use crate::error::{Fault, Note, Weight, quoted};
use crate::options::ReadOptions;
use crate::schema::SourceType;
use foldhash::{HashMap, HashSet};
use std::borrow::Cow;

/// Objects within objects are gone through down to this many levels. A deeper one is one value.
const MAX_DEPTH: usize = 16;

fn invalid(error: serde_json::Error) -> Fault {
    format!("it is not valid JSON ({error}); correct it, or check --format and --encoding")
}

/// The values of a whole file, up to and with one that is not valid.
fn top_level(text: &[u8]) -> impl Iterator<Item = Result<&[u8], Fault>> + Send {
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

/// What a string in quotes says.
fn unescaped(string: &[u8]) -> Result<Cow<'_, [u8]>, Fault> {
    let inside = &string[1..string.len() - 1];
    let decoded = || serde_json::from_slice::<String>(string).map(|it| it.into_bytes().into()).map_err(invalid);
    if inside.contains(&b'\\') { decoded() } else { Ok(inside.into()) }
}

/// Is given a field's path, its depth, its text, and whether its own fields follow.
type OfField<'a, 'b> = &'b mut dyn FnMut(&str, usize, &'a [u8], bool) -> Result<(), Fault>;

/// Visits a row and all within it. A path is as `outer.inner`. A list's cells are named by their numbers from 1.
fn fields<'a>(path: &mut String, text: &'a [u8], depth: usize, visit: OfField<'a, '_>) -> Result<(), Fault> {
    let (is_object, len) = (text[0] == b'{' && depth < MAX_DEPTH, path.len());
    let is_open = is_object || text[0] == b'[' && depth == 0;
    visit(path, depth, text, is_open)?;
    let mut inside = is_open.then(|| children(text)).into_iter().flatten().zip(1..);
    while let Some((mut value, number)) = inside.next() {
        path.truncate(len);
        path.extend((depth > 0).then_some('.'));
        match is_object.then(|| inside.next()).flatten() {
            Some((next, _)) => *path += &String::from_utf8_lossy(&unescaped(std::mem::replace(&mut value, next))?),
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

pub fn open<'a>(text: &'a [u8], options: &ReadOptions) -> Result<Option<Sheet<'a>>, Fault> {
    let (mut json, mut values) = (Json { text, array: None, names: Vec::new() }, top_level(text));
    let (mut options, mut note) = (options.clone(), None);
    match (values.next().transpose()?, values.next()) {
        (Some(only @ [b'[', ..]), None) => json.array = Some(only),
        (Some(only @ [b'{', ..]), None) => note = json.find_rows(only, &mut options)?,
        _ => {}
    }
    let mut names = json.columns(SAMPLE)?;
    if options.column.iter().chain(options.other_columns()).any(|wanted| names.find(wanted).is_err()) {
        names = json.columns(usize::MAX)?;
    }
    json.names = names.all.clone();
    let (types, format) =
        (vec![Ok(SourceType::Untyped); names.all.len()], if json.array.is_some() { "JSON" } else { "JSON Lines" });
    let sheet = Sheet { notes: Vec::from_iter(note), ..Sheet::new(json, names, types, format.into()) };
    (!sheet.types.is_empty()).then(|| sheet.using(None, &options)).transpose()
}

/// What speaks for a part of an object being the rows, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    Named,
    HasKey,
    /// The object itself has the key's field.
    OneRow,
    Outer,
    Inner,
    Empty,
}

/// What is left of a column's name, if that starts with the path of an array.
fn within<'a>(array: &str, name: &'a str) -> Option<&'a str> {
    name.strip_prefix(array).and_then(|rest| if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') })
}

impl<'a> Json<'a> {
    /// Chooses among the arrays of the file's one object, and takes the array's path off the columns in `options`.
    fn find_rows(&mut self, object: &'a [u8], options: &mut ReadOptions) -> Result<Option<Note>, Fault> {
        let (mut claims, column) = (Vec::new(), options.column.as_deref());
        fields(&mut String::new(), object, 0, &mut |path, depth, text, is_open| {
            let rows = Json { array: Some(text), names: Vec::new(), ..*self };
            let claim = match column {
                Some(name) if text[0] != b'[' && !is_open && folded(path) == folded(name) => Claim::OneRow,
                _ if text[0] != b'[' => return Ok(()),
                Some(name) if within(path, name).is_some() => Claim::Named,
                Some(name) if rows.columns(SAMPLE)?.find(name).is_ok() => Claim::HasKey,
                _ if children(text).next().is_none() => Claim::Empty,
                _ if depth == 1 => Claim::Outer,
                _ => Claim::Inner,
            };
            Ok(claims.push((claim, path.to_string(), text)))
        })?;
        claims.sort_by_key(|claim| claim.0);
        let is_array = |claim: Claim| !matches!(claim, Claim::Empty | Claim::OneRow);
        let listed = |from: usize| {
            Vec::from_iter(claims[from..].iter().filter(|it| is_array(it.0)).take(LISTED).map(|it| quoted(&it.1)))
                .join(", ")
        };
        let [(claim, path, text), others @ ..] = &claims[..] else { return Ok(None) };
        if is_array(*claim) && others.first().is_some_and(|other| other.0 == *claim) {
            return Err(format!(
                "it has several arrays ({}); name that of the rows with --column ARRAY or ARRAY.FIELD",
                listed(0)
            ));
        }
        self.array = (*claim != Claim::OneRow).then_some(text);
        let (names, end) = (self.columns(SAMPLE)?, options.end.iter_mut().map(|end| &mut end.column));
        for name in options.column.iter_mut().chain(end).chain(options.values.iter_mut().map(|it| &mut it.column)) {
            *name = within(path, name).filter(|_| names.find(name).is_err()).unwrap_or(name).into();
        }
        let took = self.array.map_or("took its one object for the rows".into(), |_| {
            format!("took the array {} for the rows", quoted(path))
        });
        Ok(match listed(1) {
            others if !others.is_empty() => {
                Some(Weight::Doubt.note(format!("{took}, and none from the arrays {others}")))
            }
            _ => (is_array(*claim) && *claim != Claim::Named).then(|| Weight::Guess.note(took)),
        })
    }

    fn rows(&self) -> Box<dyn Iterator<Item = Result<&'a [u8], Fault>> + Send + 'a> {
        self.array.map_or_else(|| Box::new(top_level(self.text)) as _, |array| Box::new(children(array).map(Ok)) as _)
    }

    /// The fields of so many rows, in the order that they first come.
    fn columns(&self, rows: usize) -> Result<Names, Fault> {
        let (mut names, mut known) = (Vec::new(), HashSet::default());
        for row in self.rows().take(rows) {
            fields(&mut String::new(), row?, 0, &mut |path, _, _, is_open| {
                Ok(names
                    .extend((!is_open && !known.contains(path) && known.insert(path.to_string())).then(|| path.into())))
            })?;
        }
        Ok(Names::new(names))
    }

    /// `width` is that of the file's first row, if that is a list and more than its first cell is wanted.
    fn visit(&self, rows: Vec<&'a [u8]>, wanted: &[usize], width: Option<usize>, visit: Visit) -> Result<(), Fault> {
        let mut positions = HashMap::<&str, Vec<usize>>::default();
        wanted.iter().enumerate().for_each(|(at, &column)| positions.entry(&self.names[column]).or_default().push(at));
        let (mut cells, mut path) = (vec![None; wanted.len()], String::new());
        for row in rows {
            let (spot, mut own_width) = (row.as_ptr().addr() - self.text.as_ptr().addr(), 0);
            path.clear();
            let mut read = fields(&mut path, row, 0, &mut |path, depth, text, is_open| {
                own_width += usize::from(depth == 1);
                for &at in positions.get(path).filter(|_| depth > 0 || !is_open).into_iter().flatten() {
                    let cell = match text[0] {
                        b'n' => Cell::default(),
                        b'"' => Form::String.of(unescaped(text)?),
                        b'-' | b'0'..=b'9' => Form::Numeral.of(text),
                        _ => Form::String.of(text),
                    };
                    cells[at]
                        .replace(cell)
                        .map_or(Ok(()), |_| Err(format!("it has the field {} twice; remove one", quoted(path))))?;
                }
                Ok(())
            });
            if let Some(width) = width.filter(|&width| row[0] == b'[' && width != own_width) {
                read = Err(format!(
                    "its list has {own_width} values, not {width}; give it one for each column, even if that is null"
                ));
            }
            read.map_err(|why| format!("{}: {why}", self.place(spot)))?;
            if !visit(spot, &Vec::from_iter(cells.iter_mut().map(|cell| cell.take().unwrap_or_default())))? {
                break;
            }
        }
        Ok(())
    }
}

impl Rows for Json<'_> {
    fn pieces<'a>(&'a self, wanted: &'a [usize]) -> Result<Pieces<'a>, Fault> {
        let mut rows = self.rows().peekable();
        let first = rows.peek().and_then(|row| row.clone().ok()).filter(|row| row[0] == b'[' && wanted != [0]);
        let width = first.map(|list| children(list).count());
        Ok(Box::new(std::iter::from_fn(move || {
            let (mut piece, mut len) = (Vec::new(), 0);
            while len < PIECE.max(wanted.len() << 12)
                && let Some(Ok(row)) = rows.next_if(Result::is_ok)
            {
                piece.push(row);
                len += row.len();
            }
            let is_empty = piece.is_empty();
            let piece: Piece = Box::new(move |_, visit| self.visit(piece, wanted, width, visit));
            if is_empty { rows.next()?.err().map(Err) } else { Some(Ok(piece)) }
        })))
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
