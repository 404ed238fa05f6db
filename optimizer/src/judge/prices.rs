//! The cost model's prices. `cargo bench --bench prices` wrote this file; docs/performance.md names the machine.

use super::bill::Term;

/// For each purpose and term, the nanoseconds in tables of 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
#[rustfmt::skip]
#[allow(clippy::approx_constant)]
pub const PRICES: [&[(Term, [f64; 6])]; 3] = [
    // --for single
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  0.00,   0.00,   0.00,   1.12,   0.00,   0.00]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.17,   0.19,   0.22,   0.44,   1.12,   1.62]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  2.21,   2.30,   2.90,   4.90,  13.77,  19.47]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.35,   1.22,   0.40,   2.44]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   0.50,   4.39,   3.92]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.19,   0.42,   0.73,   2.77,  17.99,  19.37]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.28,   0.00,   0.35,   1.32,   0.04,   0.00]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.11,   0.06,   0.12,   1.07,   2.38,   2.60]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.17,   0.18,   0.21,   0.26,   1.30,   1.27]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.17,   0.18,   0.35,   1.38,   0.85,   0.20]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.31,   0.25,   0.50,   1.63,   3.69,   5.15]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.19,   0.85,   1.70,   5.71,  21.42,  30.17]),
        // ns for a window that misses
        (Term::Miss,          [ 19.69,  21.42,  19.45,  10.89,  19.30,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.32,   2.43,   4.37,  11.31,  36.49,  45.99]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [ 12.90,  12.04,  13.86,  29.24,  79.66, 100.80]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  0.93,   1.32,   2.68,   8.63,  38.05,  52.36]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  1.07,   1.61,   2.36,   5.45,  19.43,  25.68]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  8.30,   7.64,   9.26,  10.37,  27.11,  34.82]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  0.59,   1.04,   2.02,   6.67,  26.86,  41.61]),
    ],
    // --for batch
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  1.16,   0.74,   1.44,   0.17,   1.81,   0.17]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.08,   0.07,   0.07,   0.06,   0.08,   0.02]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  1.28,   0.95,   1.04,   0.55,   0.74,   0.00]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.16,   0.30,   0.70,   1.89]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   0.00,   0.71,   1.11]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.16,   0.26,   0.19,   0.81,   0.78,   0.79]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.11,   0.18,   0.33,   0.20,   1.16,   1.63]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.08,   0.17,   0.13,   0.66,   0.75,   0.88]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.35,   0.95,   0.40,   3.53,   4.74]),
        // ns for a window that misses
        (Term::Miss,          [ 17.56,  20.96,  24.20,  29.61,  38.50,  32.86]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.65,   1.99,   1.75,   4.50,   2.30,   4.30]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  5.69,   6.69,   7.39,  15.42,  22.56,  74.44]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.71,   1.42,   1.69,   2.55,   5.27,   5.42]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  0.60,   1.03,   2.03,   5.47,  26.54,  40.92]),
    ],
    // --for latency
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  5.50,   6.29,   7.71,  26.54,  59.04, 118.81]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.42,   0.42,   0.44,   0.52,   0.94,   0.95]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  5.09,   4.94,   5.35,   4.63,   9.93,   9.27]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   1.68,   2.20,   6.76,  10.79]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   4.38,  27.42,  21.38]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  1.60,   2.49,   4.78,  13.84,  79.79, 107.71]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  1.49,   1.76,   2.42,   3.81,  10.56,  18.94]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.07,   0.18,   0.67,   5.97,   9.37,   9.72]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.09,   0.04,   0.05,   1.32,   0.40,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  1.37,   1.43,   2.46,  11.52,  19.74,  27.99]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.15,   0.22,   0.57,   3.14,   2.28,   2.93]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.29,   0.10,   0.00,   0.00,   0.00]),
        // ns for a window that misses
        (Term::Miss,          [ 15.93,  21.36,  20.47,   9.16,   0.00,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  2.44,   1.54,   3.99,  39.44,  70.59,  70.76]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  5.33,   7.06,   6.14,   0.00,   8.16,   0.00]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.08,   0.99,   5.87,  27.24, 111.01, 118.37]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  1.04,   1.82,   2.92,  14.74,  46.61,  58.39]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  8.62,   6.23,   7.84,  18.11,  39.90,  57.96]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  2.21,   3.33,   5.75,  20.60,  74.79, 105.13]),
    ],
];
