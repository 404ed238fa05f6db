//! Results go to standard output; notes and progress to standard error. Colour and bars only on a terminal.

use super::layout::wrapped;
use crate::loaded::LoadedTable;
use crate::options::Options;
use crate::{Error, Result};
use anstyle::AnsiColor;
use indicatif::{ProgressBar, ProgressStyle};
use rmi_opt_input::{Note, Weight};
use rmi_opt_optimizer::Progress;
use rmi_opt_table::Workspace;
use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

pub fn print(results: &str) -> Result<()> {
    is_taken(results).map(drop)
}

/// Prints, and says whether anything still reads the output.
pub fn is_taken(results: &str) -> Result<bool> {
    write(anstream::stdout().lock(), results.as_bytes())
}

/// [`is_taken`] for the user's own lines, which keep any colours and any bytes that are no text.
pub fn is_taken_as_it_is(lines: &[u8]) -> Result<bool> {
    write(std::io::stdout().lock(), lines)
}

fn write(mut out: impl Write, bytes: &[u8]) -> Result<bool> {
    match out.write_all(bytes).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::writing(Path::new("standard output"))(error)),
        written => Ok(written.is_ok()),
    }
}

fn remark(label: &str, colour: AnsiColor, text: &str) {
    let style = colour.on_default().bold();
    // There is nowhere to report that this failed.
    let _ = writeln!(anstream::stderr(), "{style}{label}:{style:#} {text}");
}

pub fn note(text: impl Display) {
    remark("note", AnsiColor::Cyan, &wrapped(&text.to_string(), "note: ".len()));
}

pub fn warning(text: impl Display) {
    remark("warning", AnsiColor::Yellow, &wrapped(&text.to_string(), "warning: ".len()));
}

/// A log or a program gets the message on one line.
pub fn error(text: impl Display) {
    let text = text.to_string();
    remark(
        "error",
        AnsiColor::Red,
        &if std::io::stderr().is_terminal() { wrapped(&text, "error: ".len()) } else { text },
    );
}

/// Reads a table into memory, and passes on what the reader has to say.
pub fn read(path: &Path, options: &Options) -> Result<LoadedTable<'static>> {
    read_all(&[path.into()], options, None)
}

/// [`read`] for a table in several files. What grows with its rows is kept in `folder`, if there is one.
pub fn read_all(paths: &[PathBuf], options: &Options, folder: Option<&Path>) -> Result<LoadedTable<'static>> {
    let table = with_progress("reading", |report| {
        let progress = |done, total| report(Progress { stage: "reading", done, total });
        LoadedTable::read(paths, options, Workspace { folder, progress: Some(&progress) })
    })?;
    pass_on_notes(&table);
    Ok(table)
}

/// Reads the queries for a table, if there are any.
pub fn read_queries(table: &LoadedTable, path: Option<&Path>) -> Result<Option<LoadedTable<'static>>> {
    path.map(|path| table.read_queries(path).inspect(pass_on_notes)).transpose()
}

fn pass_on_notes(table: &LoadedTable) {
    for Note { text, weight, names_its_file } in &table.data.notes {
        let say: fn(String) = if *weight == Weight::Doubt { warning } else { note };
        say(if *names_its_file { text.to_string() } else { format!("{}: {text}", table.name) });
    }
}

/// Shows a bar while `work` runs.
pub fn with_progress<T>(stage: &'static str, work: impl FnOnce(&(dyn Fn(Progress) + Sync)) -> T) -> T {
    let style = ProgressStyle::with_template("{msg:>10} [{bar:30}] {elapsed}").map(|style| style.progress_chars("=> "));
    let bar = ProgressBar::new(1).with_style(style.unwrap_or(ProgressStyle::default_bar())).with_message(stage);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(500));
    }
    let result = work(&|Progress { stage, done, total }| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
        bar.set_message(stage);
    });
    bar.finish_and_clear();
    result
}
