//! The commands, and the groups of flags that several of them share.

use super::{bench, init, models, synopsis, synthetic, tables, train};
use crate::input::{Decimal, Format, ReadOptions, parse_key_type};
use crate::module::Style;
use clap::{Args, Parser, Subcommand};
use rmi_opt_runtime::KeyType;

/// Learns the shape of a sorted table, and writes a Rust module that finds any key exactly.
#[derive(Parser)]
#[command(
    name = "rmi-opt",
    version,
    max_term_width = 110,
    after_help = "Start with: rmi-opt train data.bin --budget 0.7%"
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find the best index for a table within a budget, and write its module
    #[command(after_help = train::COLUMNS)]
    Train(Box<train::Train>),
    /// Explore several similar tables once, so that `train --synopsis` need not
    Synopsis(synopsis::Synopsis),
    /// Race every family of index on your own tables
    #[command(after_help = bench::COLUMNS)]
    Bench(bench::Bench),
    /// Write the module of a saved model
    Emit(models::Emit),
    /// Describe a saved model or a table
    Inspect(models::Inspect),
    /// Check a saved model against every key of a table
    Verify(models::Subject),
    /// Look keys up with a saved model
    Query(models::Query),
    /// Write a table of any format as SOSD
    Convert(tables::Convert),
    /// Cut a table down, keeping its distribution
    Sample(tables::Sample),
    /// Make a synthetic table from a seed
    Gen(synthetic::Gen),
    /// Start a crate that builds an index for a table
    Init(init::Init),
    /// Print the completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(next_help_heading = "Reading tables")]
pub struct Reading {
    /// u32, u64, i32, i64, f32 or f64 [default: from the file]
    #[arg(long, value_name = "TYPE", value_parser = parse_key_type)]
    key_type: Option<KeyType>,
    /// The column of a CSV or TSV file: its name in any letter case, or its number from 1
    #[arg(long, value_name = "NAME|N")]
    column: Option<String>,
    /// Sort the keys first; positions then refer to the sorted table
    #[arg(long)]
    sort: bool,
    /// Keep one of each run of equal keys
    #[arg(long)]
    dedup: bool,
    /// sosd, raw, npy or text, where the contents leave a doubt
    #[arg(long)]
    format: Option<Format>,
    /// The decimal mark of a text file, point or comma; the other then separates thousands
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        let Self { key_type, sort, dedup, format, decimal, .. } = *self;
        ReadOptions { key_type, column: self.column.clone(), format, decimal, sort, dedup }
    }
}

#[derive(Args)]
#[command(next_help_heading = "The module")]
pub struct Styling {
    /// Add extern "C" functions, and write their header beside the module
    #[arg(long)]
    c_abi: bool,
    /// Where the module finds the runtime, if your crate renames or re-exports it
    #[arg(long, value_name = "PATH")]
    runtime_path: Option<String>,
}

impl Styling {
    pub fn style(&self) -> crate::Result<Style> {
        let style = Style { runtime_path: self.runtime_path.clone(), c_abi: self.c_abi };
        style.check().map(|()| style)
    }
}
