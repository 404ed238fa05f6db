//! The `rmi-opt` command.

mod args;
mod bench;
mod binding;
mod console;
mod init;
mod layout;
mod models;
mod outcome;
mod query;
mod report;
mod results;
mod rows;
mod show;
mod signals;
mod synopsis;
mod synthetic;
mod tables;
mod terms;
mod train;
mod usage;

use crate::{Error, Result};
use clap::{CommandFactory, Parser, Subcommand};
use std::ffi::OsString;
use std::process::ExitCode;

/// Learns the shape of a sorted table, and writes a Rust module that finds any key exactly.
#[derive(Parser)]
#[command(
    name = "rmi-opt",
    version,
    max_term_width = layout::WIDTH,
    after_help = "Start with: rmi-opt train data.bin --budget 0.7%"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Find the best index for a table within a budget, and write its module or an index file
    #[command(after_help = train::EXAMPLES)]
    Train(Box<train::Train>),
    /// Explore several similar tables once, so that `train --synopsis` need not
    Synopsis(synopsis::Synopsis),
    /// Race every kind of index on your own tables, and recommend one
    #[command(after_help = bench::COLUMNS)]
    Bench(bench::Bench),
    /// Write the module of a saved model
    Emit(models::Emit),
    /// Describe an index file, a saved model or a table
    Inspect(models::Inspect),
    /// Check an index file or a saved model against every key
    Verify(models::Verify),
    /// Look up keys, or add answers to the lines of a log
    #[command(after_help = query::LINES)]
    Query(query::Query),
    /// Convert a table to SOSD, a binary format of sorted keys
    Convert(tables::Convert),
    /// Make a smaller table with the distribution of a larger one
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

/// Runs the command. It exits with 0, 1 for bad data, or 2 for bad usage.
pub fn main() -> ExitCode {
    run_words(std::env::args_os().collect()).into()
}

/// [`main`] for these words, of which the first is the command's name.
pub fn run_words(words: Vec<OsString>) -> u8 {
    match run(Cli::parse_from(words).command).and_then(|results| console::print(&results)) {
        Ok(()) => 0,
        Err(error) => {
            console::error(&error);
            let usage =
                matches!(error, Error::InvalidOption(_) | Error::OverBudget { .. } | Error::WouldOverwrite { .. });
            if usage { 2 } else { 1 }
        }
    }
}

/// Gives what goes to standard output. Files are written first, so a closed pipe loses none.
fn run(command: Command) -> Result<String> {
    use crate::options::with_threads;
    match command {
        Command::Train(args) => with_threads(args.options.threads, || train::run(*args)),
        Command::Synopsis(args) => with_threads(args.options.threads, || synopsis::run(args)),
        Command::Bench(args) => with_threads(args.options.threads, || bench::run(args)),
        Command::Emit(args) => models::emit(args),
        Command::Inspect(args) => models::inspect(&args),
        Command::Verify(args) => with_threads(None, || models::verify(&args)),
        Command::Query(args) => query::run(&args),
        Command::Convert(args) => tables::convert(&args),
        Command::Sample(args) => tables::sample(&args),
        Command::Gen(args) => synthetic::run(&args),
        Command::Init(args) => init::run(&args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "rmi-opt", &mut script);
            Ok(String::from_utf8_lossy(&script).into())
        }
    }
}
