//! `rmi-opt query`.

mod answer;
mod lines;
mod print;

use super::args::{Flags, TakesOptions};
use super::binding::{joined, read_its_table};
use super::{console, layout, show};
use crate::ask::{Asker, Question};
use crate::options::READING;
use crate::stored::model_file;
use crate::{Error, Result};
use answer::Asking;
use print::Printer;
use rmi_opt_input::{Encoding, Form};
use rmi_opt_runtime::internal::Direction;
use rmi_opt_table::{KeySchema, Kind, SourceType};
use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};

pub const LINES: &str = "\
Keys that are named get a table with headings. Keys on standard input get one
line each, as they come: the key and then its answers, with tabs between, and -
where there is none. A backslash escapes a control character, a backslash and
the value -. An empty line stays empty. A line that is not a key gets no
answers and a warning, and the exit status is then 2.

In a table with groups, each line has the cells of its group and then its key,
with tabs between, unless --group names the group.";

/// So many lines that are not keys get a warning each.
const MOST_WARNINGS: usize = 10;

#[derive(clap::Args)]
pub struct Query {
    /// A file that `train --index` or `--save` wrote
    model: PathBuf,
    /// The table that it was trained on. A file that holds its keys, as an index file does, needs none
    #[arg(allow_negative_numbers = true)]
    data: Option<PathBuf>,
    /// The keys to look up, spelt as the table's are [default: the lines of standard input]
    #[arg(allow_negative_numbers = true, value_name = "KEY")]
    keys: Vec<String>,
    /// Look only in the group with this name; repeat it for each column of `--by`
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    group: Vec<String>,
    /// Give the last row whose key is at most the key asked for, and that row's key
    #[arg(long, group = "direction")]
    floor: bool,
    /// Give the first row whose key is at least the key asked for, and that row's key
    #[arg(long, group = "direction")]
    ceiling: bool,
    /// Give the closer of those two rows, and the floor at a tie
    #[arg(long, group = "direction")]
    nearest: bool,
    /// Give no row whose key is farther away than this: a number, or among times a span such as 90s or 2h
    #[arg(long, requires = "direction", value_name = "SPAN", allow_negative_numbers = true)]
    tolerance: Option<String>,
    /// Pass over the keys that equal the key asked for
    #[arg(long, requires = "direction")]
    strict: bool,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Query {
    const FLAGS: &[&str] = &[READING];
}

impl Query {
    /// What is asked, and the heading of the key that matches, if the question is an as-of one.
    fn question(&self, asker: &Asker) -> Result<(Question, Option<&'static str>)> {
        let (direction, heading) = match self {
            Self { floor: true, .. } => (Direction::Floor, "floor"),
            Self { ceiling: true, .. } => (Direction::Ceiling, "ceiling"),
            Self { nearest: true, .. } => (Direction::Nearest, "nearest"),
            _ => return Ok(Default::default()),
        };
        let tolerance = self.tolerance.as_ref().map(|text| Form::String.of(text.as_bytes()));
        let question = asker.question(direction, self.strict, tolerance.as_ref().map(|cell| (cell, &SourceType::Text)));
        Ok((question.map_err(Error::InvalidOption)?, Some(heading)))
    }
}

pub fn run(args: &Query) -> Result<String> {
    let mut model = model_file::read_or_map(&args.model)?;
    // Where no table is needed, a word that names no file is the first key.
    let is_piped = |path: &PathBuf| path == Path::new("-");
    // A key of text may be the name of any file.
    let may_be_table = |path: &PathBuf| path.exists() && model.schema.key.kind != Kind::Text;
    let is_table = |path: &PathBuf| !model.has_keys() || may_be_table(path) || is_piped(path) && !args.keys.is_empty();
    let (data, first): (Vec<_>, Vec<_>) = args.data.iter().cloned().partition(is_table);
    let words: Vec<_> = first.iter().map(|word| word.to_string_lossy().into()).chain(args.keys.clone()).collect();
    let table = (!data.is_empty()).then(|| read_its_table(&model, &data, &args.options)).transpose()?;
    // A model of bare keys knows no spelling, but the table's text may.
    if let Some(table) = table.as_ref().filter(|_| model.schema.key == KeySchema::default()) {
        model.schema.key = table.data.schema.key.clone();
    }
    let model = joined(model, &args.model, table.as_ref())?;
    let asker = Asker::new(&model, &args.model)?;
    let (question, matched) = args.question(&asker)?;
    let asking = Asking::new(asker, question, &args.group).map_err(Error::InvalidOption)?;
    if asking.has_unknown_group() {
        console::warning(format_args!("the table has no group {:?}, so no key has a row", args.group.join(" ")));
    }
    let printer = Printer { table: &model, by: asking.by(), matched };
    if !words.is_empty() && words != ["-"] {
        named(&words, &asking, &printer, args.json)
    } else if data.iter().any(is_piped) || words.is_empty() && stdin().is_terminal() {
        Err(Error::InvalidOption(
            "no keys to look up; name some, or send them to standard input, one on each line".into(),
        ))
    } else {
        filter(&asking, &printer, args.json, args.options.reading.encoding).map(|()| String::new())
    }
}

fn named(words: &[String], asking: &Asking, printer: &Printer, as_json: bool) -> Result<String> {
    let cells = Vec::from_iter(words.iter().map(|word| Vec::from_iter(asking.cells(word))));
    let asked = Vec::from_iter(cells.iter().map(Vec::as_slice));
    let answers = asking.answers(&asked).into_iter().collect::<Result<Vec<_>, _>>().map_err(Error::InvalidOption)?;
    let answers = asked.iter().zip(&answers);
    if as_json {
        return Ok(show::json(&answers.map(|(cells, answer)| printer.json(cells, Ok(answer))).collect()));
    }
    let cells = |(cells, answer): (&&[&str], _)| {
        let mut line = String::new();
        printer.push_line(&mut line, cells, Some(answer));
        line.split('\t').map(String::from).collect()
    };
    let rows: Vec<_> = [printer.headings()].into_iter().chain(answers.map(cells)).collect();
    Ok(layout::grid(&rows, if printer.table.is_map() { usize::MAX } else { 1 }, None))
}

/// Answers the lines of standard input as they come.
fn filter(asking: &Asking, printer: &Printer, as_json: bool, encoding: Option<Encoding>) -> Result<()> {
    let (mut number, mut faults, mut separator) = (0, 0, "[");
    let unreadable = Error::reading(Path::new("standard input"));
    let mut batches = lines::Batches::of(stdin(), encoding).map_err(&unreadable)?;
    while let Some(text) = batches.next(number + 1).map_err(&unreadable)? {
        let (mut cells, mut ends) = (Vec::new(), vec![0]);
        for line in text.lines() {
            cells.extend(asking.cells(line).map(str::trim));
            ends.push(cells.len());
        }
        let asked = Vec::from_iter(ends.windows(2).map(|ends| &cells[ends[0]..ends[1]]));
        let mut out = String::new();
        for (cells, answer) in asked.iter().zip(asking.answers(&asked)) {
            let is_empty = cells.iter().all(|cell| cell.is_empty());
            number += 1;
            if let (false, Err(why)) = (is_empty, &answer) {
                faults += 1;
                if faults <= MOST_WARNINGS {
                    console::warning(format_args!("line {number}: {why}"));
                }
            }
            match (as_json, is_empty) {
                (false, true) => out.push('\n'),
                (false, false) => {
                    printer.push_line(&mut out, cells, answer.as_ref().ok());
                    out.push('\n');
                }
                (true, true) => {}
                (true, false) => {
                    let object = printer.json(cells, answer.as_ref());
                    out.extend([
                        std::mem::replace(&mut separator, ","),
                        &format!("\n{}", show::json(&object).trim_end()).replace('\n', "\n  "),
                    ]);
                }
            }
        }
        if !console::is_taken(&out)? {
            return Ok(());
        }
    }
    if as_json {
        console::print(if separator == "[" { "[]\n" } else { "\n]\n" })?;
    }
    let why = format!(
        "{} of the {} lines had no key that could be read; spell them as the table's are",
        show::count(faults),
        show::count(number)
    );
    if faults == 0 { Ok(()) } else { Err(Error::InvalidOption(why.into())) }
}
