//! The cost model's prices. `cargo bench --bench prices` wrote this file; docs/performance.md names the machine.

use super::bill::Term;

/// For each purpose and term, the nanoseconds in tables of 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
#[rustfmt::skip]
#[allow(clippy::approx_constant)]
pub const PRICES: [&[(Term, [f64; 6])]; 3] = [
    // --for single
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  0.44,   1.61,   2.62,   0.00,   0.00,   0.00]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.24,   0.27,   0.28,   1.25,   1.69,   3.14]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  2.39,   2.50,   3.07,   7.29,   9.40,  13.98]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.24,   1.91,   0.83,   3.97]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   6.59,   6.15,   3.16]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.38,   0.33,   1.44,  14.51,  19.93,  21.94]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.38,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar comparison of a key, or a prefetch
        (Term::Probe,         [  0.18,   0.19,   0.15,   0.00,   0.28,   1.86]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.36,   0.31,   0.99,   0.27,   2.56,   5.26]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.16,   0.27,   0.31,   2.76,   4.47,   4.22]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.04,   0.44,   1.28,   1.29,   8.72,  17.48]),
        // ns for a window that misses
        (Term::Miss,          [ 13.92,  16.63,  13.15,   0.00,   0.00,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  4.55,   3.61,   9.22,  41.52,  64.87,  87.62]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  4.02,   5.39,   8.00,  21.77,  21.67,  30.95]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.59,   2.07,   2.41,  29.70,  62.11,  62.25]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  3.13,   2.23,   4.54,  31.89,  52.09,  69.20]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [ 12.31,  14.18,  15.89,  29.97,  46.09,  72.70]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  1.55,   3.09,   6.67,  37.56,  73.96, 124.97]),
    ],
    // --for batch
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  2.47,   2.28,   2.62,   2.75,  10.77,  25.75]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.15,   0.14,   0.12,   0.19,   0.29,   0.37]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  2.21,   1.82,   1.41,   1.62,   2.30,   1.44]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.45,   0.24,   0.58,   2.25]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   1.55,   2.46,   2.27]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.54,   0.60,   0.78,   0.96,   0.60,   0.65]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar comparison of a key, or a prefetch
        (Term::Probe,         [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.39,   0.36,   0.54,   0.73,   1.58,   2.72]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.26,   0.40,   0.58,   0.68,   0.17,   0.00]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.42,   0.80,   3.69,   9.17,  17.65]),
        // ns for a window that misses
        (Term::Miss,          [ 25.17,  30.02,  31.20,  37.09,  31.32,  16.54]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  4.41,   3.54,   3.89,   5.41,   6.31,  11.13]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  9.39,   9.76,  14.53,  26.84,  64.67, 151.25]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  2.79,   3.21,   3.07,   7.06,   5.36,  27.92]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  1.56,   3.07,   6.43,  30.62,  66.29, 116.72]),
    ],
    // --for latency
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  7.11,  13.42,  18.27,  70.00, 123.21, 169.18]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.55,   0.59,   0.54,   0.97,   1.58,   1.49]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  5.48,   6.84,   7.28,   5.79,   4.00,   9.54]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   3.29,   1.62,   6.36,  17.26]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,  18.02,  28.03,  22.97]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  3.41,   4.86,   9.78,  61.93,  82.26, 115.73]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  1.70,   1.26,   1.24,   0.37,  15.62,  18.80]),
        // ns for a scalar comparison of a key, or a prefetch
        (Term::Probe,         [  0.19,   0.19,   0.37,   1.90,   1.33,   1.35]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.96,   1.42,   2.47,  20.16,  17.17,  33.28]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.26,   0.35,   0.58,   2.84,   0.00,   2.86]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   1.25,   1.90,   2.32,  15.78,  24.21]),
        // ns for a window that misses
        (Term::Miss,          [ 21.11,  28.33,  20.03,  78.47,  26.57,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.44,   3.20,   8.70,  33.61,   8.45,  65.89]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  5.73,   8.38,   6.94,   4.58,   0.00,   0.00]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  3.07,   4.31,  12.34,  75.18, 116.12, 132.54]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  2.38,   4.08,   5.69,  33.45,  56.00,  74.07]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  8.97,   8.43,  11.03,  31.78,  52.58,  84.57]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  3.63,   6.44,  10.46,  53.95,  94.57, 149.67]),
    ],
];
