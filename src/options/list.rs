//! Every option of training, once. The command's flags, `Builder`'s methods, Python's keywords and the `Remake:` line of a
//! module all come from this list.

use super::{Configs, Flag};
use rmi_opt_input::ReadOptions;
use rmi_opt_optimizer::{Budget, Layers, Pack, Pick, Purpose};
use std::ffi::OsString;
use std::path::PathBuf;

/// The options that were given. Each field is the flag of that name, and `purpose` is `--for`.
#[derive(Clone, Debug, Default)]
#[allow(missing_docs)]
pub struct Options {
    /// The options of the reader.
    pub reading: ReadOptions,
    pub budget: Option<Budget>,
    pub index: Option<PathBuf>,
    pub pack: Option<Pack>,
    pub threads: Option<usize>,
    pub purpose: Option<Purpose>,
    pub queries: Option<PathBuf>,
    pub pick: Option<Pick>,
    pub config: Option<Configs>,
    pub synopsis: Option<PathBuf>,
    pub max_error: Option<u32>,
    pub grid: Option<PathBuf>,
    pub layers: Option<Layers>,
    pub reproducible: bool,
    pub embed_keys: bool,
    pub c_abi: bool,
    pub runtime_path: Option<String>,
    /// No flag: whether a module is written, or the model is saved for one.
    pub has_module: bool,
    /// Each flag with its value, as it was given.
    pub(super) given: Vec<(&'static Flag, OsString)>,
}

/// Calls the macro `$with` with every option, under its heading in `--help`.
///
/// An entry is the method and keyword, the flag, what the flag [takes](super::Takes), and how its [value](super::Given)
/// is kept. The first paragraph of its comment is its help. All of the comment documents the method.
macro_rules! each_option {
    ($with:ident) => {
        $with! { |it, value|
            GENERAL {
                /// The most bytes that the model may take: a share of the keys' size such as 0.7%, or a size such as
                /// 64KiB or 4096. The default is 0.7%, and at least 1KiB. `--config`, `--max-error` and `--grid` have
                /// no default budget
                budget "budget" Text("SIZE") => it.budget = value.parse()?;
                /// Write an index file, which holds the keys and the values. A running program opens the file. The
                /// table may be of any size
                ///
                /// [`train`](Self::train) writes the file, and [`IndexFile`](crate::IndexFile) opens it. During training,
                /// the rows are kept in temporary files in the index file's folder.
                index "index" Path("FILE.rmi") => it.index = value.path();
                /// Pack integer keys into cache lines, which is smaller and often faster. auto packs only if that is
                /// smaller and no slower. The default is auto for an index file, and never for a module. A packed
                /// module has `key(position)` in place of `KEYS`
                pack "pack" Text("auto|always|never") => it.pack = value.parse()?;
                /// The threads to train on. The default is one for each core
                ///
                /// In a build script, the default stays within Cargo's job limit.
                threads "threads" Count<usize>("N") => it.threads = value.parse()?;
            }
            CHOOSING {
                /// What to be fast at: the throughput of single lookups (the default), the throughput of batches, or
                /// the latency of dependent lookups
                optimize_for "for" Text("single|batch|latency") => it.purpose = value.parse()?;
                /// Time the models on the keys in this file, which may have any format and any order
                queries "queries" Path("FILE") => it.queries = value.path();
                /// Which model to take. sy-rmi, the default, is the recursive model index that wins most races. fastest
                /// also tries other kinds of index. ROW is a row of the list that `train` prints
                pick "pick" Text("sy-rmi|fastest|ROW") => it.pick = value.parse()?;
                /// Train just this model: binary, uniform, eytzinger, atomic:linear|quadratic|cubic, ko-us:K,
                /// rmi:TOP,LEAF:B, pgm:EPS, b-pgm or rs:EPS:BITS. Two models with ; between them are for IPv4 and IPv6
                config "config" Text("SPEC") => it.config = value.parse()?;
                /// Skip exploring, and take the model that a file from `rmi-opt synopsis` describes
                synopsis "synopsis" Path("FILE") => it.synopsis = value.path();
                /// Take the smallest model whose error is at most N positions. Its `search_bound` is never wider than
                /// 2N+2
                max_error "max-error" Count<u32>("N") => it.max_error = value.parse()?;
                /// Train the configurations of a CDFShop grid, and take the fastest
                grid "grid" Path("FILE") => it.grid = value.path();
                /// The layers to explore: all, cdfshop, NAME,NAME,... or TOPS:LEAVES. The default is the pairs of
                /// layers that are usually fastest
                layers "layers" Text("LAYERS") => it.layers = value.parse()?;
                /// Choose by a cost model, and time nothing. Every machine then gives one result
                ///
                /// `Builder` does so by default.
                reproducible "reproducible" Switch => it.reproducible = value.is_on();
            }
            MODULE {
                /// Put the table in the module, as `KEYS` and `index()`
                embed_keys "embed-keys" Switch => it.embed_keys = value.is_on();
                /// Add `extern "C"` functions, and write their header beside the module
                c_abi "c-abi" Switch => it.c_abi = value.is_on();
                /// Where the module finds the runtime, if your crate renames or re-exports it
                runtime_path "runtime-path" Text("PATH") => it.runtime_path = value.parse()?;
            }
            MAPS {
                /// The column that names each row's group. No lookup leaves its group, and keys have to ascend only
                /// within a group. Repeat the option for several columns
                ///
                /// Keys in memory take [`groups`](Self::groups).
                by "by" List("COLUMN") => it.reading.by.push(value.text()?.into());
                /// The rows are ranges, and this column has the last key of each range
                end "end" Text("COLUMN") => it.reading.end = value.end(true)?;
                /// The rows are ranges, and this column has the first key after each range
                end_exclusive "end-exclusive" Text("COLUMN") => it.reading.end = value.end(false)?;
                /// Each row covers the keys that start with the row's key. The longest prefix wins. The keys are text,
                /// or hex digits with `--as hex`. The rows may be in any order
                prefix "prefix" Switch => it.reading.prefix = value.is_on();
                /// Let ranges overlap. A key gets the narrowest range that covers the key, or the first or the last
                /// such range in the file. The rows may then be in any order
                overlaps "overlaps" Text("narrowest|first|last") => it.reading.overlaps = value.parse()?;
                /// Make a map, whose lookups give this column's value. Repeat the option for several columns. TYPE is
                /// u8 to u64, i8 to i64, f32, f64, bool, char or str
                ///
                /// Give a column's name or number, and any type after a colon, as in `"price:f32"`. Keys in memory take
                /// [`values`](Self::values).
                value "value" List("COLUMN[:TYPE]") => it.reading.values.push(value.text()?.into());
            }
            READING {
                /// The keys' type: u32, u64, u128, i32, i64, f32, f64, or bytes16, 20, 24, 28 or 32. By default the file decides
                ///
                /// Give a [`KeyType`](crate::KeyType), or its name.
                key_type "key-type" Text("TYPE") => it.reading.key_type = Some(rmi_opt_input::parse_key_type(value.text()?)?);
                /// The key's column or JSON field: its name in any letter case, or its number from 1
                column "column" Text("NAME|N") => it.reading.column = value.parse()?;
                /// The file's format: sosd, raw, npy, text, json, parquet or arrow. By default its contents decide
                format "format" Text("FORMAT") => it.reading.format = value.parse()?;
                /// The encoding of a text file, such as windows-1251 or shift_jis. By default its byte-order mark decides, or
                /// it is UTF-8
                encoding "encoding" Text("NAME") => it.reading.encoding = value.parse()?;
                /// The decimal mark of a text file. The other mark then separates thousands
                decimal "decimal" Text("point|comma") => it.reading.decimal = value.parse()?;
                /// What separates columns: a character, space or tab. By default the file decides
                delimiter "delimiter" Text("CHARACTER") => it.reading.delimiter = value.parse()?;
                /// What starts a comment anywhere in a line, such as # or //; or none. By default the file decides
                comment "comment" Text("MARK|none") => it.reading.comment = value.parse()?;
                /// What the keys are. By default the file decides. Text is never guessed, and may have up to 32 bytes
                read_as "as" Text("number|hex|time|ip|uuid|text") => it.reading.kind = value.parse()?;
                /// What times are counted in. The default is a typed column's own unit, or s
                unit "unit" Text("s|ms|us|ns") => it.reading.unit = value.parse()?;
                /// How dates are written, as for `strftime`: such as %d/%m/%Y
                date_format "date-format" Text("FORMAT") => it.reading.date_format = value.parse()?;
                /// What a range with no end holds: its start alone, or all keys from its start on
                empty_end "empty-end" Text("start|open") => it.reading.empty_end = value.parse()?;
                /// Skip the rows that have no key or no group, and count them in a note
                skip_empty "skip-empty" Switch => it.reading.skip_empty = value.is_on();
                /// Sort the rows by key. Positions then refer to the sorted table
                sort "sort" Switch => it.reading.sort = value.is_on();
                /// Keep only the first row of each key. Positions then refer to the rows that are left
                dedup "dedup" Switch => it.reading.dedup = value.is_on();
            }
        }
    };
}
pub(crate) use each_option;
