//! A lock that the system takes from a process when that ends, however it does.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

/// The lock of a dataset's folder while its manifest changes, and of a staging folder while its
/// writer lives.
pub const LOCK_NAME: &str = ".bigc-lock";

/// Its file is removed when it is dropped.
pub struct Lock {
    _file: File,
    path: PathBuf,
}

impl Lock {
    /// Waits for the lock of `folder`.
    pub fn take(folder: &Path) -> io::Result<Self> {
        loop {
            let (file, path) = open(folder)?;
            file.lock()?;
            if is_linked(&file)? {
                return Ok(Self { _file: file, path });
            }
        }
    }

    /// `None` if somebody has the lock, or had it just now.
    pub fn try_take(folder: &Path) -> io::Result<Option<Self>> {
        let (file, path) = open(folder)?;
        match file.try_lock() {
            Ok(()) => Ok(is_linked(&file)?.then(|| Self { _file: file, path })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }

    /// Says that its folder has been renamed.
    pub fn moved_to(&mut self, folder: &Path) {
        self.path = folder.join(LOCK_NAME);
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Elsewhere, a waiting process could not tell that its file is gone.
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
    }
}

fn open(folder: &Path) -> io::Result<(File, PathBuf)> {
    let path = folder.join(LOCK_NAME);
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other(format!("{LOCK_NAME} is not a plain file; remove it")));
    }
    Ok((File::options().write(true).create(true).truncate(false).open(&path)?, path))
}

/// Whether the last holder has left the file in place.
fn is_linked(file: &File) -> io::Result<bool> {
    #[cfg(unix)]
    return Ok(std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 0);
    #[cfg(not(unix))]
    file.metadata().map(|_| true)
}
