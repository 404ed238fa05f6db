//! Finding out beforehand that memory cannot hold a model. An allocation that fails later would abort the process.

use crate::Error;
use crate::fit::Family;
use crate::keys::Profile;

/// About the most bytes that fitting a model of `family` holds at once.
pub fn to_fit(profile: &Profile, family: Family) -> usize {
    // At worst, a segment covers just the keys within its error.
    let segments = |error: u32| (profile.len() / (2 * error as usize + 1)).saturating_mul(32);
    match family {
        Family::Rmi { pair, leaves } => to_hold(pair.bytes(profile, leaves)).saturating_add(4 * leaves as usize),
        Family::RadixSpline { error, bits } => to_hold(4 << bits).saturating_add(segments(error)),
        Family::Pgm { error } => segments(error),
        Family::Eytzinger => to_hold(profile.bytes()),
        Family::Binary | Family::Uniform | Family::Atomic { .. } | Family::KoUs { .. } | Family::BiCriteriaPgm => 0,
    }
}

/// The memory that training a model of this size takes. Its tables are copied once when they are complete.
pub fn to_hold(model_bytes: usize) -> usize {
    model_bytes.saturating_mul(2)
}

/// Fails if the system will not give this many bytes.
pub fn check(bytes: usize) -> Result<(), Error> {
    let mut probe = Vec::<u8>::new();
    let outcome = probe.try_reserve_exact(bytes);
    // An allocation that is never used may be left out, and then cannot fail.
    std::hint::black_box(&probe);
    outcome.map_err(|_| Error::OutOfMemory { bytes })
}
