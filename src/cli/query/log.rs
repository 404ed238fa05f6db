//! `query` over a log: the key is one field of each line, and the line is printed with its answers after it.

use super::answer::{Answer, Asking};
use super::lines::{Batches, STANDARD_INPUT, unreadable};
use super::print::{JsonArray, Printer};
use crate::cli::layout::printable;
use crate::cli::{console, show};
use crate::{Error, Result};
use rmi_opt_input::{Delimiter, LogLine, MAX_LINE, Message, ReadOptions, numbered, say};

/// Where the lines have their queries.
struct Layout {
    delimiter: Delimiter,
    /// The columns from 0 of any group's cells, and last of the key.
    columns: Vec<usize>,
    /// The header's number of fields, or 0 without a header.
    width: usize,
}

/// A line that waits for its batch to be answered.
struct Line<'a> {
    number: usize,
    text: &'a [u8],
    end: &'a [u8],
    width: usize,
    role: Role,
}

enum Role {
    Blank,
    Header,
    /// The fields of the layout's columns. A line that is too short has none.
    Query(Vec<String>),
}

pub struct Log<'a> {
    asking: &'a Asking<'a>,
    printer: &'a Printer<'a>,
    options: &'a ReadOptions,
    /// `None` until the first line that is not blank.
    layout: Option<Layout>,
    /// With `--json`, the output.
    array: Option<JsonArray>,
    lines: usize,
    tally: Tally,
}

/// The lines that were asked about, and the faults among them: the lines that had no key.
#[derive(Default)]
struct Tally {
    queries: usize,
    faults: usize,
    first_fault: Option<Message>,
}

impl<'a> Log<'a> {
    pub fn new(asking: &'a Asking, printer: &'a Printer, options: &'a ReadOptions, as_json: bool) -> Result<Self> {
        let why = match (options.by.len(), asking.by()) {
            (1.., _) if options.column.is_none() => "`--by` needs `--column` too, for the field with the key".into(),
            (given, by) if given == by.len() => {
                let (array, tally) = (as_json.then(JsonArray::default), Tally::default());
                return Ok(Self { asking, printer, options, layout: None, array, lines: 0, tally });
            }
            (_, []) => "the table has no groups; leave out `--by`".into(),
            (_, by) => say!(
                "the table's rows are in groups by {}; name one field with `--by` for each of those columns",
                printable(&by.join(" and "))
            ),
        };
        Err(Error::InvalidOption(why))
    }

    /// Answers the lines as they come.
    pub fn run(mut self, mut batches: Batches) -> Result<()> {
        let (mut bytes, mut goes_on) = (Vec::new(), true);
        while goes_on {
            goes_on = batches.append_next(&mut bytes, self.lines + 1).map_err(unreadable)?;
            let lines = self.cut(&bytes, goes_on)?;
            if !console::is_taken_as_it_is(&self.answer(&lines))? {
                return Ok(());
            }
            bytes.drain(..lines.iter().map(|line| line.text.len() + line.end.len()).sum::<usize>());
        }
        self.array.as_ref().map_or(Ok(()), |array| console::print(array.end()))?;
        self.tally.report()
    }

    /// The lines of `text`, up to any that is not yet complete.
    fn cut<'t>(&mut self, mut text: &'t [u8], goes_on: bool) -> Result<Vec<Line<'t>>> {
        let (mut line, mut lines) = (LogLine::default(), Vec::new());
        while !text.is_empty() {
            let delimiter = self.layout.as_ref().map(|layout| layout.delimiter).or(self.options.delimiter);
            let delimiter = delimiter.map_or_else(|| self.delimiter_of(text), Ok)?;
            let Some(()) = line.read(text, delimiter, goes_on && text.len() <= MAX_LINE) else { break };
            let role = match &self.layout {
                _ if line.text.trim_ascii().is_empty() => Role::Blank,
                Some(layout) => layout.query(&line),
                None => self.settle_layout(&line, delimiter)?,
            };
            lines.push(Line { number: self.lines + 1, text: line.text, end: line.end, width: line.width(), role });
            self.lines += line.lines();
            text = &text[line.text.len() + line.end.len()..];
        }
        Ok(lines)
    }

    /// The fields of any group's cells, and last of the key, as the options give them.
    fn wanted(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.options.by.iter().map(String::as_str).chain([self.options.column.as_deref().unwrap_or("1")])
    }

    fn delimiter_of(&self, text: &[u8]) -> Result<Delimiter> {
        let first = text.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let names = Vec::from_iter(self.wanted().filter(|field| numbered(field).is_none()));
        Delimiter::of_line(first, &names).map_err(|why| Error::InvalidOption(say!("line {}: ", self.lines + 1) + why))
    }

    /// Finds the columns. The `first` line is a header if an option gives a column's name.
    fn settle_layout(&mut self, first: &LogLine, delimiter: Delimiter) -> Result<Role> {
        Ok(match self.wanted().map(numbered).collect() {
            Some(columns) => self.layout.insert(Layout { delimiter, columns, width: 0 }).query(first),
            None => {
                let columns = self.wanted().map(|name| first.column(name)).collect::<Result<_, _>>();
                let columns = columns.map_err(Error::in_table(STANDARD_INPUT))?;
                self.layout = Some(Layout { delimiter, columns, width: first.width() });
                Role::Header
            }
        })
    }

    /// The output for these lines.
    fn answer(&mut self, lines: &[Line]) -> Vec<u8> {
        let (cells, wanted) = (self.asking.by().len() + 1, self.layout.as_ref().and_then(|it| it.columns.iter().max()));
        let too_short = say!("it has fewer than {} fields", wanted.map_or(0, |last| last + 1));
        let fields =
            lines.iter().filter_map(|line| if let Role::Query(fields) = &line.role { Some(fields) } else { None });
        let fields = Vec::from_iter(fields.flatten().map(String::as_str));
        let asked = Vec::from_iter(fields.chunks(cells));
        let (mut answers, mut out) = (asked.iter().zip(self.asking.answers(&asked)), Vec::new());
        for line in lines {
            let answered = match &line.role {
                Role::Query(fields) if fields.is_empty() => Some((&[][..], Err(too_short.clone()))),
                Role::Query(_) => answers.next().map(|(query, answer)| (*query, answer)),
                Role::Blank | Role::Header => None,
            };
            answered.iter().for_each(|(_, answer)| self.tally.count(line.number, answer.as_ref().err()));
            self.push(&mut out, line, answered.as_ref().map(|(query, answer)| (*query, answer.as_ref())));
        }
        out
    }

    fn push(&mut self, out: &mut Vec<u8>, line: &Line, answered: Option<(&[&str], Result<&Answer, &Message>)>) {
        if let Some(array) = &mut self.array {
            let Some((query, answer)) = answered else { return };
            let mut object = self.printer.json(query, answer);
            object["line"] = String::from_utf8_lossy(line.text).into();
            return out.extend(array.element(&object).bytes());
        }
        // A short row gets empty fields, so that its answers stand under their headings.
        let (separator, missing) = match (&self.layout, &line.role) {
            (Some(Layout { delimiter: Delimiter::Byte(byte), width, .. }), Role::Header | Role::Query(_)) => {
                (*byte, width.saturating_sub(line.width))
            }
            _ => (b'\t', 0),
        };
        out.extend(line.text);
        out.resize(out.len() + missing, separator);
        let mut push_cell = |cell: &str| {
            out.push(separator);
            match separator != b'\t' && cell.contains([separator.into(), '"']) {
                true => out.extend(format!("\"{}\"", cell.replace('"', "\"\"")).bytes()),
                false => out.extend(cell.bytes()),
            }
        };
        match (&line.role, answered) {
            (Role::Header, _) => self.printer.answer_headings().for_each(|heading| push_cell(&heading)),
            (_, Some((_, answer))) => self.printer.each_answer_cell(answer.ok(), push_cell),
            _ => {}
        }
        out.extend(if line.end.is_empty() { b"\n" } else { line.end });
    }
}

impl Tally {
    fn count(&mut self, line: usize, fault: Option<&Message>) {
        self.queries += 1;
        if let Some(why) = fault {
            self.faults += 1;
            self.first_fault.get_or_insert_with(|| say!("line {}: ", line) + why.clone());
        }
    }

    /// Some lines of most logs have no key. If no line has one, the flags name the wrong field.
    fn report(self) -> Result<()> {
        let Some(first) = self.first_fault else { return Ok(()) };
        let (faults, queries) = (show::count(self.faults), show::count(self.queries));
        if self.faults == self.queries {
            let why =
                say!("none of the {} lines had a key in that field; check the field and the delimiter. ", queries);
            return Err(Error::InvalidOption(why + "The first is " + first));
        }
        console::warning(format_args!(
            "{faults} of the {queries} lines had no key, and got no answer. The first is {first}"
        ));
        Ok(())
    }
}

impl Layout {
    fn query(&self, line: &LogLine) -> Role {
        Role::Query(self.columns.iter().map(|&column| line.field(column)).collect::<Option<_>>().unwrap_or_default())
    }
}
