//! A table that has been read, with its name and the words that read it again.

use crate::options::Options;
use crate::{Error, Result};
use rmi_opt_input::Dataset;
use rmi_opt_optimizer::{Error as Fault, Profile};
use rmi_opt_table::{Keys, Workspace};
use std::path::{Path, PathBuf};

pub struct LoadedTable<'a> {
    pub data: Dataset<'a>,
    /// What messages call it.
    pub name: String,
    /// The words of a command that reads it, without any folder.
    pub origin: Vec<String>,
}

/// What messages call a table in memory.
const IN_MEMORY: &str = "the table";

pub fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

impl<'a> LoadedTable<'a> {
    /// Reads one file or more, or standard input for `-`. The order is checked by [`LoadedTable::profile`].
    pub fn read(paths: &[PathBuf], options: &Options, work: Workspace) -> Result<Self> {
        let name = match paths {
            [first, _, _, _, ..] => format!("{} and {} more files", name_of(first), paths.len() - 1),
            _ => paths.iter().map(|path| name_of(path)).collect::<Vec<_>>().join(" and "),
        };
        let data = Dataset::read(paths, &options.reading, work)
            .map_err(|why| Error::in_table(&name)(why).without_tried(options))?;
        let file = |path: &PathBuf| {
            let file = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
            // The remaking command must not take it for a flag.
            if file.len() > 1 && file.starts_with('-') { format!("./{file}") } else { file.into() }
        };
        Ok(Self { data, name, origin: paths.iter().map(file).chain(options.words()).collect() })
    }

    /// A table that was made in memory.
    pub fn in_memory(data: Result<Dataset<'a>, rmi_opt_input::Error>) -> Result<Self> {
        let data = data.map_err(Error::in_table(IN_MEMORY))?;
        let origin = vec!["DATA".into(), "--key-type".into(), data.key_type().to_string()];
        Ok(Self { data, name: IN_MEMORY.into(), origin })
    }

    /// Reads a data frame. The command that reads it again takes it saved as Parquet.
    #[cfg(feature = "parquet")]
    pub fn of_frame(frame: rmi_opt_input::Frame, options: &Options, work: Workspace) -> Result<Self> {
        const NAME: &str = "the data frame";
        let data = Dataset::of_frame(frame, &options.reading, work)
            .map_err(|why| Error::in_table(NAME)(why).without_tried(options))?;
        Ok(Self { data, name: NAME.into(), origin: ["DATA".into()].into_iter().chain(options.words()).collect() })
    }

    /// Reads a file of queries for this table.
    pub fn read_queries(&self, path: &Path) -> Result<LoadedTable<'static>> {
        let name = name_of(path);
        Ok(LoadedTable {
            data: self.data.read_queries(path).map_err(Error::in_table(&name))?,
            name,
            origin: Vec::new(),
        })
    }

    pub fn keys(&self) -> Keys<'_> {
        self.data.keys()
    }

    /// Checks that the keys can be indexed, and samples them.
    pub fn profile(&self) -> Result<Profile<'_>> {
        Profile::new(self.keys()).map_err(|error| {
            // The reader can say more of this one: how the keys are spelt, and whether they ascend as another type.
            let of_reader = matches!(error, Fault::Unsorted { .. }).then(|| self.data.check().err()).flatten();
            of_reader.map_or_else(|| Error::training(&self.name, error), Error::in_table(&self.name))
        })
    }

    /// [`LoadedTable::profile`], for judging on the user's queries if there are any.
    pub fn profile_with<'b>(&'b self, queries: Option<&'b LoadedTable>) -> Result<Profile<'b>> {
        let profile = self.profile()?;
        Ok(match queries {
            Some(queries) => profile.with_queries(queries.keys()),
            None => profile,
        })
    }
}
