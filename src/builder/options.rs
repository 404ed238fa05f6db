//! A method for each flag of `rmi-opt train`.

use super::Builder;
use rmi_opt_input::{End, parse_key_type};
use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

impl Builder<'_> {
    /// Keeps the first malformed option for later.
    pub(super) fn keep<T>(&mut self, parsed: Result<T, impl Display>) -> Option<T> {
        parsed.map_err(|why| self.invalid.get_or_insert(why.to_string())).ok()
    }

    fn parse<T: FromStr<Err: Display>>(&mut self, text: impl Display) -> Option<T> {
        self.keep(text.to_string().parse())
    }

    /// The most that the model may take: `"2%"` of the table, `"64KiB"`, or bytes. The default is 0.7%, and at least 1 KiB.
    pub fn budget(mut self, budget: impl Display) -> Self {
        self.settings.budget = self.parse(budget);
        self
    }

    /// What to take after exploring: `"sy-rmi"` (the default), `"fastest"`, or a row of the front.
    pub fn pick(mut self, pick: impl Display) -> Self {
        self.settings.pick = self.parse(pick);
        self
    }

    /// Trains just this model, such as `"pgm:64"` or `"rmi:linear_spline,linear:1024"`, with no default budget.
    pub fn config(mut self, config: impl Display) -> Self {
        self.settings.config = self.parse(config);
        self
    }

    /// What the index is made fast for, as with `--for`: `"single"` lookups (the default), `"batch"` or `"latency"`.
    #[doc(alias = "for")]
    pub fn optimize_for(mut self, purpose: impl Display) -> Self {
        self.settings.purpose = self.parse(purpose);
        self
    }

    /// Judges on the queries in this file, in any format that a table can have and any order.
    pub fn queries(mut self, path: impl AsRef<Path>) -> Self {
        self.settings.queries = Some(path.as_ref().into());
        self
    }

    /// Explores only these layers: `"cdfshop"`, or names such as `"radix,tree,compact"`.
    pub fn layers(mut self, layers: impl Display) -> Self {
        self.settings.layers = self.parse(layers);
        self
    }

    /// Takes UB and the pair from a file that `rmi-opt synopsis` wrote, and explores nothing.
    pub fn synopsis(mut self, path: impl AsRef<Path>) -> Self {
        self.settings.synopsis = Some(path.as_ref().into());
        self
    }

    /// Takes the fastest configuration of a CDFShop grid.
    pub fn grid(mut self, path: impl AsRef<Path>) -> Self {
        self.settings.grid = Some(path.as_ref().into());
        self
    }

    /// Takes the smallest model whose `search_bound` is never wider than `2 * error + 2`, with no default budget.
    pub fn max_error(mut self, error: u32) -> Self {
        self.settings.max_error = Some(error);
        self
    }

    /// Judges by the cost model (the default), which gives the same module anywhere, or else by the clock.
    pub fn reproducible(mut self, reproducible: bool) -> Self {
        self.settings.reproducible = reproducible;
        self
    }

    /// Puts the table in the module, as `KEYS` and `index()`.
    pub fn embed_keys(mut self, embed_keys: bool) -> Self {
        self.settings.embed_keys = embed_keys;
        self
    }

    /// Has [`train`](Self::train) write an index file here, for [`IndexFile`](crate::IndexFile) to open.
    ///
    /// Rows are then kept in temporary files in its folder, so the table may be larger than memory.
    pub fn index(mut self, path: impl AsRef<Path>) -> Self {
        self.settings.index = Some(path.as_ref().into());
        self
    }

    /// When integer keys are stored packed: `"auto"` (where that is smaller and no slower), `"always"` or `"never"`.
    ///
    /// The default is `"auto"` for an index file. A module is packed only if this is called, and then holds its keys,
    /// with `key(position)` in place of `KEYS`.
    pub fn pack(mut self, when: impl Display) -> Self {
        self.settings.pack = self.parse(when);
        self
    }

    /// Makes the module a map, whose `get` gives the value in this column of the file: `"name"`, `3`, or with a type,
    /// `"price:f32"`. Call it once for each column. Keys in memory take [`values`](Self::values).
    pub fn value(mut self, column: impl Display) -> Self {
        self.reading.values.push(column.to_string().as_str().into());
        self
    }

    /// The rows of the file are ranges, and this column has the last key of each.
    pub fn end(mut self, column: impl Display) -> Self {
        self.reading.end = Some(End { column: column.to_string(), inclusive: true });
        self
    }

    /// The rows of the file are ranges, and this column has the first key after each.
    pub fn end_exclusive(mut self, column: impl Display) -> Self {
        self.reading.end = Some(End { column: column.to_string(), inclusive: false });
        self
    }

    /// What a range with no end holds: its `"start"` alone, or with `"open"` all keys from there on.
    pub fn empty_end(mut self, meaning: impl Display) -> Self {
        self.reading.empty_end = self.parse(meaning);
        self
    }

    /// The type of a file's keys: a [`KeyType`](crate::KeyType), or its name.
    pub fn key_type(mut self, key_type: impl Display) -> Self {
        self.reading.key_type = self.keep(parse_key_type(&key_type.to_string()));
        self
    }

    /// The key's column or JSON field: its name in any letter case, or its number from 1.
    pub fn column(mut self, column: impl Display) -> Self {
        self.reading.column = Some(column.to_string());
        self
    }

    /// The file's format, where its contents leave a doubt: `"sosd"`, `"raw"`, `"npy"`, `"text"`, `"json"`,
    /// `"parquet"` or `"arrow"`.
    pub fn format(mut self, format: impl Display) -> Self {
        self.reading.format = self.parse(format);
        self
    }

    /// The encoding of a text file that is not UTF-8 and has no byte-order mark, such as `"windows-1251"` or `"shift_jis"`.
    pub fn encoding(mut self, name: impl Display) -> Self {
        self.reading.encoding = self.parse(name);
        self
    }

    /// The decimal mark of a text file, `"point"` or `"comma"`. The other one then separates thousands.
    pub fn decimal(mut self, mark: impl Display) -> Self {
        self.reading.decimal = self.parse(mark);
        self
    }

    /// What separates the columns of a text file: one character, `"space"` or `"tab"`.
    pub fn delimiter(mut self, delimiter: impl Display) -> Self {
        self.reading.delimiter = self.parse(delimiter);
        self
    }

    /// What starts a comment anywhere in a line of a text file, such as `"#"` or `"//"`; or `"none"`.
    pub fn comment(mut self, mark: impl Display) -> Self {
        self.reading.comment = Some(mark.to_string());
        self
    }

    /// What the keys of a text file are, as with `--as`: `"number"`, `"hex"`, `"time"`, `"ip"` or `"uuid"`.
    #[doc(alias = "as")]
    pub fn read_as(mut self, kind: impl Display) -> Self {
        self.reading.kind = self.parse(kind);
        self
    }

    /// What times are counted in: `"s"`, `"ms"`, `"us"` or `"ns"`. The default is a typed column's own unit, or `"s"`.
    pub fn unit(mut self, unit: impl Display) -> Self {
        self.reading.unit = self.parse(unit);
        self
    }

    /// How dates are written, as for `strftime`: `"%d/%m/%Y %H:%M"`.
    pub fn date_format(mut self, format: impl Display) -> Self {
        self.reading.date_format = Some(format.to_string());
        self
    }

    /// Passes over the rows that have no key. A [note](crate::Model::notes) counts them.
    pub fn skip_empty(mut self, skip_empty: bool) -> Self {
        self.reading.skip_empty = skip_empty;
        self
    }

    /// Sorts the keys first. Positions then refer to the sorted table.
    pub fn sort(mut self, sort: bool) -> Self {
        self.reading.sort = sort;
        self
    }

    /// Keeps one of each run of equal keys. Positions then refer to what is left.
    pub fn dedup(mut self, dedup: bool) -> Self {
        self.reading.dedup = dedup;
        self
    }

    /// The threads to train on. The default is one for each core, within Cargo's job limit in a build script.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Where the module finds the runtime, for crates that rename or re-export it.
    pub fn runtime_path(mut self, path: impl Display) -> Self {
        self.style.runtime_path = Some(path.to_string());
        self
    }

    /// Adds `extern "C"` functions, and writes their header beside the module.
    pub fn c_abi(mut self, c_abi: bool) -> Self {
        self.style.c_abi = c_abi;
        self
    }
}
