//! The groups of flags that several commands share.

use crate::input::{Decimal, Format, ReadOptions, parse_key_type};
use crate::stored::Style;
use clap::Args;
use rmi_opt_runtime::KeyType;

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
