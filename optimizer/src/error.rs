//! What can go wrong in training.

/// Each message names the cause and the cure.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs)]
pub enum Error {
    #[error("the table has no keys; an index needs at least one")]
    Empty,
    #[error("the table has {0} keys, over the limit of {max}; split it", max = crate::MAX_KEYS)]
    TooManyKeys(u64),
    #[error("the key at position {0} is NaN, which has no place in a sorted table; remove it")]
    Nan(usize),
    #[error("the keys are not sorted: {key} at position {position} follows {previous}")]
    Unsorted { position: usize, key: String, previous: String },
    /// An option that cannot be understood or met.
    #[error("{0}")]
    Invalid(String),
    #[error("{config} takes {bytes} bytes, over the budget of {budget}; raise --budget, or choose a smaller model")]
    OverBudget { config: String, bytes: usize, budget: usize },
    #[error(
        "{config} misplaces the key at position {position}; this is a bug in rmi-opt, and another --config avoids it"
    )]
    Unproven { config: String, position: usize },
}
