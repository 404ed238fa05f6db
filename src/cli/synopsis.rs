//! `rmi-opt synopsis`.

use super::args::{Flags, TakesOptions};
use super::{console, show, signals, terms};
use crate::loaded::LoadedTable;
use crate::options::{READING, differ};
use crate::stored::{Guard, synopsis_file};
use crate::{Error, Result};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Synopsis {
    /// Tables of similar size
    #[arg(required = true)]
    data: Vec<PathBuf>,
    /// The synopsis to write
    #[arg(long, short, value_name = "FILE.json")]
    out: PathBuf,
    /// Print the file's JSON
    #[arg(long)]
    json: bool,
    /// Overwrite a file that rmi-opt did not write
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    pub options: Flags<Self>,
}

impl TakesOptions for Synopsis {
    const FLAGS: &[&str] = &["layers", "for", "reproducible", "threads", READING];
}

pub fn run(args: Synopsis) -> Result<String> {
    let guard = Guard { inputs: args.data.clone(), force: Some(args.force) };
    guard.check(&args.out)?;
    let tables = args.data.iter().map(|path| console::read(path, &args.options)).collect::<Result<Vec<_>>>()?;
    let lengths = || tables.iter().map(|table| table.keys().len() as u64);
    let (synopsis, fronts) = console::with_progress("checking", |report| {
        let profiles = tables.iter().map(LoadedTable::profile).collect::<Result<Vec<_>>>()?;
        rmi_opt_optimizer::select::synopsis(
            &profiles,
            &args.options.layers.clone().unwrap_or_default(),
            args.options.purpose.unwrap_or_default(),
            args.options.reproducible,
            report,
        )
        .map_err(|error| Error::training("the tables", error))
    })?;
    if differ(lengths().min().unwrap_or(0), lengths().max().unwrap_or(0)) {
        console::warning("the tables are of very different sizes; a synopsis for each size would serve better");
    }
    let voters = tables.iter().zip(&fronts).map(|(table, front)| synopsis_file::Voter {
        name: table.origin[0].clone(),
        keys: table.keys().len() as u64,
        front: front.iter().map(show::row_json).collect(),
    });
    let text =
        synopsis_file::contents(&synopsis, voters.collect()).map_err(|why| Error::Internal(why.to_string()))? + "\n";
    signals::deferred(|| guard.write(&args.out, |out| out.write_all(text.as_bytes())))?;
    let summaries: String = tables.iter().map(show::table).collect();
    Ok(if args.json {
        text
    } else {
        summaries + &terms::ub(&synopsis) + &terms::vote(&synopsis) + &show::written(&[args.out])
    })
}
