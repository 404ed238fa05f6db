//! Sharing a large call among threads, with the GIL released.
//!
//! The threads start and end with the call. There is no pool, so a fork leaves none behind to wait for.

use crate::errors::exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rmi_opt::internal::with_threads;
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

/// The queries of a task: enough to be worth starting a thread, and few enough that the threads end together.
pub const TASK: usize = 1 << 14;
/// A call of fewer queries ends sooner than another thread would hand the GIL back.
const WORTH_RELEASING: usize = 1 << 11;
/// From so many keys on, learning them repays starting threads.
const LEARN_ON_THREADS: usize = 1 << 22;
/// Looking for Ctrl-C takes the GIL, which may mean waiting for it.
const BETWEEN_SIGNALS: Duration = Duration::from_millis(50);

/// The keyword `threads`: a number, or `None` for every core.
#[derive(Clone, Copy)]
pub struct Threads(pub Option<usize>);

impl FromPyObject<'_, '_> for Threads {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        match object.extract::<Option<isize>>()? {
            Some(count @ ..=0) => Err(PyValueError::new_err(format!("cannot use {count} threads; give 1 or more"))),
            count => Ok(Self(count.map(isize::unsigned_abs))),
        }
    }
}

impl Threads {
    pub const ALL: Self = Self(None);

    /// How many to use for so many queries.
    pub fn for_queries(self, queries: usize) -> usize {
        // Counting the cores reads several files.
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        if queries < 2 * TASK { 1 } else { self.0.unwrap_or_else(cores).min(queries / TASK) }
    }

    /// Fits a model of so many keys, with the GIL released. A small table does not repay starting a pool.
    pub fn learn<T: Send>(self, py: Python, keys: usize, fit: impl FnOnce() -> T + Send) -> PyResult<T> {
        let fitted = py.detach(|| match if keys < LEARN_ON_THREADS { 1 } else { self.for_queries(keys) } {
            1 => Ok(fit()),
            threads => with_threads(Some(threads), || Ok(fit())),
        });
        fitted.map_err(|error| exception(py, error))
    }

    /// Does the `work` of each task, which have so many queries in all. It fails as the first task that fails does.
    pub fn run<T, E: Send>(
        self,
        py: Python,
        queries: usize,
        mut tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) -> Result<(), E> + Sync,
    ) -> PyResult<Result<(), E>> {
        if queries < WORTH_RELEASING {
            return Ok(tasks.try_for_each(work));
        }
        // No task is handed out once one has failed, and earlier tasks still end.
        let (left, faults) = (Mutex::new(Some(tasks.enumerate())), Mutex::new(Vec::new()));
        let step = || {
            let Some((number, task)) = locked(&left).as_mut().and_then(Iterator::next) else { return false };
            if let Err(why) = work(task) {
                *locked(&left) = None;
                locked(&faults).push((number, why));
            }
            true
        };
        py.detach(|| on_threads(self.for_queries(queries), &step, &|| *locked(&left) = None))?;
        let first = locked(&faults).drain(..).min_by_key(|fault| fault.0);
        Ok(first.map_or(Ok(()), |(_, why)| Err(why)))
    }

    /// Runs tasks that cannot fail.
    pub fn each<T>(
        self,
        py: Python,
        queries: usize,
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(T) + Sync,
    ) -> PyResult<()> {
        let infallible = |task| {
            work(task);
            Ok::<_, std::convert::Infallible>(())
        };
        self.run(py, queries, tasks, infallible).map(drop)
    }
}

/// Has each thread take steps until there are none. This one also handles signals, and calls `stop` if one raises.
fn on_threads(threads: usize, step: &(dyn Fn() -> bool + Sync), stop: &dyn Fn()) -> PyResult<()> {
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no more threads to give, the others do this one's share.
            let _ = thread::Builder::new().name("rmi-opt-helper".into()).spawn_scoped(scope, || while step() {});
        }
        let mut looked = Instant::now();
        while step() {
            if looked.elapsed() > BETWEEN_SIGNALS {
                Python::attach(|py| py.check_signals()).inspect_err(|_| stop())?;
                looked = Instant::now();
            }
        }
        Ok(())
    })
}

fn locked<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().expect("no work is done under these locks")
}
