//! How the time of reading grows with a row's fields, and what a column of Parquet takes.

use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch};
use rmi_opt_input::{Dataset, ReadOptions};
use rmi_opt_table::Workspace;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The memory in which one column has to be read.
const DATA_LIMIT: usize = 200_000_000;

/// The best of three turns.
fn seconds(path: &Path, column: Option<&str>) -> Result<f64> {
    let options = ReadOptions { column: column.map(String::from), ..ReadOptions::default() };
    (0..3).try_fold(f64::MAX, |best, _| {
        let start = Instant::now();
        Dataset::read(&[path.into()], &options, Workspace::default()).map_err(|error| format!("{error:?}"))?;
        Ok(best.min(start.elapsed().as_secs_f64()))
    })
}

/// A thousand rows of words, each with its key last.
fn wide(format: &str, fields: usize) -> String {
    let cells = |cell: fn(usize) -> String| (0..fields).map(cell).collect::<String>();
    let (words, pairs) = (cells(|i| format!("x{i},")), cells(|i| format!("\"f{i}\":\"x\",")));
    let row = |key| if format == "CSV" { format!("{words}{key}\n") } else { format!("{{{pairs}\"k\":{key}}}\n") };
    let header = if format == "CSV" { cells(|i| format!("f{i},")) + "k\n" } else { String::new() };
    header + &(0..1000).map(row).collect::<String>()
}

/// Five million rows of eleven columns. The odd columns have floats.
fn write_parquet(path: &Path) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let column = |number: usize| {
        let keys = (0..5_000_000).map(|row| row << 30 | random.i64(0..1 << 30));
        let array: ArrayRef = match number % 2 {
            0 => Arc::new(Int64Array::from_iter_values(keys)),
            _ => Arc::new(Float64Array::from_iter_values(keys.map(|key| key as f64 / 7.0))),
        };
        (format!("c{number}"), array)
    };
    let rows = RecordBatch::try_from_iter((0..11).map(column))?;
    let mut writer = parquet::arrow::ArrowWriter::try_new(std::fs::File::create(path)?, rows.schema(), None)?;
    Ok(writer.write(&rows).and_then(|()| writer.close()).map(drop)?)
}

fn main() -> Result<()> {
    let file = &Path::new(env!("CARGO_TARGET_TMPDIR")).join("read");
    if std::env::args().any(|word| word == "--limited") {
        let [integers, floats] = [seconds(file, Some("c0"))?, seconds(file, Some("c1"))?];
        println!("Parquet, within {DATA_LIMIT} bytes: {floats:.2} s for floats, {:.2}x integers.", floats / integers);
        return Ok(());
    }
    for (format, column) in [("JSON", Some("k")), ("JSON", None), ("CSV", Some("k")), ("CSV", None)] {
        let of =
            |fields| std::fs::write(file, wide(format, fields)).map_err(Box::from).and_then(|()| seconds(file, column));
        let (ratio, key) = (of(20_000)? / of(2000)?, if column.is_some() { "named" } else { "guessed" });
        println!("{format}, with the key {key}: ten times the fields take {ratio:.1}x the time.");
    }
    write_parquet(file)?;
    let status = Command::new("prlimit")
        .arg(format!("--data={DATA_LIMIT}"))
        .arg(std::env::current_exe()?)
        .arg("--limited")
        .status();
    std::fs::remove_file(file)?;
    if status?.success() { Ok(()) } else { Err("a column did not fit in the limit".into()) }
}
