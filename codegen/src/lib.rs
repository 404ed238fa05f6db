//! Turns a trained model into a Rust module: constants, and inlined calls to `rmi-opt-runtime`.
//!
//! This crate is a part of `rmi-opt`, which pins its version. Its interface may change in any release: use
//! `rmi_opt::Builder`.

mod c_abi;
mod header;
mod items;
mod keys;
mod map;
mod model;
mod tables;

pub use header::{MARKER, shell_words};
pub use map::{Column, Map};
pub use tables::ParamsFile;

use quote::quote;
use rmi_opt_runtime::internal::{BatchSearch, Identity, Lens, Packing, Search, Value};
use tables::Tables;

/// Where this crate was compiled from, for `rmi-opt init`.
pub const SOURCE_DIR: &str = env!("CARGO_MANIFEST_DIR");

/// One of the runtime's structs.
#[derive(Debug)]
pub struct Part<'a> {
    /// The struct's name.
    pub name: String,
    /// Its fields, in order.
    pub fields: Vec<(String, Value<'a>)>,
}

/// A model with its searches.
#[derive(Debug)]
pub struct Model<'a> {
    /// A top and leaves, or the whole model.
    pub parts: Vec<Part<'a>>,
    /// The final search of a single lookup.
    pub single: Search,
    /// The final search of a batch.
    pub batch: BatchSearch,
    /// The keys that it was trained on.
    pub table: Identity,
    /// Which bits of a wide key it sees.
    pub lens: Lens,
}

/// What answers a module's queries.
#[derive(Debug)]
#[allow(missing_docs, clippy::large_enum_variant)]
pub enum Engine<'a> {
    One(Model<'a>),
    /// As the runtime's struct of this name. The module embeds its keys.
    Families {
        ipv4: Model<'a>,
        ipv6: Model<'a>,
    },
}

/// The keys of a table, or of one family of its addresses.
#[derive(Clone, Copy, Debug)]
pub enum Layout<'a> {
    /// Little-endian.
    Plain(&'a [u8]),
    /// In lines.
    Packed(Packing<'a>),
}

/// How a module holds its keys.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Embedded<'a> {
    /// All of them, little-endian. With families, `low` of them precede those of IPv4, which it has again in 32 bits.
    Sorted {
        all: &'a [u8],
        low: usize,
        ipv4: &'a [u32],
    },
    Packed(Packing<'a>),
    /// In families, of which at least one is packed.
    Parted {
        low: &'a [u128],
        ipv4: Layout<'a>,
        ipv6: Layout<'a>,
    },
}

impl Embedded<'_> {
    /// The size of the keys, without any copy of those of IPv4.
    pub fn bytes(self) -> usize {
        let of = |held| match held {
            Layout::Plain(keys) => keys.len(),
            Layout::Packed(packing) => size_of_val(packing.lines),
        };
        match self {
            Self::Sorted { all, .. } => all.len(),
            Self::Packed(packing) => of(Layout::Packed(packing)),
            Self::Parted { low, ipv4, ipv6 } => size_of_val(low) + of(ipv4) + of(ipv6),
        }
    }
}

/// All that goes into a module.
#[derive(Debug)]
pub struct Module<'a> {
    /// Its model or models.
    pub engine: Engine<'a>,
    /// The whole table.
    pub table: Identity,
    /// The size of the models.
    pub model_bytes: usize,
    /// The keys, if they are to be embedded.
    pub keys: Option<Embedded<'a>>,
    /// Whether packing was asked for. The module then has `key(position)`, packed or not.
    pub may_pack: bool,
    /// The values, if it is a map. It then embeds its keys.
    pub map: Option<Map<'a>>,
    /// What a key stands for, unless it is a plain number.
    pub meaning: Option<String>,
    /// The command that remakes the module, word by word.
    pub command: Vec<String>,
    /// The name of the file beside the module for its tables, should they be large.
    pub params_name: String,
    /// The path of the runtime, if not `::rmi_opt_runtime`.
    pub runtime_path: Option<&'a str>,
    /// What the names of C functions start with, if there are to be any.
    pub c_prefix: Option<String>,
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

/// Builds the source with `quote`, checks it with `syn` and prints it with `prettyplease`.
pub fn generate<'a>(module: &Module<'a>) -> Result<Generated<'a>, Error> {
    let runtime = runtime_path(module.runtime_path)?;
    let mut tables = Tables::new(module);
    let models = model::sources(module, &mut tables);
    let keys = keys::Keys::of(module, &mut tables);
    let (model, items) = (model::item(module, &keys), items::interface(module, &keys));
    let map = module.map.as_ref().map(|map| map::items(map, module, &mut tables));
    let (storage, params) = tables.finish(&module.params_name);
    let (functions, c_header) = module.c_prefix.as_ref().map(|prefix| c_abi::generate(module, &keys, prefix)).unzip();
    // An inner module carries the attributes, since a file for `include!` can have no inner ones.
    let file = syn::parse2(quote! {
        #[allow(unused_imports, unreachable_pub, clippy::wildcard_imports)]
        pub use self::generated::*;

        #[rustfmt::skip]
        #[allow(dead_code, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        mod generated {
            use #runtime::{self as rt, v3};
            #items
            #map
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
