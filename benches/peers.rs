//! The project's benchmark: trains modules for each table, compiles them into `benches/race`, and sums up the race.

#[path = "race/plot.rs"]
mod plot;

use clap::Parser;
use rmi_opt_runtime::InstructionSet;
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Races generated modules against other indexes of at most the same size.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Args {
    /// SOSD tables of u32 or u64 [default: the flight times, and two synthetic tables]
    tables: Vec<PathBuf>,
    /// In percent
    #[arg(long, value_delimiter = ',', default_value = "0.05,0.7,2")]
    budgets: Vec<f64>,
    /// Also race what `train` gives with these flags, as in --also="--pick fastest"
    #[arg(long, value_name = "FLAGS")]
    also: Vec<String>,
    /// Move the tables onto huge pages
    #[arg(long)]
    huge_pages: bool,
    /// Draw time against total size for the last table
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Cargo passes it
    #[arg(long, hide = true)]
    bench: bool,
}

/// A line from `benches/race`.
#[derive(Deserialize)]
struct Finisher {
    name: String,
    /// Only ours have one.
    budget: Option<usize>,
    bytes: usize,
    /// With the keys.
    total: usize,
    /// One at a time, in batches, latency, and masked latency.
    times: [f64; 4],
}

/// The last line from `benches/race`.
#[derive(Deserialize)]
struct Extras {
    /// The nanoseconds to read a key whose position is known.
    one_read: f64,
    /// The time to make an `OwnedIndex`, as a share of the time to sort its keys.
    building_share: f64,
    /// The speed-ups that `train` printed for the default modules.
    #[serde(skip)]
    printed: Vec<f64>,
}

fn output(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output()?;
    if output.status.success() {
        Ok(String::from_utf8(output.stdout)?)
    } else {
        Err(format!("{command:?} failed").into())
    }
}

fn rmi_opt(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rmi-opt"));
    command.args(words.split_whitespace());
    command
}

fn default_tables(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut tables = Vec::new();
    for (shape, level) in [("lognormal", "L2"), ("clustered", "L3")] {
        tables.push(folder.join(format!("{shape}_{level}_uint64")));
        output(rmi_opt(&format!("gen {shape} --level {level} --force --out")).args(tables.last()))?;
    }
    tables.push(Path::new(ROOT).join("data/flights_ts_uint64"));
    Ok(tables)
}

fn race(table: &Path, args: &Args, folder: &Path) -> Result<(Vec<Finisher>, Extras)> {
    let (mut list, mut key_type, mut printed, mut files) = (Vec::new(), String::new(), Vec::new(), Vec::new());
    for budget in &args.budgets {
        for flags in [""].into_iter().chain(args.also.iter().map(String::as_str)) {
            let (module, name) = (format!("m{}", list.len()), if flags.is_empty() { "default" } else { flags });
            let mut train = rmi_opt(&format!("train --json --budget {budget}% {flags} --out"));
            let found: serde_json::Value =
                serde_json::from_str(&output(train.arg(folder.join(&module).with_extension("rs")).arg(table))?)?;
            key_type = found["key_type"].as_str().unwrap_or_default().into();
            printed.extend(found["speed_up"].as_f64().filter(|_| flags.is_empty()));
            list.push(format!("{module}, {name:?}, {}, \"{module}.rs\";\n", found["budget_bytes"]));
        }
        // Each file holds the table again, so a large one has files at one budget.
        let has_files = table.metadata()?.len() < 256 << 20 || *budget == args.budgets[args.budgets.len() / 2];
        for pack in ["auto", "never"].into_iter().filter(|_| has_files) {
            let path = folder.join(format!("{budget}-{pack}.rmi"));
            let mut train = rmi_opt(&format!("train --json --budget {budget}% --pack {pack} --index"));
            let found: serde_json::Value = serde_json::from_str(&output(train.arg(&path).arg(table))?)?;
            files.push(format!("{}:{}", found["budget_bytes"], path.display()));
        }
    }
    if !key_type.starts_with('u') {
        return Err(format!("{} has {key_type} keys, but the peers take only u32 and u64", table.display()).into());
    }
    std::fs::write(folder.join("modules.rs"), format!("modules! {{ {key_type};\n{} }}\n", list.concat()))?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["run", "--quiet", "--release", "--package", "rmi-opt-race"]);
    // The race keeps to the instruction set that the modules were trained with.
    cargo.args((InstructionSet::best().name() == "avx2").then_some("--features=rmi-opt-runtime/no-avx512"));
    cargo.arg("--").arg(std::path::absolute(table)?);
    cargo
        .args(files)
        .args(args.huge_pages.then_some("--huge-pages"))
        .current_dir(ROOT)
        .env("RACE_MODULES", folder.join("modules.rs"));
    let lines = output(&mut cargo)?;
    let (field, last) = lines.trim_end().rsplit_once('\n').ok_or("the race printed nothing")?;
    let field = field.lines().map(serde_json::from_str).collect::<serde_json::Result<_>>()?;
    Ok((field, Extras { printed, ..serde_json::from_str(last)? }))
}

/// The peer of at most `bytes` that is fastest by one of the measures.
fn best_peer(field: &[Finisher], bytes: usize, measure: usize) -> &Finisher {
    let peers = field.iter().filter(|it| it.budget.is_none() && it.bytes <= bytes);
    peers.min_by(|a, b| a.times[measure].total_cmp(&b.times[measure])).expect("partition_point takes no space")
}

/// The other ways in, and what `train` printed, each beside the default modules.
fn shares(field: &[Finisher], extras: &Extras) -> String {
    let mean = |name: &str, measure: usize| {
        geometric_mean(field.iter().filter(|it| it.name == name).map(|it| it.times[measure]))
    };
    let share = |name, measure| mean(name, measure) / mean("default", measure);
    let (single, batch, each) = (share("OwnedIndex", 0), share("OwnedIndex", 1), share("each", 1));
    let (building, printed) =
        (extras.building_share, geometric_mean(extras.printed.iter().copied()) / share("partition_point", 0));
    let size = |name: &str| geometric_mean(field.iter().filter(|it| it.name == name).map(|it| it.total as f64));
    let size = |name: &str| size(name) / size("partition_point");
    let gain = |name, measure| mean("plain file", measure) / mean(name, measure);
    let beside_plain = |name| {
        let (size, [single, batch, latency]) = (size(name), [0, 1, 2].map(|measure| gain(name, measure)));
        format!(
            "  {name}: {size:.2} of the table; beside --pack never, {single:.2}x single, {batch:.2}x batch, {latency:.2}x latency\n"
        )
    };
    let raced = ["file", "Elias-Fano"].into_iter().filter(|name| field.iter().any(|it| it.name == *name));
    raced.map(beside_plain).collect::<String>()
        + &format!(
            "  OwnedIndex takes {single:.2} of the module's time, {batch:.2} in batches, and is made in {building:.2} of a sort\n  \
         lower_bound_each takes {each:.2} of a batch's time; train printed {printed:.2} of the module's speed-up"
        )
}

fn main() -> Result<()> {
    let (args, folder) = (Args::parse(), &Path::new(env!("CARGO_TARGET_TMPDIR")).join("race"));
    let tables = if args.tables.is_empty() { default_tables(folder)? } else { args.tables.clone() };
    println!("Speed-ups are over the best peer of at most the same size, but for the last two.");
    println!(
        "{:<22} {:>7} {:>7} {:>7}  {:<16} single  batch  latency  masked  any size  std",
        "table", "budget", "ns", "batch", "peer"
    );
    let mut speed_ups: Vec<(String, [f64; 6])> = Vec::new();
    for table in &tables {
        let ((field, extras), name) =
            (race(table, &args, folder)?, table.file_name().unwrap_or_default().to_string_lossy());
        let time_of = |name: &str| field.iter().find(|it| it.name == name).map_or(f64::NAN, |it| it.times[0]);
        let mut percents = args.budgets.iter();
        for (module, budget) in field.iter().filter_map(|it| Some((it, it.budget?))) {
            let over = |measure: usize| best_peer(&field, budget, measure).times[measure] / module.times[measure];
            let [ns, batch_ns, ..] = module.times;
            let ratios = [
                over(0),
                over(1),
                over(2),
                over(3),
                best_peer(&field, usize::MAX, 0).times[0] / ns,
                time_of("partition_point") / ns,
            ];
            speed_ups.push((module.name.clone(), ratios));
            if args.also.contains(&module.name) {
                println!("{:<22} {:>7} {ns:>7.1} {batch_ns:>7.1}  {:<16}{}", "", "", module.name, columns(ratios));
            } else if module.name == "default" {
                let (percent, peer) = (percents.next().unwrap_or(&0.0), &best_peer(&field, budget, 0).name);
                println!("{name:<22} {percent:>6}% {ns:>7.1} {batch_ns:>7.1}  {peer:<16}{}", columns(ratios));
            }
        }
        let any = best_peer(&field, usize::MAX, 0);
        println!(
            "  one read {:.1} ns; the best of any size is {}, {} bytes, {:.1} ns",
            extras.one_read, any.name, any.bytes, any.times[0]
        );
        println!("{}", shares(&field, &extras));
        if let Some(path) = &args.plot {
            std::fs::write(path, plot::time_against_space(&field))?;
        }
    }
    for name in speed_ups.iter().map(|row| &row.0).collect::<std::collections::BTreeSet<_>>() {
        let rows: Vec<_> = speed_ups.iter().filter(|row| row.0 == *name).collect();
        let means = std::array::from_fn(|i| geometric_mean(rows.iter().map(|row| row.1[i])));
        println!("{:<64}{}", format!("geometric mean, {name}"), columns(means));
    }
    Ok(())
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

fn columns(ratios: [f64; 6]) -> String {
    ratios.iter().zip([6, 6, 8, 7, 9, 5]).map(|(ratio, width)| format!("{ratio:>width$.2}x")).collect()
}
