//! The study's figures in full: for the report, as JSON and as CSV.

use crate::cli::{layout, show};
use rmi_opt_optimizer::{Clock, Family, Purpose, Synopsis, Times};
use serde_json::{Value, json};

/// What kind of index an entry is.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    PartitionPoint,
    BatchedBinary,
    Tree,
    /// A family that takes constant space.
    Constant(Family),
    SyRmi,
    Rmi,
    BiCriteriaPgm,
    Pgm,
    Spline,
}

impl Kind {
    pub fn name(self) -> String {
        String::from(match self {
            Self::Constant(family) => return family.to_string(),
            Self::PartitionPoint => "partition_point",
            Self::BatchedBinary => "batched-binary",
            Self::Tree => "b+tree",
            Self::SyRmi => "sy-rmi",
            Self::Rmi => "rmi",
            Self::BiCriteriaPgm => "b-pgm",
            Self::Pgm => "pgm",
            Self::Spline => "rs",
        })
    }

    /// Whether `train` can write a module of it.
    pub fn is_ours(self) -> bool {
        !matches!(self, Self::PartitionPoint | Self::BatchedBinary | Self::Tree)
    }
}

/// One index on one table.
pub struct Entry {
    pub kind: Kind,
    pub percent: Option<f64>,
    pub config: String,
    pub bytes: usize,
    pub times: Times,
    pub reduction_factor: Option<f64>,
    pub local_reduction_factor: Option<f64>,
    pub training_ns_per_key: f64,
}

impl Entry {
    /// An entry with no figures yet.
    pub fn new(kind: Kind, percent: Option<f64>) -> Self {
        Self {
            kind,
            percent,
            config: kind.name(),
            bytes: 0,
            times: Times::default(),
            reduction_factor: None,
            local_reduction_factor: None,
            training_ns_per_key: 0.0,
        }
    }

    /// The time of a lookup in this use.
    pub fn ns(&self, purpose: Purpose) -> f64 {
        match purpose {
            Purpose::Single => self.times.throughput,
            Purpose::Batch => self.times.batch.unwrap_or(self.times.throughput),
            Purpose::Latency => self.times.latency,
        }
    }

    pub fn label(&self) -> String {
        self.percent.map_or(self.kind.name(), |percent| format!("{} {percent}%", self.kind.name()))
    }
}

/// The study of one table.
pub struct Results {
    pub table: String,
    pub keys: usize,
    pub table_bytes: usize,
    pub key_type: &'static str,
    pub queries: usize,
    /// `partition_point` first.
    pub entries: Vec<Entry>,
    pub votes: Vec<(f64, Synopsis)>,
}

const CSV_COLUMNS: [&str; 14] = [
    "name",
    "budget_percent",
    "config",
    "bytes",
    "throughput_ns",
    "latency_ns",
    "masked_latency_ns",
    "batch_ns",
    "reduction_factor",
    "local_reduction_factor",
    "training_ns_per_key",
    "time_ratio",
    "space_ratio",
    "reduction_ratio",
];

impl Results {
    /// The fastest learned model, which the ratios are to.
    pub fn best(&self) -> &Entry {
        let learned = self.entries.iter().filter(|entry| entry.kind.is_ours() && entry.bytes > 0);
        learned.min_by(|a, b| a.times.throughput.total_cmp(&b.times.throughput)).unwrap_or(&self.entries[0])
    }

    /// Over `partition_point`, unless the table is too small to time.
    pub fn speed_up(&self, entry: &Entry, purpose: Purpose) -> Option<f64> {
        (self.keys >= Clock::FEWEST_KEYS).then(|| self.entries[0].ns(purpose) / entry.ns(purpose))
    }

    /// Of time, space and reduction factor.
    fn ratios(&self, entry: &Entry) -> [Option<f64>; 3] {
        let best = self.best();
        let reduction = entry.reduction_factor.zip(best.reduction_factor).map(|(own, best)| own / best);
        [Some(entry.times.throughput / best.times.throughput), Some(entry.bytes as f64 / best.bytes as f64), reduction]
            .map(|ratio| ratio.filter(|ratio| ratio.is_finite()))
    }

    /// What an entry needs besides the table.
    pub fn size(&self, entry: &Entry) -> String {
        let is_copy = entry.kind == Kind::Constant(Family::Eytzinger);
        if is_copy { format!("{} copy", show::size(self.table_bytes)) } else { show::size(entry.bytes) }
    }

    pub fn rows(&self) -> Vec<Vec<String>> {
        let figure =
            |value: Option<f64>, decimals: usize| value.map_or("-".into(), |value| format!("{value:.decimals$}"));
        let row = |entry: &Entry| {
            let [time, space, reduction] = self.ratios(entry);
            let figures = [
                (Some(entry.times.throughput), 1),
                (Some(entry.times.latency), 1),
                (entry.times.batch, 1),
                (entry.reduction_factor, 4),
                (entry.local_reduction_factor, 2),
                (Some(entry.training_ns_per_key), 1),
                (time, 2),
                (space, 4),
                (reduction, 4),
            ];
            let config = if entry.config == entry.kind.name() { String::new() } else { entry.config.clone() };
            [entry.label(), config, self.size(entry)]
                .into_iter()
                .chain(figures.map(|(value, decimals)| figure(value, decimals)))
                .collect()
        };
        let headings = [
            "model",
            "config",
            "size",
            "ns",
            "latency",
            "batch",
            "reduction",
            "local",
            "train",
            "time/",
            "space/",
            "red./",
        ];
        [layout::cells(headings)].into_iter().chain(self.entries.iter().map(row)).collect()
    }

    /// An entry's values under [`CSV_COLUMNS`].
    fn values(&self, entry: &Entry) -> [Value; CSV_COLUMNS.len()] {
        let [time, space, reduction] = self.ratios(entry);
        [
            json!(entry.kind.name()),
            json!(entry.percent),
            json!(entry.config),
            json!(entry.bytes),
            json!(entry.times.throughput),
            json!(entry.times.latency),
            json!(entry.times.masked_latency),
            json!(entry.times.batch),
            json!(entry.reduction_factor),
            json!(entry.local_reduction_factor),
            json!(entry.training_ns_per_key),
            json!(time),
            json!(space),
            json!(reduction),
        ]
    }

    pub fn json(&self) -> Value {
        let object = |entry| Value::Object(CSV_COLUMNS.map(String::from).into_iter().zip(self.values(entry)).collect());
        let vote = |(percent, synopsis): &(f64, Synopsis)| json!({ "budget_percent": percent, "synopsis": show::synopsis_json(synopsis) });
        json!({
            "table": self.table,
            "keys": self.keys,
            "key_type": self.key_type,
            "queries": self.queries,
            "best": self.best().config,
            "models": self.entries.iter().map(object).collect::<Vec<_>>(),
            "votes": self.votes.iter().map(vote).collect::<Vec<_>>(),
        })
    }
}

pub fn csv(tables: &[Results]) -> csv::Result<String> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record(["table"].into_iter().chain(CSV_COLUMNS))?;
    for results in tables {
        for entry in &results.entries {
            let cells = results.values(entry).map(|value| match value {
                Value::Null => String::new(),
                Value::String(text) => text,
                number => number.to_string(),
            });
            out.write_record([results.table.clone()].into_iter().chain(cells))?;
        }
    }
    Ok(String::from_utf8_lossy(&out.into_inner().map_err(|error| error.into_error())?).into())
}
