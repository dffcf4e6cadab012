//! A lock that the system takes from a process when that ends, however it does.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

/// The lock of a dataset's folder while its manifest changes, and of a staging folder while its
/// writer lives.
pub const LOCK_NAME: &str = ".bigc-lock";

/// Its file is removed when it is dropped.
pub struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    /// Waits for the lock of `folder`.
    pub fn take(folder: &Path) -> io::Result<Self> {
        loop {
            let (file, path) = open(folder)?;
            file.lock()?;
            if is_at(&file, &path)? {
                return Ok(Self { file, path });
            }
        }
    }

    /// `None` if somebody has the lock, or had it just now.
    pub fn try_take(folder: &Path) -> io::Result<Option<Self>> {
        let (file, path) = open(folder)?;
        match file.try_lock() {
            Ok(()) => Ok(is_at(&file, &path)?.then(|| Self { file, path })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => Err(error),
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Elsewhere, a waiting process could not tell that its file is gone.
        if cfg!(unix) {
            let _ = fs::remove_file(&self.path);
        }
        // Closing is not enough if a forked child has the file open too.
        let _ = self.file.unlock();
    }
}

fn open(folder: &Path) -> io::Result<(File, PathBuf)> {
    let path = folder.join(LOCK_NAME);
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return Err(io::Error::other(format!("{LOCK_NAME} is not a plain file; remove it")));
    }
    Ok((File::options().write(true).create(true).truncate(false).open(&path)?, path))
}

/// Whether `file` is still the one at `path`. Its last holder may have removed it, which NFS does by
/// giving it another name.
fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match Handle::from_path(path) {
        Ok(named) => Ok(named == Handle::from_file(file.try_clone()?)?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(error),
    }
}
