//! The benchmark of maps and wide keys: trains four modules, and has `benches/race` time them.

use clap::Parser;
use std::net::{Ipv4Addr, Ipv6Addr};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The size of the jump table that the IPv4 map is raced against: a `u32` for each /16, and one for the end.
const JUMP_TABLE_BYTES: usize = 4 * ((1 << 16) + 1);
/// What that map spends on a code and a bit for each /16. They count as its values, but do a jump table's work.
const BLOCKS_BYTES: usize = (1 << 16) * 9 / 8;

/// Races maps of address ranges, and indexes of wide keys, against what one would write by hand.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench maps --")]
struct Args {
    /// Rows of a first IPv4 address, a last one and a country, as in Tor's geoip [default: made-up ranges]
    #[arg(long, value_name = "FILE")]
    ipv4: Option<PathBuf>,
    /// The same for IPv6, as in geoip6
    #[arg(long, value_name = "FILE")]
    ipv6: Option<PathBuf>,
    /// Cargo passes it
    #[arg(long, hide = true)]
    bench: bool,
}

fn run(command: &mut Command) -> Result<()> {
    if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}

/// The given file, or else one of ranges between random keys, of which every tenth is left out.
fn ranges(given: Option<PathBuf>, made_up: PathBuf, spell: fn(u32) -> String) -> Result<PathBuf> {
    if let Some(path) = given {
        return Ok(std::path::absolute(path)?);
    }
    let mut random = fastrand::Rng::with_seed(1);
    let cuts: Vec<u32> = (0..300_000)
        .map(|_| random.u32(..) >> random.u32(..4))
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect();
    let row = |(i, pair): (usize, &[u32])| format!("{},{},c{}\n", spell(pair[0]), spell(pair[1] - 1), i % 200);
    std::fs::write(&made_up, cuts.windows(2).enumerate().filter(|row| row.0 % 10 > 0).map(row).collect::<String>())?;
    Ok(made_up)
}

/// Hex keys of 128 bits, in crowds of 4,000 that share their leading 64. A model cannot tell those apart.
fn crowded_keys() -> String {
    let mut random = fastrand::Rng::with_seed(2);
    let leads: Vec<u64> = (0..100).map(|_| random.u64(..)).collect();
    leads.iter().cycle().take(400_000).map(|lead| format!("{lead:016x}{:016x}\n", random.u64(..))).collect()
}

fn main() -> Result<()> {
    let (args, folder) = (Args::parse(), &Path::new(env!("CARGO_TARGET_TMPDIR")).join("maps"));
    std::fs::create_dir_all(folder)?;
    let rmi_opt = |words: &str, file: &Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rmi-opt"));
        run(command.current_dir(folder).args(words.split(' ')).arg(file).stdout(Stdio::null()).stderr(Stdio::null()))
    };
    let ipv4 = ranges(args.ipv4, folder.join("ipv4.csv"), |key| Ipv4Addr::from_bits(key).to_string())?;
    let ipv6 =
        ranges(args.ipv6, folder.join("ipv6.csv"), |key| Ipv6Addr::from_bits(u128::from(key) << 80).to_string())?;
    rmi_opt("gen uniform --count 200000 --force --out", "addresses_u32".as_ref())?;
    rmi_opt("gen uniform --count 3000000 --force --out", "hashes_bytes20".as_ref())?;
    let map = "train --column 1 --end 2 --value 3";
    let budget = JUMP_TABLE_BYTES - BLOCKS_BYTES;
    rmi_opt(&format!("{map} --key-type u32 --queries addresses_u32 --budget {budget} --out ipv4.rs"), &ipv4)?;
    rmi_opt(&format!("{map} --out ipv6.rs"), &ipv6)?;
    rmi_opt("train --embed-keys --out hashes.rs", "hashes_bytes20".as_ref())?;
    std::fs::write(folder.join("crowded.txt"), crowded_keys())?;
    rmi_opt("train --embed-keys --sort --out crowded.rs", "crowded.txt".as_ref())?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--release", "--package", "rmi-opt-race", "--bin", "maps"]);
    run(cargo.current_dir(env!("CARGO_MANIFEST_DIR")).env("RACE_MAPS", folder))
}
