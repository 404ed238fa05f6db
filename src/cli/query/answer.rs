//! From keys as they were typed to their positions and rows.

use crate::ask::{Asker, Question};
use crate::cli::layout::printable;
use rmi_opt_input::{Form, Message, push_name, say};
use rmi_opt_table::layout::NO_GROUP;
use std::ops::Range;

/// Where one key is in the table.
pub struct Answer {
    /// From its lower bound to its upper one.
    bounds: Range<usize>,
    /// The row whose values are wanted.
    pub row: Option<usize>,
}

impl Answer {
    /// `lower_bound`, `upper_bound`, `find` and `predecessor`.
    pub fn positions(&self) -> [Option<usize>; 4] {
        let Range { start, end } = self.bounds;
        [Some(start), Some(end), (start < end).then_some(start), end.checked_sub(1)]
    }
}

/// A table, and what is asked of it.
pub struct Asking<'a> {
    pub asker: Asker<'a>,
    question: Question,
    /// The group of `--group`.
    group: Option<u32>,
}

impl<'a> Asking<'a> {
    /// `group` has the cells of `--group`. Without any, each query of a table with groups starts with its own.
    pub fn new(asker: Asker<'a>, question: Question, group: &[String]) -> Result<Self, Message> {
        let group = match asker.by() {
            _ if group.is_empty() => None,
            [] => return Err("the table has no groups; leave out `--group`, or train it with `--by`".into()),
            by if by.len() != group.len() => return Err(needs_group(by)),
            _ => Some(number_of(&asker, group)?),
        };
        Ok(Self { asker, question, group })
    }

    /// Whether `--group` names no group of the table.
    pub fn has_unknown_group(&self) -> bool {
        self.group == Some(NO_GROUP)
    }

    /// The headers of the cells that each query has before its key.
    pub fn by(&self) -> &[String] {
        if self.group.is_some() { &[] } else { self.asker.by() }
    }

    /// The cells of a query: any of its group, and then its key. They have tabs between.
    pub fn cells<'q>(&self, query: &'q str) -> impl Iterator<Item = &'q str> + use<'q> {
        query.splitn(self.by().len() + 1, '\t')
    }

    /// For each query's cells, its answer or why it is no key.
    pub fn answers(&self, asked: &[&[&str]]) -> Vec<Result<Answer, Message>> {
        let mut queries = self.asker.queries(&self.question);
        let mut push = |cells: &[&str]| {
            let (key, name) =
                cells.split_last().filter(|it| it.1.len() == self.by().len()).ok_or_else(|| needs_group(self.by()))?;
            let group = if name.is_empty() { self.group } else { Some(number_of(&self.asker, name)?) };
            queries.push(&Form::String.of(key.as_bytes())).map(|()| queries.groups.extend(group))
        };
        let read: Vec<_> = asked.iter().map(|cells| push(cells)).collect();
        let (bounds, rows) = (self.asker.equal_ranges(&queries), self.asker.rows(&queries, &self.question));
        let mut answers = bounds.into_iter().zip(rows).map(|(bounds, row)| Answer { bounds, row });
        read.into_iter().filter_map(|read| read.map(|()| answers.next()).transpose()).collect()
    }
}

fn number_of(asker: &Asker, cells: &[impl AsRef<str>]) -> Result<u32, Message> {
    let mut name = Vec::new();
    cells.iter().try_for_each(|cell| push_name(&mut name, &Form::String.of(cell.as_ref().as_bytes())))?;
    Ok(asker.groups(&[&name])[0])
}

fn needs_group(by: &[String]) -> Message {
    say!(
        "the table's rows are in groups by {}; pass `--group` once for each of those columns, or put their cells before \
         each key, with tabs between",
        printable(&by.join(" and "))
    )
}
