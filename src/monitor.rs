//! The link between a read and a thread that waits for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

/// Stops the reads of a [monitored](crate::Dataset::monitored) dataset. Clones are the same monitor.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<AtomicBool>);

impl Monitor {
    /// Makes the reads that are running, and all later ones, end soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.flag().store(true, Ordering::Relaxed);
    }

    pub(crate) fn flag(&self) -> &AtomicBool {
        &self.0
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.flag().load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}
