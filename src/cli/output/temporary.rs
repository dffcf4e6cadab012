//! Files and folders that must not outlive a failed or interrupted run.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::dataset::abandon_writes;

static PENDING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file or an empty folder that is removed on drop, on a signal, and when memory runs out.
pub struct Temporary(PathBuf);

impl Temporary {
    /// `create` makes it and returns its path. No signal is acted on in between.
    pub fn new<T>(create: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        let mut pending = hold_signals();
        let (made, path) = create()?;
        pending.push(path.clone());
        Ok((made, Self(path)))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut pending = hold_signals();
        remove(&self.0);
        pending.retain(|path| *path != self.0);
    }
}

/// An interrupt waits until the result is dropped.
pub fn hold_signals() -> MutexGuard<'static, Vec<PathBuf>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does nothing to a file that was renamed or a folder that was filled.
fn remove(path: &Path) {
    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir(path));
}

/// No other is made until the result is dropped.
#[cfg(unix)]
pub fn remove_temporaries() -> impl Sized {
    abandon_writes(true);
    let pending = hold_signals();
    pending.iter().rev().for_each(|path| remove(path));
    pending
}

/// For a thread that is about to exit, and may hold the list itself.
pub fn try_remove_temporaries() {
    abandon_writes(false);
    if let Ok(pending) = PENDING.try_lock() {
        pending.iter().rev().for_each(|path| remove(path));
        std::mem::forget(pending);
    }
}
