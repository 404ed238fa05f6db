//! Why no index was made.

use rmi_opt_optimizer as optimizer;
use rmi_opt_runtime::Mismatch;
use std::fmt;

/// Why no index was made. [`into_inner`](Self::into_inner) gives the keys back.
///
/// ```
/// use rmi_opt_index::{OwnedIndex, Reason};
///
/// let error = OwnedIndex::new(vec![3u32, 1, 2]).unwrap_err();
/// assert_eq!(error.reason(), Reason::Unsorted { position: 1 });
/// let mut keys = error.into_inner();
/// keys.sort_unstable();
/// assert!(OwnedIndex::new(keys).is_ok());
/// ```
pub struct Error<H> {
    keys: H,
    reason: Reason,
    message: String,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A key is less than the key before it.
    Unsorted {
        /// The position of the first such key.
        position: usize,
    },
    /// A key is NaN.
    Nan {
        /// The position of the first such key.
        position: usize,
    },
    /// There are more than 4.2 billion keys.
    TooManyKeys,
    /// The budget is neither a share nor a size, or memory cannot hold a model that large.
    Budget,
    /// The model was trained on other keys.
    Mismatch(Mismatch),
}

impl<H> Error<H> {
    pub(crate) fn training(keys: H, error: &optimizer::Error) -> Self {
        let (reason, cure) = match *error {
            optimizer::Error::Unsorted { position, .. } => (Reason::Unsorted { position }, "; sort them first"),
            optimizer::Error::Nan(position) => (Reason::Nan { position }, ""),
            optimizer::Error::TooManyKeys { .. } => (Reason::TooManyKeys, ""),
            optimizer::Error::OutOfMemory { .. } => (Reason::Budget, "; lower the budget"),
            _ => (Reason::Budget, ""),
        };
        Self { keys, reason, message: format!("{error}{cure}") }
    }

    pub(crate) fn mismatch(keys: H, mismatch: Mismatch) -> Self {
        Self { keys, reason: Reason::Mismatch(mismatch), message: mismatch.to_string() }
    }

    /// The cause. The error's text also names the cure.
    #[must_use]
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// The keys that were given.
    #[must_use]
    pub fn into_inner(self) -> H {
        self.keys
    }
}

impl<H> fmt::Display for Error<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The message, and not the keys.
impl<H> fmt::Debug for Error<H> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl<H> std::error::Error for Error<H> {}
