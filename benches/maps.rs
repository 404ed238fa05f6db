//! The benchmark of maps and wide keys: trains four modules and two index files, and has `benches/race` time them.

use clap::Parser;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::net::{Ipv4Addr, Ipv6Addr};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The size of the jump table that the IPv4 map is raced against: a `u32` for each /16, and one for the end.
const JUMP_TABLE_BYTES: usize = 4 * ((1 << 16) + 1);

/// The memory in which the counts have to train, however many they are.
const DATA_LIMIT: usize = 150_000_000;

/// Races maps and indexes of wide keys, as modules and as index files, against their peers.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench maps --")]
struct Args {
    /// Rows of a first IPv4 address, a last one and a country, as in Tor's geoip [default: made-up ranges]
    #[arg(long, value_name = "FILE")]
    ipv4: Option<PathBuf>,
    /// The same for IPv6, as in geoip6
    #[arg(long, value_name = "FILE")]
    ipv6: Option<PathBuf>,
    /// How many rows of a SHA-1 hash and a count to make up
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    counts: u64,
    /// Cargo passes it
    #[arg(long, hide = true)]
    bench: bool,
}

fn run(command: &mut Command) -> Result<()> {
    if command.status()?.success() { Ok(()) } else { Err(format!("{command:?} failed").into()) }
}

/// The given file's text, or else ranges between random keys, of which every tenth is left out.
fn ranges(given: Option<PathBuf>, spell: fn(u32) -> String) -> Result<String> {
    if let Some(path) = given {
        return Ok(std::fs::read_to_string(path)?);
    }
    let mut random = fastrand::Rng::with_seed(1);
    let cuts: Vec<u32> = (0..300_000)
        .map(|_| random.u32(..) >> random.u32(..4))
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect();
    let row = |(i, pair): (usize, &[u32])| format!("{},{},c{}\n", spell(pair[0]), spell(pair[1] - 1), i % 200);
    Ok(cuts.windows(2).enumerate().filter(|row| row.0 % 10 > 0).map(row).collect())
}

/// Hex keys of 128 bits, in crowds of 4,000 that share their leading 64. A model cannot tell those apart.
fn crowded_keys() -> String {
    let mut random = fastrand::Rng::with_seed(2);
    let leads: Vec<u64> = (0..100).map(|_| random.u64(..)).collect();
    leads.iter().cycle().take(400_000).map(|lead| format!("{lead:016x}{:016x}\n", random.u64(..))).collect()
}

/// Sorted rows of `SHA1:count`. Most counts are small, and a few are in the millions.
fn write_counts(path: &Path, rows: u64) -> Result<()> {
    let (mut out, mut random) = (BufWriter::new(File::create(path)?), fastrand::Rng::with_seed(3));
    let mut leads: Vec<u64> = (0..rows).map(|_| random.u64(..)).collect();
    leads.sort_unstable();
    leads.dedup();
    for lead in leads {
        let count = (1.0 / (random.f64() + 1e-8)) as u32;
        writeln!(out, "{lead:016X}{:024X}:{}", random.u128(..1 << 96), count.max(1))?;
    }
    Ok(out.into_inner()?.sync_all()?)
}

/// Times the training of the counts beside `md5sum`. Each takes its best of three turns.
fn train_counts(folder: &Path, rows: u64) -> Result<()> {
    write_counts(&folder.join("counts.txt"), rows)?;
    let (mut md5sum, mut train) = (Command::new("md5sum"), Command::new("prlimit"));
    md5sum.arg("counts.txt");
    train.args([&format!("--data={DATA_LIMIT}"), env!("CARGO_BIN_EXE_rmi-opt")]);
    train.args("train counts.txt --delimiter : --column 1 --value 2 --index counts.rmi".split(' '));
    let (mut commands, mut seconds) = ([md5sum, train], [f64::MAX; 2]);
    for turn in [0, 1].repeat(3) {
        let start = Instant::now();
        run(commands[turn].current_dir(folder).stdout(Stdio::null()).stderr(Stdio::null()))?;
        seconds[turn] = seconds[turn].min(start.elapsed().as_secs_f64());
    }
    let ([md5sum, train], bytes) = (seconds, folder.join("counts.rmi").metadata()?.len());
    println!(
        "{rows} counts train in {train:.1} s, {:.1}x md5sum, into {:.2} bytes a row.",
        train / md5sum,
        bytes as f64 / rows as f64
    );
    Ok(())
}

fn main() -> Result<()> {
    let (args, folder) = (Args::parse(), &Path::new(env!("CARGO_TARGET_TMPDIR")).join("maps"));
    std::fs::create_dir_all(folder)?;
    let rmi_opt = |words: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rmi-opt"));
        run(command.current_dir(folder).args(words.split(' ')).stdout(Stdio::null()).stderr(Stdio::null()))
    };
    for (name, text) in [
        ("ipv4.csv", ranges(args.ipv4, |key| Ipv4Addr::from_bits(key).to_string())?),
        ("ipv6.csv", ranges(args.ipv6, |key| Ipv6Addr::from_bits(1 << 125 | u128::from(key) << 80).to_string())?),
        ("crowded.txt", crowded_keys()),
    ] {
        std::fs::write(folder.join(name), text)?;
    }
    rmi_opt("gen uniform --count 200000 --force --out addresses_u32")?;
    rmi_opt("gen uniform --count 3000000 --force --out hashes_bytes20")?;
    let (map, budget) = ("--column 1 --end 2 --value 3", JUMP_TABLE_BYTES * 3 / 4);
    rmi_opt(&format!("train ipv4.csv {map} --key-type u32 --queries addresses_u32 --budget {budget} --out ipv4.rs"))?;
    rmi_opt(&format!("train ipv6.csv {map} --out ipv6.rs"))?;
    rmi_opt("train hashes_bytes20 --embed-keys --out hashes.rs")?;
    rmi_opt("train crowded.txt --embed-keys --sort --out crowded.rs")?;
    rmi_opt(&format!("train ipv4.csv ipv6.csv --as ip {map} --index geo.rmi"))?;
    println!("The index file of both families takes {} bytes.", folder.join("geo.rmi").metadata()?.len());
    train_counts(folder, args.counts)?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--release", "--package", "rmi-opt-race", "--bin", "maps"]);
    run(cargo.current_dir(env!("CARGO_MANIFEST_DIR")).env("RACE_MAPS", folder))
}
