//! What `train` says of its work: the answer first, then the detail.

use super::layout::{entry, headline, narrow_grid, wrapped};
use super::show;
use crate::stored::Saved;
use crate::table::LoadedTable;
use rmi_opt_codegen::{identifier, shell_words};
use rmi_opt_optimizer::{Findings, Purpose};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// From this size on, a table has far more pages than a processor remembers.
const HUGE_PAGES_PAY: usize = 32 << 20;

pub struct Outcome<'a> {
    pub table: &'a LoadedTable<'a>,
    pub model: &'a Saved,
    pub findings: &'a Findings,
    pub purpose: Purpose,
    /// The module first.
    pub written: Vec<PathBuf>,
}

impl Outcome<'_> {
    fn table_bytes(&self) -> usize {
        self.table.keys().as_bytes().len()
    }

    /// What the user could do better, or should know.
    pub fn advice(&self, reproducible: bool) -> Vec<String> {
        let Findings { no_rmi_fits, by_clock, is_too_small, faster, chosen, budget_bytes, .. } = self.findings;
        let paged = (!reproducible && !by_clock)
            .then(|| "the table is being paged in from disk, so its times are modelled, not measured".into());
        let plain = no_rmi_fits.then(|| {
            let budget = show::size(budget_bytes.unwrap_or(0));
            format!("no RMI fits the budget of {budget}, so the module uses plain search; raise --budget for a model")
        });
        let rival = faster.filter(|_| !is_too_small).map(|rival| {
            let (config, plain) = (rival.config, if rival.bytes == 0 { " (plain search)" } else { "" });
            let judge = if *by_clock { "" } else { " by the cost model" };
            let times = format!("{:.1} against {:.1} ns{judge}", rival.ns, chosen.ns);
            format!(
                "{config}{plain} is clearly faster than the SY-RMI here, {times}; --pick fastest compares all kinds"
            )
        });
        let pages = (self.table_bytes() >= HUGE_PAGES_PAY && self.model.keys.is_none()).then(|| {
            "a table this large is searched faster on huge pages: call rmi_opt_runtime::use_huge_pages(&keys) once"
                .into()
        });
        [paged, plain, rival, pages].into_iter().flatten().collect()
    }

    fn answer(&self) -> String {
        let Findings { chosen, is_too_small, .. } = self.findings;
        let (what, module) = (if self.model.map.is_some() { "a map" } else { "an index" }, self.written[0].display());
        let (size, share) = (show::size(chosen.bytes), show::share(chosen.bytes, self.table_bytes()));
        let speed = self.findings.speed_up(chosen).map(|speed_up| {
            format!(" that is about {speed_up:.1}x as fast as binary search for {}", show::lookups(self.purpose))
        });
        let (speed, excuse) = (speed.unwrap_or_default(), if *is_too_small { show::TOO_SMALL } else { "" });
        format!("Wrote {module}, {what}{speed}. Its model takes {size}, {share} of the keys' size. {excuse}")
    }

    /// What was timed, and how that compares with the module.
    fn timing(&self) -> String {
        let Findings { by_clock, noisy, baseline_ns, .. } = *self.findings;
        if !by_clock {
            return "none: the cost model chose, and its estimates only rank the models. `rmi-opt bench` measures"
                .into();
        }
        let values = if self.model.map.is_some() { " Neither time includes reading a value." } else { "" };
        let doubt = " The machine was too noisy to judge well: run again when it is idle, or pass --reproducible.";
        format!(
            "by the clock, with each model run as in an OwnedIndex; the module is usually a little faster. Binary search \
             (partition_point) takes {baseline_ns:.1} ns.{values}{}",
            if noisy { doubt } else { "" }
        )
    }

    pub fn text(&self) -> String {
        let (findings, bytes) = (self.findings, self.table_bytes());
        let budget = |budget| format!("{} bytes, {} of the table", show::count(budget), show::share(budget, bytes));
        let rows = show::front(findings, bytes);
        let legend = show::front_legend(findings).map(|legend| legend + "\n").unwrap_or_default();
        [
            headline(&self.answer()),
            show::table(self.table),
            entry("Budget", findings.budget_bytes.map_or("none".into(), budget)),
            entry("Model", findings.chosen.config),
            entry("Timing", self.timing()),
            entry("Files", show::files(&self.written)),
            format!("\n{}{legend}\n", narrow_grid(&rows, 2, Some(rows.len() - 1))),
            findings.synopsis.as_ref().map(|synopsis| show::vote(synopsis) + "\n").unwrap_or_default(),
        ]
        .concat()
    }

    pub fn json(&self) -> Value {
        let Self { table, model, findings, .. } = self;
        json!({
            "keys": table.keys().len(),
            "key_type": table.keys().key_type().name(),
            "meaning": table.data.meaning.describe(table.keys().key_type()),
            "format": table.data.format,
            "table_bytes": self.table_bytes(),
            "value_bytes": model.packed_map().map(|map| map.bytes()),
            "budget_bytes": findings.budget_bytes,
            "reproducible": !findings.by_clock,
            "noisy": findings.noisy,
            "baseline_ns": findings.baseline_ns,
            "speed_up": findings.speed_up(&findings.chosen),
            "front": findings.front.iter().map(show::row_json).collect::<Vec<_>>(),
            "synopsis": findings.synopsis.as_ref().map(show::synopsis_json),
            "chosen": show::row_json(&findings.chosen),
            "faster": findings.faster.as_ref().map(show::row_json),
            "command": shell_words(&model.command()),
            "written": self.written.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        })
    }
}

/// The few lines that use a module.
pub fn usage(model: &Saved, out: &Path) -> String {
    let [file, stem] = [out.file_name(), out.file_stem()].map(|name| name.unwrap_or_default().to_string_lossy());
    let (name, key_type) = (identifier(&stem), model.trained.table.key_type);
    let declare = if file == format!("{name}.rs") {
        format!("mod {name};")
    } else {
        format!("mod {name} {{ include!({file:?}); }}")
    };
    let search = "let position = index.lower_bound(key);".into();
    let lines = match (&model.map, &model.keys) {
        (Some(_), _) => vec![format!("let value = {name}::get(key);")],
        (None, Some(_)) => vec![format!("let index = {name}::index();"), search],
        (None, None) => vec![format!("let index = {name}::bind(&keys)?;  // the sorted {key_type} keys"), search],
    };
    let it = if out.with_extension("params").exists() { "it and its .params file" } else { "it" };
    let lead = wrapped(&format!("Move {it} into src/ of a crate that depends on rmi-opt-runtime, then:"), 0);
    format!("{lead}\n\n    {declare}\n    {}\n", lines.join("\n    "))
}
