//! What a lookup spends in this process that it would not in a generated module.
//!
//! Here a model's sizes and a window's steps are variables, which a lookup reads and branches on; in a module they are
//! constants. That makes some models three times as slow here and others hardly slower, so the clock's times are scaled
//! before they are compared. Lookups that overlap take time in proportion to their instructions, in cache and out of it,
//! and those are counted below from the x86-64 assembly of both. A chain waits on memory, and is not scaled.

use super::bill::{Bill, Term};
use super::{Purpose, Trained};
use crate::judge::runner::is_specialised;
use rmi_opt_runtime::v2::BatchSearch;

/// For each term of a single lookup, the instructions in a module, and the further ones here. A mispredicted branch
/// counts as the instructions that it wastes.
const SINGLE: &[(Term, f64, f64)] = &[
    (Term::Lookup, 14.0, 18.0),
    (Term::Operation, 1.0, 0.35),
    (Term::Node, 9.0, 16.0),
    (Term::Step, 1.0, 3.0),
    (Term::WarmStep, 1.0, 3.0),
    (Term::Probe, 3.0, 1.0),
    (Term::Prefetch, 1.0, 1.5),
    (Term::Count, 2.0, 0.0),
    (Term::Miss, 90.0, 30.0),
    (Term::FallbackStep, 14.0, 0.0),
    (Term::Bound, 50.0, 0.0),
    (Term::HalvingStep, 8.0, 0.0),
    (Term::UniformStep, 13.0, 0.0),
    (Term::BranchingStep, 40.0, 0.0),
];

/// The same for a lookup in a batch, whose loops differ far less.
const BATCH: &[(Term, f64, f64)] = &[
    (Term::Lookup, 18.0, 12.0),
    (Term::Operation, 1.0, 0.2),
    (Term::Node, 16.0, 6.0),
    (Term::Step, 8.0, 2.0),
    (Term::Count, 3.0, 0.0),
    (Term::Miss, 130.0, 30.0),
    (Term::FallbackStep, 18.0, 0.0),
    (Term::Bound, 70.0, 20.0),
    (Term::HalvingStep, 18.0, 0.0),
];

/// The further instructions of a single lookup whose model's type is matched each time.
const MATCHING: f64 = 25.0;

/// The share of its time here that a lookup with this bill takes in a module.
pub fn module_share(model: &Trained, bill: &Bill, purpose: Purpose) -> f64 {
    let (terms, matching) = match purpose {
        Purpose::Latency => return 1.0,
        Purpose::Batch if model.batch != BatchSearch::Loop => (BATCH, 0.0),
        Purpose::Single if is_specialised(model) => (SINGLE, 0.0),
        Purpose::Single | Purpose::Batch => (SINGLE, MATCHING),
    };
    let in_module: f64 = terms.iter().map(|&(term, instructions, _)| bill[term] * instructions).sum();
    let further: f64 = terms.iter().map(|&(term, _, instructions)| bill[term] * instructions).sum();
    in_module / (in_module + further + matching)
}
