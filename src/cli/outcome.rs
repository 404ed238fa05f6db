//! What `train` says of its work: the result and its use first, then the table, and last the models.

use super::layout::{entry, headline, narrow_grid, wrapped};
use super::{rows, show, terms};
use crate::loaded::LoadedTable;
use crate::options::Options;
use crate::stored::remake;
use rmi_opt_codegen::shell_words;
use rmi_opt_optimizer::{Findings, Verdict};
use rmi_opt_table::Table;
use serde_json::{Value, json};
use std::path::PathBuf;

/// From this size on, a table has far more pages than a processor remembers.
const HUGE_PAGES_PAY: usize = 32 << 20;

pub struct Outcome<'a> {
    pub table: &'a LoadedTable<'a>,
    pub model: &'a Table,
    /// One for each of the model's parts.
    pub findings: &'a [Findings],
    pub options: &'a Options,
    /// The module first, or else the index file.
    pub written: Vec<PathBuf>,
}

/// What was found for a table, or for one family of its addresses.
struct Found<'a> {
    family: Option<&'static str>,
    keys: usize,
    table_bytes: usize,
    /// The size of the keys as they are stored.
    key_bytes: usize,
    findings: &'a Findings,
}

impl Found<'_> {
    fn advice(&self, options: &Options) -> impl Iterator<Item = String> {
        let Findings { no_rmi_fits, by_clock, is_too_small, faster, chosen, budget_bytes, .. } = self.findings;
        let paged = (!options.reproducible && !by_clock)
            .then(|| "the table is being paged in from disk, so its times are estimated, not measured".into());
        let plain = no_rmi_fits.then(|| {
            format!("no RMI fits the budget of {}, so lookups use binary search", show::size(budget_bytes.unwrap_or(0)))
        });
        let rival = faster.filter(|_| !is_too_small).map(|rival| {
            let judge = if *by_clock { "" } else { " by the cost model" };
            let cure = options.advice("pick", ". --pick fastest compares all kinds");
            format!(
                "another kind of index is clearly faster here, at {:.1} against {:.1} ns{judge}: {}{cure}",
                rival.ns,
                chosen.ns,
                terms::model(rival.config.family)
            )
        });
        let family = self.family.map(|family| format!("{family}: ")).unwrap_or_default();
        [paged, plain, rival].into_iter().flatten().map(move |advice| format!("{family}{advice}"))
    }

    /// What the speed-ups are measured against.
    fn timing(&self, is_map: bool) -> String {
        let Findings { by_clock, noisy, baseline_ns, .. } = *self.findings;
        if !by_clock {
            return "none: a cost model chose, which estimates each model's time. `rmi-opt bench` measures".into();
        }
        let values = if is_map { " No time includes reading a value." } else { "" };
        let doubt = " The machine was too noisy to judge well: run again when it is idle, or pass --reproducible.";
        format!(
            "binary search (Rust's partition_point) takes {baseline_ns:.1} ns a lookup.{values}{}",
            if noisy { doubt } else { "" }
        )
    }

    /// Whether the keys are packed, and what that gains or why not.
    fn packing(&self, options: &Options) -> Option<String> {
        let Findings { packing, by_clock, is_too_small, chosen, .. } = *self.findings;
        let judge = if by_clock { "" } else { ", by the cost model" };
        Some(match packing? {
            Verdict::Packed { time } => {
                let speed = format!(", and lookups are {:.1}x as fast", 1.0 / time);
                let speed = if by_clock && !is_too_small { &speed } else { "" };
                format!(
                    "yes, into cache lines: {}{speed}",
                    show::packed(self.key_bytes, chosen.bytes, self.table_bytes)
                )
            }
            Verdict::Unpackable => return None,
            Verdict::NoSmaller => "no: packed into cache lines, these keys would take no less space".into(),
            Verdict::Slower => format!(
                "no: packed into cache lines, the keys would take less space, but lookups would be slower{judge}{}",
                options.advice("pack", ". --pack always saves the space")
            ),
        })
    }

    /// The chosen model, and then the front.
    fn text(&self, is_map: bool, options: &Options) -> String {
        let Self { findings, table_bytes: bytes, .. } = *self;
        let budget = |budget| format!("{} bytes{}", show::count(budget), show::share_of_keys(budget, bytes));
        let family = |family| entry(family, format!("{} keys, {}", show::count(self.keys), show::size(bytes)));
        let caption = match options.grid {
            _ if findings.front.is_empty() => "The chosen model:",
            Some(_) => "The models of the grid, and last the chosen model:",
            None => "The front, which has the fastest model of each size, and last the chosen model:",
        };
        let rows = show::front(findings);
        [
            self.family.map(family).unwrap_or_default(),
            entry("Budget", findings.budget_bytes.map_or("none".into(), budget)),
            entry("Model", terms::model(findings.chosen.config.family)),
            self.packing(options).map(|text| entry("Packed", text)).unwrap_or_default(),
            entry("Timing", self.timing(is_map)),
            format!("\n{}\n\n{}\n", wrapped(caption, 0), narrow_grid(&rows, 2, Some(rows.len() - 1))),
        ]
        .concat()
    }

    fn json(&self) -> Value {
        let findings = self.findings;
        json!({
            "keys": self.keys,
            "table_bytes": self.table_bytes,
            "packed": matches!(findings.packing, Some(Verdict::Packed { .. })),
            "key_bytes": self.key_bytes,
            "budget_bytes": findings.budget_bytes,
            "reproducible": !findings.by_clock,
            "noisy": findings.noisy,
            "baseline_ns": findings.baseline_ns,
            "speed_up": findings.speed_up(&findings.chosen),
            "front": findings.front.iter().map(show::row_json).collect::<Vec<_>>(),
            "synopsis": findings.synopsis.as_ref().map(show::synopsis_json),
            "chosen": show::row_json(&findings.chosen),
            "faster": findings.faster.as_ref().map(show::row_json),
        })
    }
}

impl Outcome<'_> {
    fn found(&self) -> Vec<Found<'_>> {
        let parts = show::parts(self.model).into_iter().zip(self.findings);
        let found = parts.map(|((family, _, part), findings)| Found {
            family,
            keys: part.identity.len,
            table_bytes: part.plain_bytes(),
            key_bytes: part.key_bytes(),
            findings,
        });
        found.collect()
    }

    fn table_bytes(&self) -> usize {
        self.table.keys().as_bytes().len()
    }

    /// What the user could do better, or should know.
    pub fn advice(&self) -> Vec<String> {
        let pages = (self.table_bytes() >= HUGE_PAGES_PAY && !self.model.has_keys()).then(|| {
            "a table this large is searched faster on huge pages: call rmi_opt_runtime::use_huge_pages(&keys) once"
                .into()
        });
        self.found().iter().flat_map(|found| found.advice(self.options)).chain(pages).collect()
    }

    fn answer(&self) -> String {
        let (what, file) = (if self.model.is_map() { "a map" } else { "an index" }, self.written[0].display());
        let bytes = self.findings.iter().map(|findings| findings.chosen.bytes).sum();
        let (size, share) = (show::size(bytes), show::share_of_keys(bytes, self.table_bytes()));
        let speed = |Found { family, findings, .. }| {
            let family = family.map(|family| format!(" for {family}")).unwrap_or_default();
            findings.speed_up(&findings.chosen).map(|speed_up| (format!("{speed_up:.1}x"), family))
        };
        let lookups = show::lookups(self.options.purpose.unwrap_or_default());
        let speed = match &self.found().into_iter().filter_map(speed).collect::<Vec<_>>()[..] {
            [] => String::new(),
            [(ratio, family)] if family.is_empty() => {
                format!(" that is about {ratio} as fast as binary search for {lookups}")
            }
            families => {
                let ratios: Vec<_> = families
                    .iter()
                    .map(|(ratio, family)| format!("{ratio} as fast as binary search{family}"))
                    .collect();
                format!(". For {lookups}, it is about {}", ratios.join(", and "))
            }
        };
        let excuse = if self.findings.iter().all(|findings| findings.is_too_small) { show::TOO_SMALL } else { "" };
        format!("Wrote {file}, {what}{speed}. Its model takes {size}{share}. {excuse}")
    }

    /// `usage` says how to use the files that were written.
    pub fn text(&self, usage: &str) -> String {
        let found = self.found();
        [
            headline(&self.answer()),
            format!("{usage}\n"),
            entry("Files", show::files(&self.written)),
            show::table(self.table),
            show::values(self.model),
            rows::first_and_last(self.model),
            if found.len() > 1 { "\n" } else { "" }.into(),
            found.iter().map(|found| found.text(self.model.is_map(), self.options)).collect(),
            terms::of_fronts(self.findings, !self.options.has("budget")),
        ]
        .concat()
    }

    pub fn json(&self) -> Value {
        let Self { table, model, .. } = self;
        let mut object = match &self.found()[..] {
            [ipv4, ipv6] => self.json_of_families(ipv4, ipv6),
            found => found[0].json(),
        };
        let of_table = [
            ("keys", json!(table.keys().len())),
            ("key_type", json!(model.key_type().name())),
            ("meaning", json!(table.data.schema.key.describe(model.key_type()))),
            ("groups", show::groups_json(model)),
            ("format", json!(table.data.format)),
            ("table_bytes", json!(self.table_bytes())),
            ("packed", json!(model.is_packed())),
            ("key_bytes", json!(model.key_bytes())),
            ("value_bytes", json!(model.is_map().then(|| model.value_bytes()))),
            ("command", json!(shell_words(&remake(model)))),
            ("written", self.written.iter().map(|path| path.to_string_lossy()).collect()),
        ];
        of_table.into_iter().for_each(|(name, value)| object[name] = value);
        object
    }

    /// Sizes are sums, and the other figures are means over the keys.
    fn json_of_families(&self, ipv4: &Found, ipv6: &Found) -> Value {
        let (a, b, share) = (ipv4.findings, ipv6.findings, ipv4.keys as f64 / (ipv4.keys + ipv6.keys) as f64);
        let mean = |figure: fn(&Findings) -> f64| figure(a) * share + figure(b) * (1.0 - share);
        let (baseline_ns, ns) = (mean(|it| it.baseline_ns), mean(|it| it.chosen.ns));
        json!({
            "budget_bytes": a.budget_bytes.zip(b.budget_bytes).map(|(a, b)| a + b),
            "reproducible": !(a.by_clock && b.by_clock),
            "noisy": a.noisy || b.noisy,
            "baseline_ns": baseline_ns,
            "speed_up": a.speed_up(&a.chosen).and(b.speed_up(&b.chosen)).map(|_| baseline_ns / ns),
            "front": [],
            "synopsis": null,
            "chosen": {
                "config": self.model.recipe.config,
                "top": null,
                "leaf": null,
                "branching_factor": a.chosen.branching_factor + b.chosen.branching_factor,
                "bytes": a.chosen.bytes + b.chosen.bytes,
                "ns": ns,
                "reduction_factor": mean(|it| it.chosen.measures.reduction_factor),
                "mean_log2_window": mean(|it| it.chosen.measures.mean_log2_window),
            },
            "faster": null,
            "families": { "ipv4": ipv4.json(), "ipv6": ipv6.json() },
        })
    }
}
