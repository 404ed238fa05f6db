//! `--report`: one self-contained page.

mod charts;
mod svg;

use super::results::{Entry, Kind, Results};
use super::{show, terms};
use crate::loaded::LoadedTable;
use crate::stored::remake;
use charts::Curve;
use rmi_opt_codegen::shell_words;
use rmi_opt_optimizer::{Family, Findings, Purpose, Synopsis, Trained};
use rmi_opt_table::{Keys, Part, Table};
use svg::escape;

/// What a measured time is of.
const TIMED: &str = "a lookup, as in an OwnedIndex";

pub fn page(title: &str, sections: String) -> String {
    let values = [("version", env!("CARGO_PKG_VERSION").into()), ("title", escape(title)), ("sections", sections)];
    show::fill(include_str!("../../../templates/report.html"), &values)
}

fn panel(wide: bool, title: &str, caption: &str, body: &str) -> String {
    let class = if wide { r#" class="wide""# } else { "" };
    format!("<div{class}><h2>{title}</h2><p>{}</p>{body}</div>\n", escape(caption))
}

fn grid(rows: &[Vec<String>]) -> String {
    let row = |(i, row): (usize, &Vec<String>)| {
        let tag = if i == 0 { "th" } else { "td" };
        format!("<tr>{}</tr>", row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>())
    };
    format!("<table>{}</table>", rows.iter().enumerate().map(row).collect::<String>())
}

/// What a table's section shows.
struct Section<'a> {
    table: &'a LoadedTable<'a>,
    /// The family of its addresses that the model is for, and their keys.
    family: Option<(&'a str, Keys<'a>)>,
    model: &'a Part,
    config: &'a str,
    /// As (value, what it is).
    figures: Vec<(String, &'a str)>,
    trade_off: String,
    trade_off_caption: &'a str,
    synopsis: Option<&'a Synopsis>,
    rows: Vec<Vec<String>>,
    rows_caption: String,
    command: Vec<String>,
}

impl Section<'_> {
    fn html(self) -> String {
        let Self { table, model, .. } = self;
        let (keys, config) = (self.family.map_or(table.keys(), |family| family.1), self.config);
        let figures: String =
            self.figures.iter().map(|(value, name)| format!("<div><b>{value}</b>{name}</div>")).collect();
        let vote = self.synopsis.map(|synopsis| {
            panel(
                false,
                "The vote",
                &format!(
                    "The races that each pair of layers won. UB is {:.4} leaves for each byte of model.",
                    synopsis.ub
                ),
                &charts::vote(synopsis),
            )
        });
        let panels = [
            panel(false, "Time against space", self.trade_off_caption, &self.trade_off),
            panel(
                false,
                "The table's shape",
                &format!("Where each key lies in the table, and where {config} guesses it."),
                &charts::cdf(keys, model),
            ),
            panel(
                false,
                "Window along the table",
                "Peaks are the regions that are hard to learn.",
                &charts::windows(keys, model),
            ),
            vote.unwrap_or_default(),
            panel(true, "The figures", &self.rows_caption, &grid(&self.rows)),
            panel(
                true,
                "The command that remakes the module",
                "",
                &format!("<pre>{}</pre>", escape(&shell_words(&self.command))),
            ),
        ];
        let (name, summary) =
            (escape(&table.origin[0]), escape(&format!("{}, read as {}", show::keys(table), table.data.format)));
        let family = self.family.map(|family| format!(": {}", family.0)).unwrap_or_default();
        format!(
            "<section><h1>{name}{family}</h1><p>{summary}</p>\n<div class=\"figures\">{figures}</div>\n<div class=\"panels\">\n{}</div></section>\n",
            panels.concat()
        )
    }
}

/// The figure of a speed-up, if there is one.
fn speed_up(ratio: Option<f64>) -> Option<(String, &'static str)> {
    ratio.map(|_| (show::speed_up(ratio), "the speed of partition_point"))
}

pub fn of_training(table: &LoadedTable, model: &Table, findings: &[Findings]) -> String {
    let sections = show::parts(model).into_iter().zip(findings);
    let sections = sections.map(|(part, findings)| of_part(table, part, findings, remake(model)));
    page(&table.origin[0], sections.collect())
}

fn of_part(
    table: &LoadedTable,
    (family, config, part): (Option<&str>, &str, &Part),
    findings: &Findings,
    command: Vec<String>,
) -> String {
    let (Findings { chosen, baseline_ns, .. }, table_bytes) = (findings, part.plain_bytes());
    let explored = findings.explored.iter().map(|point| (point.family.to_string(), point.bytes, point.ns)).collect();
    let series = [
        Curve { name: "explored", colour: "grey", radius: 1.5, joined: false, points: explored },
        Curve::new("front", "blue", &findings.front),
        Curve::new("another kind", "purple", &findings.faster),
        Curve { radius: 6.0, ..Curve::new(findings.label(), "green", [chosen]) },
    ];
    let mut levels = vec![("partition_point", "orange", *baseline_ns)];
    levels.extend(findings.plain.iter().map(|row| match row.config.family {
        Family::Binary => ("textbook search", "grey", row.ns),
        _ => ("prefetching search", "purple", row.ns),
    }));
    let figures = [
        (format!("{:.1} ns", chosen.ns), if findings.by_clock { TIMED } else { "a lookup, modelled" }),
        (show::size(chosen.bytes), "of model"),
        (show::share(chosen.bytes, table_bytes), "of the table"),
    ];
    let own = family.map(|_| part.sorted_keys());
    Section {
        table,
        family: family.zip(own.as_ref().map(|own| Keys::from_bytes(part.identity.key_type, own.as_bytes()))),
        model: part,
        config,
        figures: speed_up(findings.speed_up(chosen)).into_iter().chain(figures).collect(),
        trade_off: charts::trade_off(&series, &levels, findings.budget_bytes),
        trade_off_caption: "Lower and further left is better; grey dots are estimates. The dashed levels are three binary \
            searches. Rust's own, partition_point, has no branches. The textbook one branches at each step, and the \
            processor guesses half of those wrong. The third loads both possible next keys early.",
        synopsis: findings.synopsis.as_ref(),
        rows: show::front(findings),
        rows_caption: format!("Reduction: {} {}", terms::REDUCTION, show::front_legend(findings).unwrap_or_default()),
        command,
    }
    .html()
}

/// A table's section of the page of `bench`. `model` is the one whose shape and vote are shown.
pub fn of_study(table: &LoadedTable, results: &Results, model: &Trained, vote: Option<&(f64, Synopsis)>) -> String {
    let of_kind = |is: fn(Kind) -> bool| results.entries.iter().filter(move |entry| is(entry.kind));
    let series = |name, colour, is| {
        let points = of_kind(is).map(|entry: &Entry| (entry.config.clone(), entry.bytes, entry.times.throughput));
        Curve { name, colour, radius: 3.5, joined: colour != "grey", points: points.collect() }
    };
    let series = [
        series("SY-RMI", "green", |kind| matches!(kind, Kind::SyRmi | Kind::Rmi)),
        series("PGM", "blue", |kind| matches!(kind, Kind::BiCriteriaPgm | Kind::Pgm)),
        series("RadixSpline", "purple", |kind| kind == Kind::Spline),
        series("polynomials", "grey", |kind| {
            matches!(kind, Kind::Constant(Family::Atomic { .. } | Family::KoUs { .. }))
        }),
        series("B+ tree", "ink", |kind| kind == Kind::Tree),
    ];
    let level = |name, colour, is| of_kind(is).map(move |entry| (name, colour, entry.times.throughput));
    let levels: Vec<_> = level("partition_point", "orange", |kind| kind == Kind::PartitionPoint)
        .chain(level("Eytzinger", "grey", |kind| kind == Kind::Constant(Family::Eytzinger)))
        .collect();
    let (best, bytes) = (results.best(), table.keys().as_bytes().len());
    let command = ["rmi-opt", "train"].map(String::from).into_iter().chain(table.origin.iter().cloned());
    let figures =
        [(escape(&best.label()), "is the fastest learned model"), (format!("{:.1} ns", best.times.throughput), TIMED)];
    Section {
        table,
        family: None,
        model,
        config: &model.config.to_string(),
        figures: figures.into_iter().chain(speed_up(results.speed_up(best, Purpose::Single))).collect(),
        trade_off: charts::trade_off(&series, &levels, vote.map(|vote| (vote.0 / 100.0 * bytes as f64) as usize)),
        trade_off_caption: "Lower and further left is better. partition_point is Rust's own binary search. Eytzinger needs \
            a copy of all the keys.",
        synopsis: vote.map(|vote| &vote.1),
        rows: results.rows(),
        rows_caption: String::new(),
        command: command.chain(["--config".into(), model.config.to_string()]).collect(),
    }
    .html()
}
