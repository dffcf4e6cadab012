//! Files and folders that must not outlive a failed or interrupted run.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static PENDING: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file or an empty folder that is removed on drop, on SIGINT and on SIGTERM.
pub struct Temporary(PathBuf);

impl Temporary {
    /// `create` makes it and returns its path. No signal is acted on in between.
    pub fn new<T>(create: impl FnOnce() -> io::Result<(T, PathBuf)>) -> io::Result<(T, Self)> {
        static WATCH: Once = Once::new();
        WATCH.call_once(watch_signals);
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

#[cfg(unix)]
fn watch_signals() {
    use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

    // Without the watch, an interrupt leaves a hidden file behind and no other harm.
    let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    std::thread::spawn(move || {
        // Once SIGXFSZ is caught, a file-size limit fails the write like a full disk.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let pending = hold_signals();
            pending.iter().rev().for_each(|path| remove(path));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
}

#[cfg(not(unix))]
fn watch_signals() {}
