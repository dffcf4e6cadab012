//! The link between a read and a thread that waits for it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};

use crate::conversion::Changes;
use crate::{Diagnostic, Error, Result};

/// Stops the reads of a [monitored](crate::Dataset::monitored) dataset, and hears which values its
/// tables and matrices have changed. Clones are the same monitor.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    is_cancelled: AtomicBool,
    /// All changes so far, and those that have not been taken.
    changes: Mutex<(Changes, Vec<Diagnostic>)>,
}

impl Monitor {
    /// Makes the reads that are running, and all later ones, end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.flag().store(true, Ordering::Relaxed);
    }

    /// What has been changed since the last call, such as a word that became a null. Each kind of
    /// change to a column is told once.
    pub fn take_diagnostics(&self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.0.changes.lock().unwrap().1)
    }

    pub(crate) fn note(&self, changes: &Changes) {
        let (known, pending) = &mut *self.0.changes.lock().unwrap();
        pending.extend(known.add_new(changes).diagnostics());
    }

    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.0.is_cancelled
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.flag().load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
