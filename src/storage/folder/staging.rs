//! The hidden folder in which one writer's files wait for their commit.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::lock::Lock;
use crate::output::Temporary;

/// It is locked while its writer lives, and removed when it is dropped.
pub struct Staging {
    /// It is closed before the folder is removed, as Windows requires.
    _lock: Lock,
    folder: Temporary,
}

impl Staging {
    pub fn new(parent: &Path, write: u64) -> io::Result<Self> {
        loop {
            let folder = Temporary::tree(parent.join(name_of(write)))?;
            match Lock::take(folder.path()) {
                Ok(_lock) => {
                    let staging = Self { _lock, folder };
                    return fs::create_dir(staging.files()).map(|()| staging);
                }
                // Another writer took the new folder for a dead one's.
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                Err(error) => return Err(error),
            }
        }
    }

    /// The files lie apart from the lock, since Windows renames no folder that has an open file.
    pub fn files(&self) -> PathBuf {
        self.folder.path().join("files")
    }
}

fn name_of(write: u64) -> String {
    format!(".bigc-{write:016x}.staging")
}

/// The write that a staging folder of this name is of.
pub fn staged_write(name: &str) -> Option<u64> {
    let write = u64::from_str_radix(name.strip_prefix(".bigc-")?.get(..16)?, 16).ok()?;
    (name_of(write) == name).then_some(write)
}

/// Removes each staging folder in `parent` that nobody locks, if `may_go` says so of its write.
pub fn remove_dead_stagings(parent: &Path, may_go: impl Fn(u64) -> bool) {
    for entry in fs::read_dir(parent).into_iter().flatten().flatten() {
        if let Some(write) = staged_write(&entry.file_name().to_string_lossy())
            && entry.file_type().is_ok_and(|found| found.is_dir())
            && let Ok(Some(_lock)) = Lock::try_take(&entry.path())
            && may_go(write)
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}
