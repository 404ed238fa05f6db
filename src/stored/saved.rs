//! All that is kept of a training.

use crate::{Error, Result};
use rmi_opt_input::{KeyColumn, Map, Meaning};
use rmi_opt_optimizer::{Keys, Trained};

/// What a model file holds, and what a module is written from.
pub struct Saved {
    pub trained: Trained,
    /// The words of a `train` command that read its table.
    pub origin: Vec<String>,
    pub meaning: Meaning,
    /// The table, if its module embeds it.
    pub keys: Option<KeyColumn>,
    /// The values of a map, which embeds its keys.
    pub map: Option<Map>,
    pub style: Style,
}

impl Saved {
    /// The table, if it holds that.
    pub fn keys(&self) -> Option<Keys<'_>> {
        self.keys.as_ref().map(|keys| Keys::from_bytes(self.trained.table.key_type, keys.as_bytes()))
    }

    /// A map's values as its module stores them.
    pub fn packed_map(&self) -> Option<rmi_opt_codegen::Map> {
        Some(super::map::packed(self.map.as_ref()?, self.keys()?))
    }

    /// The command that remakes its module.
    pub fn command(&self) -> Vec<String> {
        let mut words = vec!["rmi-opt".into(), "train".into()];
        words.extend(self.origin.iter().cloned());
        words.extend(["--config".into(), self.trained.config.to_string()]);
        words.extend((self.keys.is_some() && self.map.is_none()).then(|| "--embed-keys".into()));
        words.extend(self.style.c_abi.then(|| "--c-abi".into()));
        words.extend(self.style.runtime_path.iter().flat_map(|path| ["--runtime-path".into(), path.clone()]));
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
