//! Training from Rust: in a build script, or at run time.

mod options;
mod rows;
mod script;

pub use rows::MapValue;

use crate::settings::{Job, Settings, with_threads};
use crate::stored::Style;
use crate::table::LoadedTable;
use crate::{Error, Key, Model, Result};
use rmi_opt_input::{ReadOptions, Weight};
use rmi_opt_optimizer::Keys;
use std::path::{Path, PathBuf};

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
    rows: rows::Rows<'a>,
    reading: ReadOptions,
    settings: Settings,
    style: Style,
    threads: Option<usize>,
    invalid: Option<String>,
}

impl<'a> Builder<'a> {
    fn new(input: Input<'a>) -> Self {
        let settings = Settings { reproducible: true, ..Settings::default() };
        Self {
            input,
            rows: rows::Rows::default(),
            reading: ReadOptions::default(),
            settings,
            style: Style::default(),
            threads: None,
            invalid: None,
        }
    }

    /// Trains on a table in any format that the command reads.
    ///
    /// A file of up to 1 GiB is read into memory. A larger one is mapped, and must not change until training ends. If
    /// another program writes to it, the model may fit neither version, and if one cuts it short, the system kills this
    /// process. Renaming a new file over it is safe.
    pub fn from_path(path: impl AsRef<Path>) -> Self {
        Self::new(Input::Path(path.as_ref().into()))
    }

    /// Trains on keys in memory.
    ///
    /// [`build`](Self::build) has Cargo run the script again when a file of the package changes. A script that takes
    /// the keys from elsewhere tells Cargo of that itself.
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

    /// Trains the model, and proves it against the whole table.
    ///
    /// # Errors
    /// If an option is invalid, or the table cannot be read or indexed.
    pub fn train(self) -> Result<Model> {
        let Self { input, rows, reading, settings, style, threads, invalid } = self;
        invalid.map_or(Ok(()), |why| Err(Error::InvalidOption(why)))?;
        if !rows.is_empty() && !matches!(input, Input::Keys(_)) {
            return Err(Error::InvalidOption(
                "values() and ends() go with from_keys; name a file's columns with value() and end()".into(),
            ));
        }
        style.check()?;
        with_threads(threads.or_else(script::job_limit), || {
            let job = settings.job()?;
            let table = match input {
                Input::Path(path) => LoadedTable::read(&path, &reading)?,
                Input::Keys(keys) => LoadedTable::in_memory(rows.with_keys(keys, &reading))?,
                Input::Model(path) => return restyled(Model::load(path)?, &settings, &reading, style),
            };
            trained_on(&table, &settings, &job, style)
        })
    }
}

fn trained_on(table: &LoadedTable, settings: &Settings, job: &Job, style: Style) -> Result<Model> {
    let queries = settings.queries.as_deref().map(|path| table.read_queries(path)).transpose()?;
    let outcome = rmi_opt_optimizer::train(&table.profile_with(queries.as_ref())?, &job.request, &|_| {});
    let (trained, findings) = outcome.map_err(|error| Error::training(&table.name, error))?;
    let embed_keys = settings.embeds(trained.config.family);
    let saved = table.saved(trained, embed_keys, style)?;
    // A module that holds its keys has no use for positions in the file.
    let least = if saved.keys.is_some() { Weight::Guess } else { Weight::Rearranged };
    let of_reader = table.data.notes.iter().filter(|note| note.weight >= least).map(|note| note.text.clone());
    let plain = findings.no_rmi_fits.then(|| "no RMI fits the budget, so the module uses plain search".into());
    Ok(Model { saved, notes: of_reader.chain(job.warning(table.keys().len())).chain(plain).collect() })
}

/// A saved model, held to the options that can still apply to it.
fn restyled(mut model: Model, settings: &Settings, reading: &ReadOptions, style: Style) -> Result<Model> {
    let Settings { config, pick, layers, purpose, max_error, .. } = settings;
    let retrains =
        config.is_some() || pick.is_some() || layers.is_some() || purpose.is_some() || settings.files().count() > 0;
    if retrains
        || !reading.values.is_empty()
        || max_error.is_some()
        || settings.embed_keys && model.saved.keys.is_none()
    {
        return Err(Error::InvalidOption(
            "a saved model cannot be trained again or given keys or values; use from_path".into(),
        ));
    }
    let budget = settings.budget.map(|budget| budget.bytes(model.table_len() * model.key_type().bytes()));
    if let Some(budget) = budget.filter(|&budget| model.bytes() > budget) {
        return Err(Error::OverBudget { config: model.config(), bytes: model.bytes(), budget });
    }
    model.saved.style = style.or(model.saved.style);
    Ok(model)
}
