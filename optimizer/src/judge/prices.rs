//! The cost model's prices. `cargo bench --bench prices` wrote this file; docs/performance.md names the machine.

use super::bill::Term;

/// For each purpose and term, the nanoseconds in tables of 32 KiB, 256 KiB, 2 MiB, 16 MiB, 128 MiB and 1 GiB.
#[rustfmt::skip]
#[allow(clippy::approx_constant)]
pub const PRICES: [&[(Term, [f64; 6])]; 3] = [
    // --for single
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  0.64,   0.60,   0.37,   0.00,   0.00,   0.00]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.25,   0.24,   0.27,   1.05,   1.64,   2.87]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  3.14,   2.56,   2.59,  10.61,  18.51,  30.02]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   1.12,   0.84,   2.29,   2.22]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   2.84,   5.07,   4.22]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.38,   0.48,   1.15,  11.45,  20.73,  30.33]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.72,   0.60,   0.72,   0.74,   3.79,   9.28]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.45,   0.53,   1.22,   6.56,   7.14,  11.61]),
        // ns for a cache line round the guess that is prefetched
        (Term::Prefetch,      [  0.05,   0.12,   0.00,   1.30,   1.08,   0.42]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.35,   0.24,   0.85,   3.89,   3.39,   9.36]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.06,   0.25,   0.39,   4.77,   4.03,   2.10]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.38,   0.77,   1.33,   1.96,   8.21,  16.47]),
        // ns for a window that misses
        (Term::Miss,          [ 13.77,  15.32,  11.66,  20.22,   0.00,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  3.86,   4.30,   7.12,  50.11,  55.78,  67.48]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  6.99,   6.28,   8.70,  20.44,  21.16,  14.06]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  1.42,   1.29,   4.40,  41.49,  49.90,  76.49]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  1.38,   1.58,   1.57,  25.15,  45.60,  65.50]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [ 11.31,  11.80,  12.29,  29.63,  38.24,  61.27]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  1.49,   2.78,   5.79,  41.27,  77.57, 126.89]),
    ],
    // --for batch
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  2.43,   2.66,   1.89,   4.11,  10.91,  23.12]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.21,   0.15,   0.17,   0.13,   0.15,   0.26]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  2.42,   1.50,   1.73,   1.70,   2.12,   0.45]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   0.00,   0.83,   0.79,   2.42]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,   1.00,   0.69,   1.80]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  0.35,   0.58,   0.76,   0.93,   1.36,   1.80]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line round the guess that is prefetched
        (Term::Prefetch,      [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  0.33,   0.35,   0.53,   1.16,   1.63,   3.22]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.20,   0.37,   0.51,   0.65,   0.98,   1.20]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.14,   0.31,   1.85,   3.61,  10.42]),
        // ns for a window that misses
        (Term::Miss,          [ 22.00,  31.43,  24.54,  43.48,  43.04,  40.07]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  5.34,   3.42,   5.19,   1.90,   4.08,   8.15]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [  9.06,  11.30,  11.29,  26.12,  86.51, 183.13]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  3.84,   3.64,   4.49,   5.55,   3.44,  14.08]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  0.00,   0.00,   0.00,   0.00,   0.00,   0.00]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  1.51,   2.77,   5.45,  30.82,  61.51, 117.83]),
    ],
    // --for latency
    &[
        // ns for a lookup, before any of its parts
        (Term::Lookup,        [  8.37,  12.69,  13.53,  68.63, 124.03, 198.03]),
        // ns for a scalar instruction of the model
        (Term::Operation,     [  0.59,   0.58,   0.54,   0.42,   1.07,   1.29]),
        // ns for a vector count of a tree's node
        (Term::Node,          [  6.07,   6.18,   7.62,   6.58,  15.34,  10.34]),
        // ns for a doubling in size of a table of parameters, from 16 KiB to 256 KiB
        (Term::NearDoubling,  [  0.00,   0.00,   5.12,   9.08,   4.75,  20.21]),
        // ns for a doubling in size of a table of parameters, beyond 256 KiB
        (Term::FarDoubling,   [  0.00,   0.00,   0.00,  22.08,  30.74,  21.52]),
        // ns for a round of reads of keys that waits for the round before
        (Term::Step,          [  2.90,   3.85,   8.08,  52.59,  87.89, 104.52]),
        // ns for such a round, on cache lines that were prefetched
        (Term::WarmStep,      [  2.52,   1.76,   2.98,   6.05,  17.03,  32.48]),
        // ns for a scalar comparison of a key
        (Term::Probe,         [  0.44,   0.33,   1.59,   5.15,   4.75,   8.62]),
        // ns for a cache line round the guess that is prefetched
        (Term::Prefetch,      [  0.20,   0.25,   0.18,   1.25,   0.00,   0.00]),
        // ns for a cache line of keys that is counted
        (Term::Count,         [  1.46,   0.95,   3.07,  16.10,  23.65,  36.38]),
        // ns for a cache line of keys that is fetched
        (Term::Line,          [  0.17,   0.33,   0.90,   4.55,   5.28,   6.37]),
        // ns for a probe that lands on another page than those before
        (Term::Page,          [  0.00,   0.66,   0.00,   0.00,   1.31,  10.41]),
        // ns for a window that misses
        (Term::Miss,          [ 21.98,  22.39,  15.14,  23.95,   0.00,   0.00]),
        // ns for a halving of the bound after a miss
        (Term::FallbackStep,  [  4.03,   2.26,   9.13,  56.26,  68.08,  61.63]),
        // ns for a search of a bound whose width varies, before its steps
        (Term::Bound,         [ 10.88,  13.87,   7.13,   9.12,   0.00,   0.00]),
        // ns for a branch-free halving of the bound
        (Term::HalvingStep,   [  2.28,   4.65,  11.30,  65.54,  92.71, 137.75]),
        // ns for such a halving that prefetches
        (Term::UniformStep,   [  0.26,   2.43,   6.40,  35.99,  51.69,  72.06]),
        // ns for a branching halving of the bound
        (Term::BranchingStep, [  7.83,   5.31,  10.26,  31.63,  54.28,  91.54]),
        // ns for a step of partition_point
        (Term::PlainStep,     [  3.65,   5.41,   9.84,  52.28,  94.78, 149.06]),
    ],
];
