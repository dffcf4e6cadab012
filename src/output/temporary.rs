//! Files and folders that must not outlive a failed or interrupted run.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;
use std::{fs, io, process};

/// Each temporary, and whether it goes with all that it holds. Only the command keeps this list: in
/// a library, a fork could leave its lock taken for ever.
static PENDING: OnceLock<Mutex<Vec<(PathBuf, bool)>>> = OnceLock::new();

type Held = Option<MutexGuard<'static, Vec<(PathBuf, bool)>>>;

/// It is removed on drop; in the command, also on a signal and when memory runs out.
pub struct Temporary {
    path: PathBuf,
    is_tree: bool,
}

impl Temporary {
    /// A file, or a folder that stays if it gets filled. No signal is acted on during `create`.
    pub fn new<T>(
        path: PathBuf,
        create: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        Self::create(path, false, create)
    }

    /// A new folder that goes with all that it holds.
    pub fn tree(path: PathBuf) -> io::Result<Self> {
        Ok(Self::create(path, true, |path| fs::create_dir(path))?.1)
    }

    fn create<T>(
        path: PathBuf,
        is_tree: bool,
        create: impl FnOnce(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let mut pending = hold_signals();
        let made = create(&path)?;
        pending.iter_mut().for_each(|pending| pending.push((path.clone(), is_tree)));
        Ok((made, Self { path, is_tree }))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut pending = hold_signals();
        remove(&self.path, self.is_tree);
        pending.iter_mut().for_each(|pending| pending.retain(|own| own.0 != self.path));
    }
}

/// An interrupt waits until the result is dropped.
pub fn hold_signals() -> Held {
    PENDING.get().map(|pending| pending.lock().unwrap_or_else(PoisonError::into_inner))
}

fn remove(path: &Path, is_tree: bool) {
    let _ = match is_tree {
        true => fs::remove_dir_all(path),
        false => fs::remove_file(path).or_else(|_| fs::remove_dir(path)),
    };
}

/// Makes [`abandon_temporaries`] work from now on.
#[cfg(feature = "cli")]
pub fn list_temporaries() {
    PENDING.get_or_init(Mutex::default);
}

/// Removes them all, for a program that is about to end. None is made or committed after that.
/// Unless it `may_wait`, it does nothing while another is being made or committed.
#[cfg(feature = "cli")]
pub fn abandon_temporaries(may_wait: bool) {
    let pending =
        if may_wait { hold_signals() } else { PENDING.get().and_then(|all| all.try_lock().ok()) };
    for (path, is_tree) in pending.iter().flat_map(|pending| pending.iter().rev()) {
        remove(path, *is_tree);
    }
    std::mem::forget(pending);
}

/// For a name that nobody else picks. The keys of a hasher come from the system, but a forked
/// process inherits them, hence the rest.
pub fn random_number() -> u64 {
    RandomState::new().hash_one((process::id(), SystemTime::now()))
}
