//! Setting text for a terminal of 80 columns.

use anstyle::{AnsiColor, Style};
use rmi_opt_codegen::shell_words;
use std::fmt::Display;

pub const WIDTH: usize = 80;
const BOLD: Style = Style::new().bold();
const CHOSEN: Style = AnsiColor::Green.on_default().bold();
/// The columns that a label of a summary takes, with the space after it.
const LABEL: usize = 9;

/// Text in lines that follow `indent` columns of something else. A flag stays with its value, and a line with its number.
pub fn wrapped(text: &str, indent: usize) -> String {
    const GLUE: char = '\u{a0}';
    let glued = |word: &str| format!("{word}{}", if word.starts_with("--") || word == "line" { GLUE } else { ' ' });
    let options =
        textwrap::Options::new(WIDTH - indent).break_words(false).word_splitter(textwrap::WordSplitter::NoHyphenation);
    let text = textwrap::fill(text.split(' ').map(glued).collect::<String>().trim_end(), options);
    text.replace(GLUE, " ").replace('\n', &format!("\n{:indent$}", ""))
}

/// What a reader should see first, and a blank line.
pub fn headline(text: &str) -> String {
    format!("{BOLD}{}{BOLD:#}\n\n", wrapped(text, 0))
}

/// A line of a summary.
pub fn entry(label: &str, text: impl Display) -> String {
    format!("{BOLD}{label:<LABEL$}{BOLD:#}{}\n", wrapped(&text.to_string(), LABEL))
}

/// A line of a legend.
pub fn term(name: &str, meaning: &str) -> String {
    const NAME: usize = 11;
    format!("{name:<NAME$}{}\n", wrapped(meaning, NAME))
}

/// A command to copy, on as many lines as it needs.
pub fn command(words: &[String]) -> String {
    let mut lines = vec![String::from("   ")];
    for word in words.chunks(1).map(shell_words) {
        let last = lines.len() - 1;
        if lines[last].len() + word.len() + " ".len() + " \\".len() > WIDTH {
            lines.push(format!("      {word}"));
        } else {
            lines[last] += &format!(" {word}");
        }
    }
    lines.join(" \\\n") + "\n"
}

/// Aligns rows under a heading. The first `left` columns are set left, and the others right.
pub fn grid(rows: &[Vec<String>], left: usize, marked: Option<usize>) -> String {
    grid_of(rows, &widths(rows), left, marked)
}

/// [`grid`], without the last columns if they do not fit.
pub fn narrow_grid(rows: &[Vec<String>], left: usize, marked: Option<usize>) -> String {
    let mut widths = widths(rows);
    while widths.iter().map(|width| width + 2).sum::<usize>() > WIDTH + 2 {
        widths.pop();
    }
    grid_of(rows, &widths, left, marked)
}

fn widths(rows: &[Vec<String>]) -> Vec<usize> {
    (0..rows[0].len()).map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)).collect()
}

fn grid_of(rows: &[Vec<String>], widths: &[usize], left: usize, marked: Option<usize>) -> String {
    let cell = |(column, (cell, &width)): (usize, (&String, &usize))| match column < left {
        true => format!("{cell:<width$}"),
        false => format!("{cell:>width$}"),
    };
    let line = |(i, row): (usize, &Vec<String>)| {
        let style = match i {
            0 => BOLD,
            _ if Some(i) == marked => CHOSEN,
            _ => Style::new(),
        };
        let cells: Vec<_> = row.iter().zip(widths).enumerate().map(cell).collect();
        format!("{style}{}{style:#}\n", cells.join("  ").trim_end())
    };
    rows.iter().enumerate().map(line).collect()
}

pub fn cells<const N: usize>(cells: [&str; N]) -> Vec<String> {
    cells.map(String::from).to_vec()
}

/// Users' text, on one line and with nothing that a terminal would obey.
pub fn printable(text: &str) -> String {
    let mut printed = String::with_capacity(text.len());
    text.chars().for_each(|c| if c.is_control() { printed.extend(c.escape_default()) } else { printed.push(c) });
    printed
}
