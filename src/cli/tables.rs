//! The commands that write a table: `convert` and `sample`.

use super::args::{Flags, TakesOptions};
use super::{console, layout, show, signals};
use crate::options::READING;
use crate::stored::{Guard, Staged};
use crate::{Error, Result};
use rmi_opt_input::type_suffix;
use rmi_opt_table::{Keys, with_keys};
use std::io::{self, Write};
use std::path::PathBuf;

/// Where a table goes.
#[derive(clap::Args)]
pub struct Destination {
    /// The SOSD file to write
    #[arg(long, short, value_name = "FILE")]
    out: PathBuf,
    /// Overwrite the file if it exists
    #[arg(long)]
    force: bool,
}

pub fn write_sosd(keys: Keys, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(&(keys.len() as u64).to_le_bytes())?;
    out.write_all(keys.as_bytes())
}

impl Destination {
    pub fn file_name(&self) -> String {
        self.out.file_name().unwrap_or_default().to_string_lossy().into()
    }

    pub fn write(&self, keys: Keys, inputs: &[PathBuf]) -> Result<String> {
        let guard = |force| Guard { inputs: inputs.to_vec(), force: Some(force) };
        guard(true).check(&self.out)?;
        let staged = Staged::new(&self.out, |out| write_sosd(keys, out))?;
        // A table has no mark, but writing the same one again loses nothing.
        guard(self.force || staged.is_unchanged()).check(&self.out)?;
        signals::deferred(|| staged.commit())?;
        let key_type = keys.key_type();
        if let Some(suffix) = type_suffix(&self.file_name(), key_type) {
            console::warning(format_args!(
                "SOSD records no key type: end the name in _{suffix}, or read it with --key-type {key_type}"
            ));
        }
        Ok(layout::entry(
            "Wrote",
            format!("{} (SOSD): {} {key_type} keys", self.out.display(), show::count(keys.len())),
        ))
    }
}

#[derive(clap::Args)]
pub struct Convert {
    /// The table, in any format that `train` reads. Several files are read as one table
    #[arg(required = true)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Convert {
    const FLAGS: &[&str] = &[READING];
}

pub fn convert(args: &Convert) -> Result<String> {
    let table = console::read_all(&args.data, &args.options, None)?;
    table.profile()?;
    Ok(show::table(&table) + &args.destination.write(table.keys(), &args.data)?)
}

/// The paper's table sizes, named for the cache that they fit in.
#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "UPPER")]
enum Level {
    /// 3,700 keys
    L1 = 3_700,
    /// 31,500 keys
    L2 = 31_500,
    /// 750,000 keys
    L3 = 750_000,
}

/// How many keys to make.
#[derive(clap::Args)]
#[group(required = true, multiple = false)]
pub struct Size {
    /// A size that fits a level of the processor's cache
    #[arg(long, value_name = "L", ignore_case = true)]
    level: Option<Level>,
    /// A number of keys
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=rmi_opt_optimizer::MAX_KEYS))]
    count: Option<u64>,
}

impl Size {
    pub fn keys(&self) -> u64 {
        self.count.or(self.level.map(|level| level as u64)).unwrap_or(1)
    }
}

#[derive(clap::Args)]
pub struct Sample {
    /// The table, in any format that `train` reads
    data: PathBuf,
    #[command(flatten)]
    size: Size,
    /// Another seed gives another sample
    #[arg(long, default_value_t = 1)]
    seed: u64,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    options: Flags<Self>,
}

impl TakesOptions for Sample {
    const FLAGS: &[&str] = &[READING];
}

/// Takes a random key from each equal share of the table, so the two CDFs differ by at most one key of the sample.
pub fn sample(args: &Sample) -> Result<String> {
    let table = console::read(&args.data, &args.options)?;
    let (len, count) = (table.profile()?.len() as u64, args.size.keys());
    if count > len {
        return Err(Error::InvalidOption(
            format!("{} has only {len} keys, not {count}; ask for a smaller --count or --level", table.name).into(),
        ));
    }
    let mut random = fastrand::Rng::with_seed(args.seed);
    let positions = (0..count).map(|i| random.u64(i * len / count..(i + 1) * len / count) as usize);
    let written = with_keys!(table.keys(), keys => {
        args.destination.write(Keys::of(&positions.map(|position| keys[position]).collect::<Vec<_>>()), std::slice::from_ref(&args.data))
    });
    Ok(show::table(&table) + &written?)
}
