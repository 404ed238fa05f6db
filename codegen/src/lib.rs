//! Turns a trained table into a Rust module: constants, and inlined calls to `rmi-opt-runtime`.
//!
//! This crate is a part of `rmi-opt`, which pins its version. Its interface may change in any release: use
//! `rmi_opt::Builder`.

mod c_abi;
mod header;
mod items;
mod keys;
mod map;
mod model;
mod query;
mod tables;

pub use header::{MARKER, shell_words};
pub use tables::ParamsFile;

use quote::quote;
use rmi_opt_runtime::internal::KeyForm;
use rmi_opt_table::{Array, Table};
use tables::Tables;

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");

/// All that goes into a module.
pub struct Module<'a> {
    table: &'a Table,
    /// The command that remakes the module, word by word.
    command: Vec<String>,
    /// What the names of C functions start with.
    stem: &'a str,
    /// The keys of `KEYS`, if the module has that array. With families, the IPv4 addresses follow again, in 32 bits.
    sorted: Option<[Array; 2]>,
}

/// The contents of a module's files.
pub struct Generated<'a> {
    /// The module.
    pub source: String,
    /// Its tables, unless they are literals.
    pub params: Option<ParamsFile<'a>>,
    /// The declarations of its C functions.
    pub c_header: Option<String>,
}

/// Why no module was made.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The path of the runtime is not one.
    #[error("{0:?} is not a Rust path; give one such as my_crate::runtime or crate::rt")]
    RuntimePath(String),
    /// The table's queries have no form in C.
    #[error("a module's C functions take no text and no groups; leave out --c-abi, and wrap its Rust functions")]
    NoCAbi,
    /// The source does not parse.
    #[error("the generated source is not valid Rust, which is a bug in rmi-opt: {0}")]
    Syntax(#[from] syn::Error),
}

/// Checks the text of a path to the runtime.
pub fn check_runtime_path(path: &str) -> Result<(), Error> {
    runtime_path(Some(path)).map(drop)
}

/// The path as seen from the module's inner module.
fn runtime_path(path: Option<&str>) -> Result<proc_macro2::TokenStream, Error> {
    let text = path.unwrap_or("::rmi_opt_runtime");
    let parsed = syn::parse::Parser::parse_str(syn::Path::parse_mod_style, text);
    let path = parsed.map_err(|_| Error::RuntimePath(text.into()))?;
    let rest = path.segments.iter().skip(1);
    Ok(match path.segments[0].ident.to_string().as_str() {
        "self" => quote!(super #(::#rest)*),
        "super" => quote!(super::#path),
        _ => quote!(#path),
    })
}

impl<'a> Module<'a> {
    /// The module of a table, as its recipe asks. `stem` is the name of the module's file, without `.rs`.
    pub fn new(table: &'a Table, command: Vec<String>, stem: &'a str) -> Self {
        let is_sorted = table.recipe.embeds_keys && !(table.recipe.packs_module && table.is_packed());
        let ipv4 = || table.families().map(|[_, ipv4, _]| ipv4.sorted_keys()).unwrap_or_default();
        Self { table, command, stem, sorted: is_sorted.then(|| [table.sorted_keys(), ipv4()]) }
    }

    /// The size of the model, of the values, and of any keys.
    fn bytes(&self) -> usize {
        let keys = match self.sorted {
            Some(_) => self.table.plain_bytes(),
            None => self.table.key_bytes() * usize::from(self.table.recipe.embeds_keys),
        };
        self.table.model_bytes() + self.table.value_bytes() + keys
    }
}

/// Builds the source with `quote`, checks it with `syn` and prints it with `prettyplease`.
///
/// Large tables go into a file beside the module, which is named `params_name`.
pub fn generate<'a>(module: &'a Module, params_name: &str) -> Result<Generated<'a>, Error> {
    let (table, mut tables) = (module.table, Tables::new(module.bytes()));
    if table.recipe.c_abi && (table.key_form() != KeyForm::Plain || table.groups.is_some()) {
        return Err(Error::NoCAbi);
    }
    let runtime = runtime_path(table.recipe.runtime_path.as_deref())?;
    let models = model::sources(table, &mut tables);
    let keys = keys::KeyItems::of(module, &mut tables);
    let (model, items) = (model::item(table, &keys), items::interface(table, &keys));
    let query = query::Query::of(table);
    let items = if table.is_map() { map::items(table, &query, &items, &mut tables) } else { items };
    let query = &query.items;
    let (storage, params) = tables.finish(params_name);
    let (functions, c_header) = table.recipe.c_abi.then(|| c_abi::generate(module, &keys)).unzip();
    // An inner module carries the attributes, since a file for `include!` can have no inner ones.
    let file = syn::parse2(quote! {
        #[allow(unused_imports, unreachable_pub, clippy::wildcard_imports)]
        pub use self::generated::*;

        #[rustfmt::skip]
        #[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        mod generated {
            use #runtime::{self as rt, v3};
            #query
            #items
            #functions
            #model
            #models
            #storage
        }
    })?;
    Ok(Generated { source: header::comment(module) + &space_items(&prettyplease::unparse(&file)), params, c_header })
}

/// Puts a blank line between items, which `prettyplease` does not. No literal spans lines, so none can change.
fn space_items(source: &str) -> String {
    let depth = |line: &str| line.len() - line.trim_start().len();
    let mut spaced = String::with_capacity(source.len());
    let mut after_item = false;
    for line in source.lines() {
        spaced.push_str(if after_item && line != "}" { "\n" } else { "" });
        spaced.extend([line, "\n"]);
        after_item = depth(line) <= 4 && line.ends_with([';', '}']) && !line.trim_start().starts_with("///");
    }
    spaced
}

/// A name for a module or a crate, made from any text.
pub fn identifier(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_").to_ascii_lowercase();
    let special = ["build", "core", "gen", "lib", "main", "std", "test"].contains(&name.as_str());
    match name.chars().next() {
        None => "index".into(),
        Some(_) if special || syn::parse_str::<syn::Ident>(&name).is_err() => format!("index_{name}"),
        Some(_) => name,
    }
}
