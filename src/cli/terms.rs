//! Plain words for the terms that the commands print. Each term is explained where it stands.

use super::layout::{entry, term};
use super::show;
use rmi_opt_optimizer::{Family, Findings, Synopsis};

pub const REDUCTION: &str = "The share of the table that the model rules out before a key is read.";

/// A model's name, and what the model does.
pub fn model(family: Family) -> String {
    let what = match family {
        Family::Binary => "no model, but the textbook binary search".into(),
        Family::Uniform => "no model, but a binary search that has no branches and prefetches".into(),
        Family::Eytzinger => "no model, but a copy of the keys in the order of a search tree".into(),
        Family::Atomic { .. } => "one curve that guesses each key's position".into(),
        Family::KoUs { parts } => {
            format!("{parts} curves, each of which guesses the positions in one part of the table")
        }
        Family::Rmi { pair, leaves } => {
            let ((top, leaf), leaves) = (pair.names(), show::count(leaves as usize));
            format!(
                "a recursive model index (RMI). Its top layer, {top}, picks one of {leaves} leaves. That leaf, of the \
                 kind {leaf}, guesses the key's position"
            )
        }
        Family::Pgm { error } => format!("a PGM-index: line segments that guess each position to within {error}"),
        Family::BiCriteriaPgm => "the fastest PGM-index within the budget".into(),
        Family::RadixSpline { error, .. } => {
            format!("a RadixSpline: a spline that guesses each position to within {error}")
        }
    };
    format!("{family}, {what}")
}

/// The columns and the marks of the tables that [`show::front`] gives for these findings.
pub fn of_fronts(all: &[Findings], suggests_budget: bool) -> String {
    let any = |is: fn(&Findings) -> bool| all.iter().any(is);
    let cure = if suggests_budget { " A larger --budget allows the model." } else { "" };
    let terms = [
        (any(|it| !it.front.is_empty()), "model", "rmi:TOP,LEAF:N is an RMI with those two layers and N leaves."),
        (any(|it| it.by_clock), "ns", "Nanoseconds a lookup, here. A module is usually a little faster."),
        (any(|it| !it.by_clock), "est. ns", "The cost model's estimate of a lookup. It only ranks the models."),
        (any(|it| it.speed_up(&it.chosen).is_some()), "speed-up", "How many times as fast as binary search."),
        (true, "reduction", REDUCTION),
        (any(|it| show::front_legend(it).is_some()), "*", &format!("Over the budget.{cure}")),
        (any(|it| it.label() == "packed"), "packed", "The chosen model, with the keys packed into cache lines."),
        (
            any(|it| it.label() == "SY-RMI"),
            "SY-RMI",
            "The Synoptic RMI, which is the default choice: the pair of layers that won most races, with as many leaves \
             as the budget allows.",
        ),
    ];
    terms.into_iter().filter(|it| it.0).map(|(_, name, meaning)| term(name, meaning)).collect()
}

pub fn ub(synopsis: &Synopsis) -> String {
    entry(
        "UB",
        format!("{:.4} leaves for each byte of model. A budget times UB gives the number of leaves", synopsis.ub),
    )
}

/// How the tables of a synopsis voted.
pub fn vote(synopsis: &Synopsis) -> String {
    let (won, all) = (synopsis.votes.get(&synopsis.pair.to_string()), synopsis.votes.values().sum::<u32>());
    entry("Vote", format!("the layers {} were fastest on {} of the {all} tables", synopsis.pair, won.unwrap_or(&0)))
}
