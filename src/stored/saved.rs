//! All that is kept of a training.

use super::model_file::About;
use crate::settings::Configs;
use crate::{Error, Result};
use rmi_opt_index::internal::{Contents, Draft, Indexes, ModelFile, Part};
use rmi_opt_runtime::internal::Identity;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// The compiler takes about twenty times a module's tables in memory.
const COMFORTABLE_MODULE: usize = 32 << 20;

/// A model file, which is also what a module is written from.
pub struct Saved {
    pub file: ModelFile,
    /// It may have changed since the file was laid out.
    pub about: About,
}

impl Saved {
    /// Lays a draft out, in a nameless file in `folder` if there is one, and else in memory.
    pub fn new(draft: &Draft, about: About, folder: Option<&Path>) -> io::Result<Self> {
        let file = match folder {
            None => ModelFile::of_draft(draft),
            Some(folder) => {
                let mut out = BufWriter::new(tempfile::tempfile_in(folder)?);
                draft.write(&mut out)?;
                // SAFETY: the file has no name, so nothing else can change it.
                unsafe { ModelFile::map(&out.into_inner()?) }
            }
        };
        Ok(Self { file: file.map_err(|error| error.into_cause().map_or_else(|it| it, io::Error::other))?, about })
    }

    pub fn contents(&self) -> &Contents<'_> {
        self.file.contents()
    }

    pub fn indexes(&self) -> &Indexes<'_> {
        &self.contents().indexes
    }

    /// The parts that have a model, each with its family's name if there are two.
    #[cfg(feature = "cli")]
    pub fn parts(&self) -> Vec<(Option<&'static str>, &Part<'_>)> {
        let names = ["IPv4", "IPv6"].map(|name| self.indexes().families.map(|_| name));
        names.into_iter().zip(self.indexes().parts()).collect()
    }

    pub fn table(&self) -> Identity {
        self.indexes().whole.table
    }

    pub fn is_map(&self) -> bool {
        !self.contents().columns.is_empty()
    }

    /// What trains it again.
    pub fn config(&self) -> Configs {
        match &self.indexes().families {
            Some(families) => Configs::Families([families.ipv4.config, families.ipv6.config]),
            None => Configs::One(self.indexes().whole.config),
        }
    }

    /// Writes the file, with all that it holds.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        self.file.write_with(&self.about.to_json(), out)
    }

    /// Writes only what its module needs.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn write_for_module(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.about.embeds_keys {
            return self.write(out);
        }
        let indexes = Indexes { whole: Part { keys: None, packing: None, ..self.indexes().whole }, families: None };
        Draft { indexes, columns: Vec::new(), origins: None, about: self.about.to_json() }.write(out)
    }

    /// A warning if its module would be too large to compile comfortably.
    pub fn module_warning(&self) -> Option<String> {
        let keys = match self.about {
            About { packs_module: true, .. } => self.indexes().key_bytes(),
            About { embeds_keys: true, .. } => self.table().len * self.table().key_type.bytes(),
            _ => 0,
        };
        let bytes = keys + self.contents().value_bytes();
        (bytes >= COMFORTABLE_MODULE).then(|| {
            format!(
                "the module holds {} MiB of data, and compiling it takes many times that in memory; --index FILE.rmi \
                 writes a file that a program opens as it runs",
                bytes >> 20
            )
        })
    }

    /// The command that remakes its module.
    pub fn command(&self) -> Vec<String> {
        let About { origin, embeds_keys, packs_module, style, .. } = &self.about;
        let mut words = vec!["rmi-opt".into(), "train".into()];
        words.extend(origin.iter().cloned());
        words.extend(["--config".into(), self.config().to_string()]);
        if *packs_module {
            let are_all = self.indexes().parts().iter().all(|part| part.packing.is_some());
            words.extend(["--pack".into(), if are_all { "always" } else { "auto" }.into()]);
        } else if *embeds_keys && !self.is_map() {
            words.push("--embed-keys".into());
        }
        words.extend(style.c_abi.then(|| "--c-abi".into()));
        words.extend(style.runtime_path.iter().flat_map(|path| ["--runtime-path".into(), path.clone()]));
        words
    }
}

/// What shapes a module, besides its model.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct Style {
    pub runtime_path: Option<String>,
    pub c_abi: bool,
}

impl Style {
    pub fn check(&self) -> Result<()> {
        self.runtime_path.as_deref().map_or(Ok(()), rmi_opt_codegen::check_runtime_path).map_err(Error::generating)
    }

    /// This style, with `saved` for what it leaves unsaid.
    pub fn or(self, saved: Self) -> Self {
        Self { runtime_path: self.runtime_path.or(saved.runtime_path), c_abi: self.c_abi || saved.c_abi }
    }
}
