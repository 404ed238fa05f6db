//! Putting off Ctrl-C and SIGTERM while files are being replaced.

use libc::{SIGINT, SIGTERM, c_int, sighandler_t};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

const SIGNALS: [c_int; 2] = [SIGINT, SIGTERM];
/// Whether each of the signals came.
static CAME: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];

extern "C" fn note(signal: c_int) {
    CAME[usize::from(signal == SIGTERM)].store(true, SeqCst);
}

/// Runs `work` to its end. A signal that came meanwhile then has its usual effect, so an ignored signal stays ignored.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: `note` only stores to an atomic, which a handler may do.
    let usual = SIGNALS.map(|signal| unsafe { libc::signal(signal, note as extern "C" fn(c_int) as sighandler_t) });
    let result = work();
    for ((signal, handler), came) in SIGNALS.into_iter().zip(usual).zip(&CAME) {
        // SAFETY: the signal gets back the handler that it had.
        unsafe {
            libc::signal(signal, handler);
            if came.swap(false, SeqCst) {
                libc::raise(signal);
            }
        }
    }
    result
}
