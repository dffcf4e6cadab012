//! The hidden folder in which one writer's files wait for their commit.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;
use std::{fs, process};

use super::lock::Lock;

/// The staging folders of this process.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// It is locked while its writer lives, and removed when it is dropped.
pub struct Staging {
    pub write: u64,
    pub path: PathBuf,
    pub(super) lock: Lock,
}

impl Staging {
    pub fn new(parent: &Path) -> io::Result<Self> {
        let mut live = hold_live();
        loop {
            let write = random();
            let path = parent.join(name_of(write));
            fs::create_dir(&path)?;
            match Lock::take(&path) {
                Ok(lock) => {
                    live.push(path.clone());
                    return Ok(Self { write, path, lock });
                }
                // Another writer took the new folder for a dead one's.
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return fs::remove_dir_all(path).and(Err(error)),
            }
        }
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut live = hold_live();
        let _ = fs::remove_dir_all(&self.path);
        live.retain(|path| *path != self.path);
    }
}

pub fn name_of(write: u64) -> String {
    format!(".bigc-{write:016x}.staging")
}

/// The write that a folder of this name is of.
pub fn write_of(name: &str) -> Option<u64> {
    let write = u64::from_str_radix(name.strip_prefix(".bigc-")?.get(..16)?, 16).ok()?;
    (name_of(write) == name).then_some(write)
}

/// While the result lives, [`abandon_writes`] waits.
pub fn hold_live() -> MutexGuard<'static, Vec<PathBuf>> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes what this process has not committed, for a program that is about to end. No write starts
/// or commits after that. Unless it `may_wait`, it does nothing during a commit.
pub fn abandon_writes(may_wait: bool) {
    let live = if may_wait { Some(hold_live()) } else { LIVE.try_lock().ok() };
    live.iter().flat_map(|live| live.iter()).for_each(|path| drop(fs::remove_dir_all(path)));
    std::mem::forget(live);
}

/// The keys of a hasher come from the system. A forked process inherits them, hence the rest.
fn random() -> u64 {
    RandomState::new().hash_one((process::id(), SystemTime::now()))
}
