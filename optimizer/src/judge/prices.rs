//! The cost model's prices. `cargo bench --bench prices` wrote this file; docs/internals/performance.md names the machine.

use super::bill::Term;

/// For each purpose and term, the nanoseconds in tables of 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
#[rustfmt::skip]
#[allow(clippy::approx_constant)]
pub const PRICES: [&[(Term, [f64; 6])]; 3] = [
    // --for single
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  0.16,   0.19,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.18,   0.20,   0.23,   0.29,   1.07,   1.26]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  1.68,   1.72,   2.26,   2.93,  11.33,  13.37]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.39,   0.27,   0.11,   1.20]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   1.28,   3.49,   3.73]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.14,   0.30,   0.70,   1.29,  15.52,  14.62]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.19,   0.23,   0.19,   0.32,   0.00,   0.02]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.20,   0.09,   0.28,   0.67,   3.75,   4.07]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.16,   0.17,   0.22,   0.26,   0.90,   1.03]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.02,   0.00,   0.07,   0.26,   0.24,   0.00]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.24,   0.25,   0.41,   0.44,   2.93,   2.99]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.13,   0.46,   0.51,   1.25,  14.15,  23.90]),
        // ns for a window that misses
        (Term::Miss,          [ 18.55,  22.28,  16.71,   8.15,   1.16,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.47,   2.38,   4.12,   7.00,  36.64,  42.72]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  8.67,   9.91,  12.04,  14.08,  62.69,  75.29]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  0.82,   1.37,   2.62,   4.77,  32.86,  42.28]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  1.09,   1.42,   2.57,   3.80,  18.02,  24.72]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [ 12.01,   8.27,   9.17,   9.37,  26.73,  34.32]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  0.60,   1.01,   2.10,   3.49,  23.32,  34.70]),
    ],
    // --for batch
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  1.70,   1.08,   1.40,   0.69,   1.33,   2.46]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.08,   0.06,   0.07,   0.07,   0.10,   0.07]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  1.35,   0.81,   0.78,   0.69,   0.63,   0.00]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.08,   0.32,   0.57,   0.94]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   0.00,   0.49,   0.72]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.13,   0.24,   0.20,   0.33,   0.72,   0.66]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.06,   0.08,   0.24,   0.30,   1.08,   1.06]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.05,   0.15,   0.12,   0.24,   0.70,   0.57]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.33,   0.94,   1.15,   3.37,   5.60]),
        // ns for a window that misses
        (Term::Miss,          [ 17.26,  28.12,  26.95,  30.69,  34.55,  37.63]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.65,   0.97,   1.09,   0.00,   3.53,   2.20]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  5.93,   5.93,   6.58,   8.56,  36.46,  64.73]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.70,   1.52,   1.85,   1.87,   3.41,   7.46]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  0.60,   1.01,   2.10,   3.31,  23.19,  33.80]),
    ],
    // --for latency
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  5.84,   6.46,   8.02,  12.09,  71.97,  79.44]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.42,   0.41,   0.44,   0.37,   0.84,   1.09]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  3.90,   4.12,   4.43,   3.89,   6.79,   5.94]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   1.68,   1.55,   1.58,   4.28]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   1.56,  19.13,  17.90]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.84,   2.06,   4.74,   8.15,  70.85,  92.47]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  1.09,   1.08,   1.98,   4.11,   6.13,   7.36]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.10,   0.16,   0.51,   2.17,   9.80,   8.57]),
        // ns for a cache line that is prefetched
        (Term::Prefetch,      [  0.12,   0.11,   0.00,   0.22,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  1.43,   1.45,   2.13,   3.78,  10.98,  14.22]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.27,   0.21,   0.48,   1.54,   3.59,   3.96]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.04,   0.38,   0.00,   0.00,   0.00]),
        // ns for a window that misses
        (Term::Miss,          [ 12.24,  18.96,  15.64,  10.19,   0.00,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.58,   0.93,   4.91,   8.90,  66.81,  58.52]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  6.32,   5.58,   4.16,   0.00,   0.00,   0.00]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.04,   2.31,   4.26,  11.06,  65.42,  76.96]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   0.58,   2.00,   6.03,  34.55,  41.70]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  6.92,   6.78,   7.21,  11.22,  39.10,  47.55]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  2.22,   3.25,   5.84,   9.92,  64.71,  83.63]),
    ],
];
