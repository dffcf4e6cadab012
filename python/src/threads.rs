//! Runs work without the GIL, and never on rayon's global pool, whose threads a fork leaves behind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use bigc::{Monitor, Phase};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::types::PyCFunction;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{exception, internal_error, warn_of_losses};

const TICK: Duration = Duration::from_millis(50);

/// This process's pool for reading. The GIL keeps a fork from finding the lock taken.
pub fn pool(_: Python) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    match *known {
        Some((owner, pool)) if owner == std::process::id() => Ok(pool),
        _ => Ok(known.insert((std::process::id(), Box::leak(new_pool(None)?.into()))).1),
    }
}

fn new_pool(threads: Option<usize>) -> PyResult<ThreadPool> {
    let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|cause| PyRuntimeError::new_err(format!("cannot start the threads: {cause}")))
}

/// Runs short `work` to its end.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> bigc::Result<T> + Send) -> PyResult<T> {
    let pool = pool(py)?;
    outcome(py.detach(|| catch_unwind(AssertUnwindSafe(|| pool.install(work)))))
}

/// Runs `work`, and returns as soon as a signal's handler raises. The work is then cancelled.
pub fn read<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Monitor) -> bigc::Result<T> + Send + 'static,
) -> PyResult<T> {
    let monitor = Monitor::default();
    let (sender, mut receiver) = mpsc::channel();
    let (end, ended) = mpsc::channel();
    let shared = monitor.clone();
    pool(py)?.spawn(move || {
        drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared)))));
        let _ = end.send(());
    });
    let result = wait(py, &mut receiver, || Ok(()));
    if result.is_err() {
        monitor.cancel();
        wait_at_exit(py, ended)?;
    }
    let result = outcome(result?)?;
    warn_of_losses(&monitor, 2).map(|()| result)
}

/// Cancelled work may still be fetching through fsspec. An interpreter that ends meanwhile kills
/// that thread, which aborts the process.
fn wait_at_exit(py: Python, ended: Receiver<()>) -> PyResult<()> {
    let (ended, owner) = (Mutex::new(ended), std::process::id());
    let handler = PyCFunction::new_closure(py, None, None, move |arguments, _| {
        if owner != std::process::id() {
            return Ok(());
        }
        wait(arguments.py(), &mut ended.lock().unwrap_or_else(PoisonError::into_inner), || Ok(()))
    })?;
    py.import("atexit")?.call_method1("register", (handler,)).map(drop)
}

/// As [`read`], for work that borrows arrays. It returns only once the work has noticed.
pub fn read_borrowing<T: Send>(
    py: Python,
    monitor: &Monitor,
    work: impl FnOnce() -> bigc::Result<T> + Send,
) -> PyResult<T> {
    let (sender, mut receiver) = mpsc::channel();
    pool(py)?.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(catch_unwind(AssertUnwindSafe(work)))));
        let result = wait(py, &mut receiver, || Ok(()));
        if result.is_err() {
            monitor.cancel();
            // The scope would wait too, but with the GIL, which fetching a part needs.
            py.detach(move || drop(receiver.recv()));
        }
        let result = outcome(result?)?;
        warn_of_losses(monitor, 2).map(|()| result)
    })
}

/// As [`read_borrowing`], for work that is too short to need an interruption. It stays on the calling
/// thread if that is the first to ask: waking another takes as long as reading a hundred rows.
pub fn read_briefly<T: Send>(
    py: Python,
    monitor: &Monitor,
    work: impl FnOnce() -> bigc::Result<T> + Send,
) -> PyResult<T> {
    // A pool of that thread alone keeps rayon off its global one. It is never freed, so there is one.
    static ALONE: OnceLock<Option<ThreadPool>> = OnceLock::new();
    let alone = || ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().ok();
    if ALONE.get_or_init(alone).as_ref().and_then(ThreadPool::current_thread_index).is_none() {
        return read_borrowing(py, monitor, work);
    }
    let result = outcome(py.detach(|| catch_unwind(AssertUnwindSafe(work))))?;
    warn_of_losses(monitor, 2).map(|()| result)
}

/// Waits without the GIL, and calls `on_tick` and the handlers of signals now and then.
fn wait<T>(
    py: Python,
    receiver: &mut Receiver<T>,
    on_tick: impl Fn() -> PyResult<()>,
) -> PyResult<T>
where
    T: Send,
{
    loop {
        py.check_signals().and_then(|()| on_tick())?;
        let receiver = &mut *receiver;
        match py.detach(move || receiver.recv_timeout(TICK)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => {}
            Err(lost) => return Err(internal_error(Box::new(lost.to_string()))),
        }
    }
}

fn outcome<T>(result: std::thread::Result<bigc::Result<T>>) -> PyResult<T> {
    result.map_err(internal_error)?.map_err(exception)
}

/// What long work and the thread that waits for it tell each other.
#[derive(Default)]
pub struct Watch {
    pub is_cancelled: AtomicBool,
    phase: Mutex<Option<Phase>>,
}

impl Watch {
    pub fn note(&self, phase: Phase) {
        *self.phase.lock().unwrap_or_else(PoisonError::into_inner) = Some(phase);
    }
}

/// What the caller does once it has cancelled the work.
#[derive(Clone, Copy, PartialEq)]
pub enum OnCancel {
    Return,
    /// For work that has files to remove. A second interruption ends the wait.
    Wait,
}

/// Runs `work`, and calls `show` with its phase every tick. An exception from there or from a
/// signal handler cancels the work.
///
/// The work gets a pool of its own. It may wait for a stream that needs the shared one.
pub fn run_watched<T: Send + 'static>(
    show: &Bound<PyAny>,
    threads: Option<usize>,
    on_cancel: OnCancel,
    work: impl FnOnce(&Arc<Watch>) -> bigc::Result<T> + Send + 'static,
) -> PyResult<T> {
    let watch = Arc::new(Watch::default());
    let (sender, mut receiver) = mpsc::channel();
    let shared = watch.clone();
    let pool = new_pool(threads)?;
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared))))));
    let show_phase = || {
        let phase = *watch.phase.lock().unwrap_or_else(PoisonError::into_inner);
        show.call1((phase.map(|phase| phase.to_string()),)).map(drop)
    };
    let result = wait(show.py(), &mut receiver, show_phase);
    if result.is_err() {
        watch.is_cancelled.store(true, Ordering::Relaxed);
        if on_cancel == OnCancel::Wait {
            wait(show.py(), &mut receiver, || Ok(())).map(drop)?;
        }
    }
    outcome(result?)
}
