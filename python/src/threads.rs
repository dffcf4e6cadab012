//! Runs work without the GIL, and never on rayon's global pool, whose threads a fork leaves behind.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bigc::Phase;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::{exception, internal_error};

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

/// Runs `work` to its end.
pub fn run<T: Send>(py: Python, work: impl FnOnce() -> bigc::Result<T> + Send) -> PyResult<T> {
    let pool = pool(py)?;
    let result = py.detach(|| catch_unwind(AssertUnwindSafe(|| pool.install(work))));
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
    let (py, watch, pool) = (show.py(), Arc::new(Watch::default()), new_pool(threads)?);
    let (sender, mut receiver) = mpsc::channel();
    let shared = watch.clone();
    pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&shared))))));
    let mut tick = || {
        let receiver = &mut receiver;
        py.detach(move || receiver.recv_timeout(TICK))
    };
    let interruption = loop {
        let phase = *watch.phase.lock().unwrap_or_else(PoisonError::into_inner);
        let phase = phase.map(|phase| phase.to_string());
        if let Err(interruption) = py.check_signals().and_then(|()| show.call1((phase,))) {
            break interruption;
        }
        match tick() {
            Ok(result) => return result.map_err(internal_error)?.map_err(exception),
            Err(RecvTimeoutError::Timeout) => {}
            Err(lost) => return Err(internal_error(Box::new(lost.to_string()))),
        }
    };
    watch.is_cancelled.store(true, Ordering::Relaxed);
    while on_cancel == OnCancel::Wait && matches!(tick(), Err(RecvTimeoutError::Timeout)) {
        py.check_signals()?;
    }
    Err(interruption)
}
