//! `rmi-opt query`.

mod answer;
mod filter;
mod lines;
mod log;
mod print;

use super::args::{Flags, TakesOptions};
use super::binding::{joined, read_its_table};
use super::{console, layout, show};
use crate::ask::{Asker, Question};
use crate::options::{Flag, READING};
use crate::stored::model_file;
use crate::{Error, Result};
use answer::Asking;
use clap::Arg;
use log::Log;
use print::Printer;
use rmi_opt_input::Form;
use rmi_opt_runtime::internal::Direction;
use rmi_opt_table::{KeySchema, Kind, SourceType, Table};
use std::io::{IsTerminal, stdin};
use std::path::{Path, PathBuf};

pub const LINES: &str = "\
Keys on the command line get a table of answers. With no keys, each line of
standard input is answered as it comes:

  rmi-opt query geo.rmi < addresses.txt
      Each line is a key. The output has the key and its answers, with tabs
      between. A line that is no key gets a warning, and the exit code is 2.
      In a table with groups, a line has its group's cells before its key,
      with tabs between, unless --group names the group.

  rmi-opt query geo.rmi --column 1 --delimiter space < access.log
      One field of each line is a key. The output has the line, and then its
      answers. Lines that have no key there are counted at the end.

A dash means no answer. A backslash escapes a control character, a backslash,
and a value that is just a dash. An empty line stays empty.

With DATA, --column and --delimiter describe DATA, and not standard input.";

/// The flags that say where a log's lines have their queries.
const OF_LOG: [&str; 3] = ["column", "by", "delimiter"];

#[derive(clap::Args)]
pub struct Query {
    /// An index file, or a model that `train --save` wrote
    model: PathBuf,
    /// The table that the model was trained on. An index file holds its keys, and needs no table
    #[arg(allow_negative_numbers = true)]
    data: Option<PathBuf>,
    /// The keys to look up, spelt as the table's keys are [default: the lines of standard input]
    #[arg(allow_negative_numbers = true, value_name = "KEY")]
    keys: Vec<String>,
    /// Look only in the group with this name. Repeat the flag for each column of groups
    #[arg(long, value_name = "NAME", allow_negative_numbers = true)]
    group: Vec<String>,
    /// Give the last row whose key is at most the query, with that row's key
    #[arg(long, group = "direction")]
    floor: bool,
    /// Give the first row whose key is at least the query, with that row's key
    #[arg(long, group = "direction")]
    ceiling: bool,
    /// Give the closer of the floor and the ceiling. At a tie, give the floor
    #[arg(long, group = "direction")]
    nearest: bool,
    /// Give no row whose key is farther away than this: a number, or among times a span such as 90s or 2h
    #[arg(long, requires = "direction", value_name = "SPAN", allow_negative_numbers = true)]
    tolerance: Option<String>,
    /// Skip the keys that equal the query
    #[arg(long, requires = "direction")]
    strict: bool,
    /// Print a JSON array
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Query {
    const FLAGS: &[&str] = &["by", READING];

    fn adapt(arg: Arg) -> Arg {
        let (help, arg) = match arg.get_id().as_str() {
            "by" => ("The field that names the key's group. Repeat the flag for several", arg.conflicts_with("group")),
            "column" => ("The field that has the key: its number from 1, or its name in the log's header", arg),
            "delimiter" => ("What separates fields: a character, space or tab. By default the first line decides", arg),
            _ => return arg,
        };
        arg.help(help).help_heading("Reading a log")
    }
}

impl Query {
    /// Refuses the flags that have nothing to read.
    fn refuse_unused(&self, has_data: bool, reads_lines: bool) -> Result<()> {
        if has_data {
            return self.options.refuse(|flag| flag.name == "by", "is for a log, and goes with an index file alone");
        }
        let is_for_lines = |flag: &Flag| flag.name == "encoding" || OF_LOG.contains(&flag.name);
        let why = "is for reading a table, and keys are read as the index file's table was";
        self.options.refuse(|flag| !is_for_lines(flag), why)?;
        self.options.refuse(|_| !reads_lines, "is for the lines of standard input, and the keys are named")
    }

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
    let model = model_file::read_or_map(&args.model)?;
    // Where no table is needed, a word that names no file is the first key.
    let is_piped = |path: &PathBuf| path == Path::new("-");
    // A key of text may be the name of any file.
    let may_be_table = |path: &PathBuf| path.exists() && model.schema.key.kind != Kind::Text;
    let is_table = |path: &PathBuf| !model.has_keys() || may_be_table(path) || is_piped(path) && !args.keys.is_empty();
    let (data, first): (Vec<_>, Vec<_>) = args.data.iter().cloned().partition(is_table);
    let words: Vec<_> = first.iter().map(|word| word.to_string_lossy().into()).chain(args.keys.clone()).collect();
    let reads_lines = words.is_empty() || words == ["-"];
    args.refuse_unused(!data.is_empty(), reads_lines)?;
    let may_be_log = model.has_keys() && reads_lines;
    let model = with_table(model, &data, args).inspect_err(|_| {
        if may_be_log {
            console::note("a file after the index file is taken for its table; send a log to standard input, with <");
        }
    })?;
    let asker = Asker::new(&model, &args.model)?;
    let (question, matched) = args.question(&asker)?;
    let asking = Asking::new(asker, question, &args.group).map_err(Error::InvalidOption)?;
    if asking.has_unknown_group() {
        console::warning(format_args!("the table has no group {:?}, so no key has a row", args.group.join(" ")));
    }
    let printer = Printer { table: &model, by: asking.by(), matched };
    if !reads_lines {
        return named(&words, &asking, &printer, args.json);
    } else if data.iter().any(is_piped) || words.is_empty() && stdin().is_terminal() {
        let why = "no keys to look up; name some, or send them to standard input, one on each line";
        return Err(Error::InvalidOption(why.into()));
    }
    let reading = &args.options.reading;
    let is_log = data.is_empty() && OF_LOG.iter().any(|flag| args.options.has(flag));
    let log = is_log.then(|| Log::new(&asking, &printer, reading, args.json)).transpose()?;
    let batches = lines::Batches::of(stdin(), reading.encoding).map_err(lines::unreadable)?;
    match log {
        Some(log) => log.run(batches)?,
        None => filter::run(&asking, &printer, batches, args.json)?,
    }
    Ok(String::new())
}

/// The model, checked against the table in `data` if there is one, and with that table's keys if the model has none.
fn with_table(mut model: Table, data: &[PathBuf], args: &Query) -> Result<Table> {
    let table = (!data.is_empty()).then(|| read_its_table(&model, data, &args.options)).transpose()?;
    // A model of bare keys knows no spelling, but the table's text may.
    if let Some(table) = table.as_ref().filter(|_| model.schema.key == KeySchema::default()) {
        model.schema.key = table.data.schema.key.clone();
    }
    joined(model, &args.model, table.as_ref())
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
