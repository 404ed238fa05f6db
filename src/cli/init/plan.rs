//! The parts of a starter crate that depend on where the crate trains, and on where its program finds the keys.

use crate::cli::show;
use crate::loaded::LoadedTable;
use crate::options::{Flag, Options};
use crate::stored::COMFORTABLE;
use rmi_opt_codegen::shell_words;

/// Where a crate with no build script has its module.
pub const MODULE: &str = "src/model.rs";

pub struct Plan<'a> {
    pub table: &'a LoadedTable<'a>,
    pub options: &'a Options,
    /// The crate's copy of the table.
    pub data: &'a str,
    pub is_checked_in: bool,
}

impl Plan<'_> {
    /// Whether the program holds the keys, and so needs no file beside it.
    pub fn embeds_keys(&self) -> bool {
        self.table.data.is_map() || self.table.data.plain_bytes() < COMFORTABLE
    }

    /// The options that train on the crate's copy of the table. A switch has no value.
    fn flags(&self) -> Vec<(&'static Flag, Option<String>)> {
        let is_map = self.table.data.is_map();
        let reading =
            self.options.reading_flags().filter(|_| is_map).map(|(flag, value)| (flag, value.map(String::from)));
        let budget = Flag::named("budget").zip(self.options.budget.map(|budget| Some(budget.to_string())));
        let embed = Flag::named("embed-keys").filter(|_| self.embeds_keys() && !is_map).map(|flag| (flag, None));
        reading.chain(budget).chain(embed).collect()
    }

    pub fn builder_calls(&self) -> String {
        let call = |(flag, value): (&Flag, Option<String>)| {
            format!("\n        .{}({})", flag.method, value.map_or("true".into(), |value| format!("{value:?}")))
        };
        self.flags().into_iter().map(call).collect()
    }

    pub fn runtime_features(&self) -> &'static str {
        if self.embeds_keys() { "" } else { r#", features = ["sosd"]"# }
    }

    /// `source` says where Cargo finds rmi-opt.
    pub fn build_dependencies(&self, source: &str) -> String {
        let table = &self.table.data;
        let needs_arrow = table.is_map() && ["Parquet", "Arrow"].iter().any(|format| table.format.starts_with(format));
        let features = if needs_arrow { r#", features = ["parquet"]"# } else { "" };
        let section = format!("\n[build-dependencies]\nrmi-opt = {{ {source}, default-features = false{features} }}\n");
        if self.is_checked_in { String::new() } else { section }
    }

    pub fn module(&self) -> &'static str {
        match self.is_checked_in {
            true => "/// The module that `rmi-opt train` writes.\npub mod model;",
            false => {
                "/// The module that `build.rs` generates.\n\
                 pub mod model {\n    include!(concat!(env!(\"OUT_DIR\"), \"/model.rs\"));\n}"
            }
        }
    }

    pub fn load_keys(&self) -> String {
        let template = include_str!("../../../templates/crate/table/load_keys.rs.tmpl");
        if self.embeds_keys() { String::new() } else { show::fill(template, &[("data", self.data.into())]) }
    }

    /// The statements that give `keys` and `index`.
    pub fn open(&self) -> &'static str {
        match self.embeds_keys() {
            true => "let (keys, index) = (table::model::KEYS, table::model::index());",
            false => "let keys = table::load_keys()?;\n    let index = table::model::bind(&keys)?;",
        }
    }

    pub fn deploying(&self) -> String {
        match self.embeds_keys() {
            true => "Its programs hold the table, so they run with no other file.".into(),
            false => format!("The table is too large to compile, so ship it beside each program, as {}.", self.data),
        }
    }

    pub fn replacing(&self) -> String {
        match self.table.data.is_map() {
            true => format!("To change the map, replace `{}`.", self.data),
            false => format!("To change the table, run `rmi-opt convert FILE --out {} --force`.", self.data),
        }
    }

    pub fn training(&self) -> String {
        if !self.is_checked_in {
            return "`build.rs` then trains again. Options such as `.budget(\"1%\")` go in that script.".into();
        }
        let flags = self.flags().into_iter().flat_map(|(flag, value)| [Some(format!("--{}", flag.name)), value]);
        let words =
            ["rmi-opt", "train", self.data, "--out", MODULE].map(String::from).into_iter().chain(flags.flatten());
        let command = shell_words(&Vec::from_iter(words));
        format!("Then train again, and check in the files that this command writes:\n\n```sh\n{command}\n```")
    }
}
