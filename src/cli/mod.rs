//! The `rmi-opt` command.

mod args;
mod bench;
mod console;
mod init;
mod models;
mod report;
mod show;
mod synopsis;
mod synthetic;
mod tables;
mod train;

use crate::{Error, Result};
use args::{Cli, Command};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;

/// Runs the command. It exits with 0, 1 for bad data, or 2 for bad usage.
pub fn main() -> ExitCode {
    match run(Cli::parse().command).and_then(|results| console::print(&results)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::error(&error);
            let usage =
                matches!(error, Error::InvalidOption(_) | Error::OverBudget { .. } | Error::WouldOverwrite { .. });
            ExitCode::from(if usage { 2 } else { 1 })
        }
    }
}

/// Gives what goes to standard output. Files are written first, so a closed pipe loses none.
fn run(command: Command) -> Result<String> {
    use crate::settings::with_threads;
    match command {
        Command::Train(args) => with_threads(args.threads, || train::run(*args)),
        Command::Synopsis(args) => with_threads(args.threads, || synopsis::run(args)),
        Command::Bench(args) => with_threads(args.threads, || bench::run(args)),
        Command::Emit(args) => models::emit(args),
        Command::Inspect(args) => models::inspect(&args),
        Command::Verify(args) => with_threads(None, || models::verify(&args)),
        Command::Query(args) => models::query(&args),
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
