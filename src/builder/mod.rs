//! Training from Rust: in a build script, or at run time.

use crate::input::{ReadOptions, Table, parse_key_type};
use crate::settings::{Settings, with_threads};
use crate::stored::{Guard, Pending, Style};
use crate::{Error, Key, Model, Result};
use rmi_opt_optimizer::Keys;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::str::FromStr;

#[derive(Clone, Debug)]
enum Input<'a> {
    Path(PathBuf),
    Keys(Keys<'a>),
    Model(PathBuf),
}

/// Trains a model with the options of `rmi-opt train`, which are written the same way.
///
/// A malformed option is reported by [`build`](Self::build) or [`train`](Self::train).
///
/// ```no_run
/// rmi_opt::Builder::from_path("data/events.csv")
///     .column("timestamp")
///     .key_type("i64")
///     .sort(true)
///     .budget("64KiB")
///     .embed_keys(true)
///     .build("events")?;
/// # Ok::<(), rmi_opt::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Builder<'a> {
    input: Input<'a>,
    reading: ReadOptions,
    settings: Settings,
    style: Style,
    threads: Option<usize>,
    invalid: Option<String>,
}

impl<'a> Builder<'a> {
    fn new(input: Input<'a>) -> Self {
        let settings = Settings { reproducible: true, ..Settings::default() };
        Self { input, reading: ReadOptions::default(), settings, style: Style::default(), threads: None, invalid: None }
    }

    /// Trains on a table in any format that the command reads.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        Self::new(Input::Path(path.as_ref().into()))
    }

    /// Trains on keys in memory. A build script that reads them from files tells Cargo of those itself.
    pub fn from_keys<K: Key>(keys: &'a [K]) -> Self {
        Self::new(Input::Keys(Keys::of(keys)))
    }

    /// Takes a saved model, so that the table need not be there.
    ///
    /// Only [`runtime_path`](Self::runtime_path) and [`c_abi`](Self::c_abi) change its module. It is held to a
    /// [`budget`](Self::budget), if one is given.
    pub fn from_model(path: impl AsRef<Path>) -> Self {
        Self::new(Input::Model(path.as_ref().into()))
    }

    /// Keeps the first malformed option for later.
    fn keep<T>(&mut self, parsed: Result<T, impl Display>) -> Option<T> {
        parsed.map_err(|why| self.invalid.get_or_insert(why.to_string())).ok()
    }

    fn parse<T: FromStr<Err: Display>>(&mut self, text: impl Display) -> Option<T> {
        self.keep(text.to_string().parse())
    }

    /// The most that the model may take: `"0.7%"` of the table (the default), `"64KiB"`, or bytes.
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

    /// The type of a file's keys: a [`KeyType`](crate::KeyType), or its name.
    pub fn key_type(mut self, key_type: impl Display) -> Self {
        self.reading.key_type = self.keep(parse_key_type(&key_type.to_string()));
        self
    }

    /// The column of a CSV or TSV file: its name in any letter case, or its number from 1.
    pub fn column(mut self, column: impl Display) -> Self {
        self.reading.column = Some(column.to_string());
        self
    }

    /// The file's format, where its contents leave a doubt: `"sosd"`, `"raw"`, `"npy"` or `"text"`.
    pub fn format(mut self, format: impl Display) -> Self {
        self.reading.format = self.parse(format);
        self
    }

    /// The decimal mark of a text file, `"point"` or `"comma"`. The other one then separates thousands.
    pub fn decimal(mut self, mark: impl Display) -> Self {
        self.reading.decimal = self.parse(mark);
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

    /// The threads to train on. The default is one for each core.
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

    /// Trains the model, and proves it against the whole table.
    ///
    /// # Errors
    /// If an option is invalid, or the table cannot be read or indexed.
    pub fn train(self) -> Result<Model> {
        self.run(&|_| {})
    }

    /// For build scripts: writes `$OUT_DIR/{name}.rs`, tells Cargo when to run again, and gives the module's path.
    ///
    /// # Errors
    /// As [`train`](Self::train), or if the module cannot be written.
    pub fn build(self, name: &str) -> Result<PathBuf> {
        let invalid = |why: String| Error::InvalidOption(why);
        let folder = std::env::var_os("OUT_DIR").ok_or_else(|| {
            invalid("OUT_DIR is not set; outside a build script, call train() and write_module()".into())
        })?;
        if name.is_empty() || name.contains(['/', '\\']) {
            return Err(invalid(format!("{name:?} cannot be a module's name; give one such as \"ids\"")));
        }
        let data = if let Input::Path(path) | Input::Model(path) = &self.input { Some(path) } else { None };
        let inputs: Vec<_> = data.into_iter().chain(self.settings.files()).cloned().collect();
        for input in &inputs {
            println!("cargo:rerun-if-changed={}", one_line(&input.to_string_lossy()));
        }
        let model = self.run(&|note| println!("cargo:warning={}", one_line(&format!("{name}: {note}"))))?;
        let path = Path::new(&folder).join(format!("{name}.rs"));
        Pending::new(&model.saved, &path, &Guard { inputs, force: true })?.commit()?;
        Ok(path)
    }

    fn run(self, warn: &(dyn Fn(&str) + Sync)) -> Result<Model> {
        let Self { input, reading, settings, style, threads, invalid } = self;
        invalid.map_or(Ok(()), |why| Err(Error::InvalidOption(why)))?;
        style.check()?;
        let plan = settings.plan()?;
        with_threads(threads, || {
            let table = match input {
                Input::Path(path) => Table::read(&path, &reading)?,
                Input::Keys(keys) => Table::of_keys(keys, &reading)?,
                Input::Model(path) => return restyled(Model::load(path)?, &settings, style),
            };
            let queries = settings.queries.as_deref().map(|path| table.read_queries(path)).transpose()?;
            let outcome = rmi_opt_optimizer::train(&table.profile_with(queries.as_ref())?, &plan.request, &|_| {});
            let (trained, findings) = outcome.map_err(|error| Error::training(&table.name, error))?;
            let embed_keys = settings.embeds(trained.config.family);
            plan.warning(table.keys().len())
                .iter()
                .chain(table.rearranged.iter().filter(|_| !embed_keys))
                .for_each(|it| warn(it));
            if findings.no_rmi_fits {
                warn("no RMI fits the budget, so the module uses plain search");
            }
            Ok(Model { saved: table.saved(trained, embed_keys, style) })
        })
    }
}

/// A saved model, held to the options that can still apply to it.
fn restyled(mut model: Model, settings: &Settings, style: Style) -> Result<Model> {
    let Settings { config, pick, layers, purpose, max_error, .. } = settings;
    let retrains =
        config.is_some() || pick.is_some() || layers.is_some() || purpose.is_some() || settings.files().count() > 0;
    if retrains || max_error.is_some() || settings.embed_keys && model.saved.keys.is_none() {
        return Err(Error::InvalidOption("a saved model cannot be trained again or given keys; use from_path".into()));
    }
    let budget = settings.budget.map(|budget| budget.bytes(model.table_len() * model.key_type().bytes()));
    if let Some(budget) = budget.filter(|&budget| model.bytes() > budget) {
        return Err(Error::OverBudget { config: model.config(), bytes: model.bytes(), budget });
    }
    model.saved.style = style.or(model.saved.style);
    Ok(model)
}

/// Cargo takes each line of a build script's output for an instruction.
fn one_line(text: &str) -> String {
    text.replace(['\n', '\r'], " ")
}
