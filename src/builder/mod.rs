//! Training from Rust: in a build script, or at run time.

mod options;
mod rows;
mod script;

pub use rows::MapValue;

use crate::loaded::LoadedTable;
use crate::options::{CHOOSING, FLAGS, Flag, Job, MAPS, Options, READING, Takes, with_threads};
use crate::stored::{Guard, module_warning};
use crate::training::Training;
use crate::{Error, Key, Model, Result};
use rmi_opt_input::{Message, Weight};
use rmi_opt_optimizer::Report;
use rmi_opt_table::{Keys, Table, Workspace};
use std::path::{Path, PathBuf};

#[derive(Debug)]
enum Input<'a> {
    Paths(Vec<PathBuf>),
    Keys(Keys<'a>),
    Model(PathBuf),
    #[cfg(feature = "parquet")]
    Frame(rmi_opt_input::Frame<'a>),
}

/// Trains a model. Each option of `rmi-opt train` is a method, and takes the text that the flag takes.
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
    rows: rows::Rows<'a>,
    options: Options,
    invalid: Option<String>,
}

impl<'a> Builder<'a> {
    fn new(input: Input<'a>) -> Self {
        Self { input, rows: rows::Rows::default(), options: Options::default(), invalid: None }.reproducible(true)
    }

    /// Trains on a table in any format that the command reads.
    ///
    /// It is an error if the file is written to before training ends. Renaming a new file over the file is safe.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        Self::from_paths([path])
    }

    /// Trains on several files, which are read alike and merged by key.
    pub fn from_paths(paths: impl IntoIterator<Item: AsRef<Path>>) -> Self {
        Self::new(Input::Paths(paths.into_iter().map(|path| path.as_ref().into()).collect()))
    }

    /// Trains on keys in memory.
    ///
    /// [`build`](Self::build) has Cargo run the script again when a file of the package changes. If the keys come
    /// from outside the package, the script has to tell Cargo itself.
    pub fn from_keys<K: Key>(keys: &'a [K]) -> Self {
        Self::new(Input::Keys(Keys::of(keys)))
    }

    /// Takes a saved model, so that the build needs no table.
    ///
    /// Only [`runtime_path`](Self::runtime_path) and [`c_abi`](Self::c_abi) change the model's module. A model
    /// that is over a given [`budget`](Self::budget) is an error.
    pub fn from_model(path: impl AsRef<Path>) -> Self {
        Self::new(Input::Model(path.as_ref().into()))
    }

    #[cfg(feature = "parquet")]
    #[doc(hidden)]
    pub fn from_frame(frame: rmi_opt_input::Frame<'a>) -> Self {
        Self::new(Input::Frame(frame))
    }

    /// The files that it reads.
    fn files(&self) -> Vec<PathBuf> {
        let data = match &self.input {
            Input::Paths(paths) => &paths[..],
            Input::Model(path) => std::slice::from_ref(path),
            _ => &[],
        };
        data.iter().chain(self.options.files()).cloned().collect()
    }

    /// Trains the model, and checks it against every key. Writes the [`index`](Self::index) file, if one is named.
    ///
    /// # Errors
    /// If an option is invalid, the table cannot be read or indexed, or the index file cannot be written.
    pub fn train(self) -> Result<Model> {
        let (trained, notes) = self.train_in_steps(true, &|| {})?;
        Ok(Model { table: trained, notes: notes.into_iter().map(String::from).collect() })
    }

    /// Trains, with a call of `between` after each step. If that unwinds, no file is changed. Without `writes`,
    /// temporary files go to the folder of the index file, but that file is not written. Gives the notes too.
    pub(crate) fn train_in_steps(self, writes: bool, between: &(dyn Fn() + Sync)) -> Result<(Table, Vec<Message>)> {
        let guard = Guard { inputs: self.files(), force: None };
        let Self { input, rows, options, invalid } = self;
        invalid.map_or(Ok(()), |why| Err(Error::InvalidOption(why.into())))?;
        if !rows.is_empty() && !matches!(input, Input::Keys(_)) {
            return Err(Error::InvalidOption(
                "values(), ends() and groups() go with from_keys; name a file's columns with value(), end() and by()"
                    .into(),
            ));
        }
        let index = options.index.as_ref().filter(|_| writes);
        index.iter().try_for_each(|path| guard.check(path))?;
        let (trained, notes) = with_threads(options.threads.or_else(script::job_limit), || {
            let (job, folder) = (options.job()?, options.folder()?);
            let work = Workspace { folder: folder.as_deref(), progress: Some(&|_, _| between()) };
            let table = match input {
                Input::Paths(paths) => LoadedTable::read(&paths, &options, work)?,
                Input::Keys(keys) => rows.with_keys(keys, &options)?,
                #[cfg(feature = "parquet")]
                Input::Frame(frame) => LoadedTable::of_frame(frame, &options, work)?,
                Input::Model(path) => {
                    return Ok((restyled(Model::load(path)?, &options)?.table, Vec::new()));
                }
            };
            trained_on(&table, &options, &job, work.folder, &|_| between())
        })?;
        index.iter().try_for_each(|path| guard.write(path, |out| trained.write(out).map(|()| between())))?;
        Ok((trained, notes))
    }
}

fn trained_on(
    table: &LoadedTable,
    options: &Options,
    job: &Job,
    folder: Option<&Path>,
    report: Report,
) -> Result<(Table, Vec<Message>)> {
    let queries = options.queries.as_deref().map(|path| table.read_queries(path)).transpose()?;
    let training = Training { table, queries: queries.as_ref(), options, request: &job.request, folder, report };
    let (trained, findings) = training.run()?;
    // An index that holds its keys needs no note that sorting moved the rows.
    let least = if trained.has_keys() { Weight::Guess } else { Weight::Rearranged };
    let of_reader = table.data.notes.iter().filter(|note| note.weight >= least).map(|note| note.text.clone());
    let is_plain = findings.iter().all(|findings| findings.no_rmi_fits);
    let plain = is_plain.then(|| "no RMI fits the budget, so the module uses plain search".into());
    let large = module_warning(&trained, true).filter(|_| options.index.is_none()).map(Message::from);
    let notes = of_reader.chain(job.warning(table.keys().len())).chain(plain).chain(large).collect();
    Ok((trained, notes))
}

/// A saved model, held to the options that can still apply to it.
fn restyled(mut model: Model, options: &Options) -> Result<Model> {
    let retrains =
        FLAGS.iter().any(|flag| flag.heading == CHOOSING && flag.takes != Takes::Switch && options.has(flag.name));
    let needs_keys = options.embed_keys || options.index.is_some();
    let reshapes = ["value", "pack", "by", "prefix", "overlaps"].iter().any(|flag| options.has(flag));
    if retrains || reshapes || needs_keys && !model.table.has_keys() {
        return Err(Error::InvalidOption(
            "a saved model cannot be trained again, packed, or given keys or values; use from_path".into(),
        ));
    }
    let reads = |flag: &Flag| [READING, MAPS].contains(&flag.heading);
    options.refuse(reads, "is for reading a table, and a saved model reads none")?;
    let budget = options.budget.map(|budget| budget.bytes(model.table.plain_bytes()));
    if let Some(budget) = budget.filter(|&budget| model.bytes() > budget) {
        return Err(Error::OverBudget { config: model.config(), bytes: model.bytes(), budget });
    }
    options.style(&mut model.table.recipe);
    Ok(model)
}
