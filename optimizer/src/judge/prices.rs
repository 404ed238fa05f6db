//! The cost model's prices. `cargo bench --bench prices` wrote this file; docs/performance.md names the machine.

use super::bill::Term;

/// For each purpose and term, the nanoseconds in tables of 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
#[rustfmt::skip]
#[allow(clippy::approx_constant)]
pub const PRICES: [&[(Term, [f64; 6])]; 3] = [
    // --for single
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  0.00,   0.04,   0.00,   0.00,   0.79,   0.00]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.17,   0.19,   0.21,   0.26,   1.02,   1.28]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  1.58,   1.76,   2.15,   2.65,  10.62,  14.28]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.39,   0.38,   0.31,   1.56]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   0.19,   3.29,   4.42]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.28,   0.45,   0.83,   1.78,  14.76,  16.26]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.23,   0.21,   0.25,   0.28,   1.25,   0.00]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.10,   0.02,   0.17,   0.60,   2.73,   3.39]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.15,   0.15,   0.20,   0.32,   0.88,   1.10]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.11,   0.13,   0.16,   0.33,   0.20,   0.16]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.24,   0.26,   0.48,   0.59,   3.55,   3.11]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.18,   0.45,   0.68,   1.25,  16.39,  31.03]),
        // ns for a window that misses
        (Term::Miss,          [ 19.39,  20.37,  16.45,   4.54,   7.29,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  2.72,   2.36,   3.97,   7.67,  35.69,  46.25]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  9.00,   9.83,  11.80,  15.03,  66.10,  84.58]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  0.00,   1.31,   2.39,   4.56,  33.49,  44.22]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.55,   1.33,   2.39,   3.50,  17.46,  25.05]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [ 10.89,   7.97,   8.84,   9.60,  24.14,  35.26]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  0.56,   0.97,   1.91,   3.43,  22.79,  35.98]),
    ],
    // --for batch
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  1.45,   0.97,   1.42,   0.01,   0.68,   0.87]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.08,   0.07,   0.07,   0.08,   0.08,   0.08]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  1.34,   0.85,   0.81,   0.67,   0.48,   0.00]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.12,   0.36,   0.59,   1.12]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   0.45,   0.66,   0.96]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.12,   0.22,   0.18,   0.34,   0.71,   0.80]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.11,   0.14,   0.26,   0.35,   1.13,   1.32]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.06,   0.15,   0.12,   0.29,   0.75,   0.83]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.35,   0.91,   1.28,   3.34,   4.97]),
        // ns for a window that misses
        (Term::Miss,          [ 15.02,  24.48,  25.10,  25.30,  36.11,  33.48]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.25,   1.13,   0.93,   1.89,   3.09,   2.72]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  5.19,   6.60,   6.25,   9.11,  34.36,  61.72]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.73,   1.39,   1.78,   2.34,   2.84,   8.09]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  0.56,   0.97,   1.91,   3.24,  22.25,  35.25]),
    ],
    // --for latency
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  5.03,   6.31,   7.44,  10.18,  70.40,  98.23]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.39,   0.38,   0.41,   0.51,   1.10,   1.09]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  3.73,   3.94,   4.29,   4.54,   7.14,   6.59]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   1.67,   1.26,   1.41,   7.06]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   2.60,  16.03,  18.56]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  1.28,   2.40,   4.44,   7.33,  65.34,  93.46]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  1.08,   1.39,   1.97,   3.08,   2.36,   1.53]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.00,   0.02,   0.36,   2.11,   8.45,  10.09]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.12,   0.09,   0.09,   0.39,   0.11,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  1.26,   1.38,   2.02,   3.63,  10.81,  17.39]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.24,   0.28,   0.51,   1.78,   3.37,   2.72]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.11,   0.41,   0.00,   0.00,   0.00]),
        // ns for a window that misses
        (Term::Miss,          [ 13.53,  18.67,  16.94,   0.00,   0.00,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  2.63,   1.15,   4.20,  11.68,  63.04,  57.50]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  6.25,   5.43,   6.11,   2.54,   9.11,   4.46]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  0.85,   2.14,   4.23,  12.20,  76.50, 112.34]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   1.51,   2.37,   6.79,  43.95,  55.86]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  6.61,   6.59,   6.66,  10.12,  34.75,  48.24]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  2.05,   3.14,   5.36,   9.77,  61.65,  89.57]),
    ],
];
