//! A dataset in a local folder.
//!
//! A writer's files wait in a locked [`Staging`] folder until it writes the manifest. For a new
//! dataset that lies beside the destination, and they get their place by one rename. Otherwise it
//! lies inside, and the parts are moved out and then the manifest.

mod lock;
mod rename;
mod staging;

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use bigc_format::{Error as FileError, Reader};

use self::lock::{LOCK_NAME, Lock};
use self::rename::rename_folder;
pub use self::staging::staged_write;
use self::staging::{Staging, remove_dead_stagings};
use super::Storage;
use crate::manifest::{PartId, Retirement};
use crate::output::{Access, hold_signals, sync_folder};
use crate::{Manifest, Result};

pub struct Folder {
    name: PathBuf,
    /// The working folder may change while the dataset is open.
    path: PathBuf,
    /// While a reader holds this shared lock, no writer removes the parts that it has replaced.
    _reading: Option<File>,
    writing: Option<(Staging, Access)>,
    lock: Mutex<Option<Lock>>,
}

impl Folder {
    pub fn new(name: &Path) -> Result<Self> {
        let path = std::path::absolute(name).map_err(crate::Error::io(name))?;
        Ok(Self { name: name.into(), path, _reading: None, writing: None, lock: Mutex::default() })
    }

    /// Not every system can lock a folder. A part that is gone is then an error.
    pub fn for_reading(self) -> Self {
        let folder = Some(&self.path).filter(|path| path.is_dir()).and_then(|p| File::open(p).ok());
        Self { _reading: folder.filter(|folder| folder.lock_shared().is_ok()), ..self }
    }

    /// For the files of the write with this number.
    pub fn for_writing(self, write: u64, access: Access) -> io::Result<Self> {
        // Datasets that were being made beside this one when their writers died.
        if !self.parent().join(Manifest::FILE_NAME).exists() {
            let files = files_in(self.parent()).unwrap_or_default();
            let parts = Vec::from_iter(files.iter().filter_map(|(name, _)| PartId::of_file(name)));
            remove_dead_stagings(self.parent(), |write| parts.iter().all(|id| id.write != write));
        }
        let place = if self.path.is_dir() { &self.path } else { self.parent() };
        Ok(Self { writing: Some((Staging::new(place, write)?, access)), ..self })
    }

    fn parent(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    fn staged(&self) -> Option<PathBuf> {
        self.writing.as_ref().map(|(staging, _)| staging.files())
    }

    /// Fails with [`ErrorKind::AlreadyExists`] if another writer has made the folder meanwhile.
    fn publish(&self, staged: &Path) -> io::Result<()> {
        let _uninterrupted = hold_signals();
        if self.lock.lock().unwrap().is_some() {
            self.flush()?;
            fs::rename(staged.join(Manifest::FILE_NAME), self.path.join(Manifest::FILE_NAME))?;
            return sync_folder(&self.path);
        }
        sync_folder(staged)?;
        match rename_folder(staged, &self.path) {
            Ok(()) => sync_folder(self.parent()),
            Err(_) if self.path.is_dir() => {
                fs::remove_file(staged.join(Manifest::FILE_NAME))?;
                Err(ErrorKind::AlreadyExists.into())
            }
            Err(cause) => Err(cause),
        }
    }
}

impl Storage for Folder {
    fn location(&self) -> &Path {
        &self.name
    }

    fn list(&self) -> io::Result<Vec<(String, u64)>> {
        let staged = self.staged().map(|staged| files_in(&staged)).transpose()?;
        Ok([files_in(&self.path)?, staged.unwrap_or_default()].concat())
    }

    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let path = self.path.join(name);
        if path.is_file() { fs::read(path) } else { Err(ErrorKind::NotFound.into()) }
    }

    fn open(&self, name: &str) -> bigc_format::Result<Reader> {
        let staged = self.staged().map(|staged| staged.join(name)).filter(|path| path.exists());
        let path = staged.unwrap_or_else(|| self.path.join(name));
        match fs::metadata(&path)?.is_file() {
            true => Reader::open(path),
            false => Err(FileError::NotBigc),
        }
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        if Retirement::of_file(name).is_some() {
            return File::create(self.path.join(name)).map(drop);
        }
        let (staging, access) = self.writing.as_ref().ok_or(ErrorKind::ReadOnlyFilesystem)?;
        let mut file = access.create(&staging.files().join(name))?;
        file.write_all(bytes).and_then(|()| file.sync_all())?;
        drop(file);
        if name == Manifest::FILE_NAME { self.publish(&staging.files()) } else { Ok(()) }
    }

    fn flush(&self) -> io::Result<()> {
        let Some(staged) = self.staged() else { return Ok(()) };
        for (name, _) in files_in(&staged)?.iter().filter(|file| file.0 != Manifest::FILE_NAME) {
            fs::rename(staged.join(name), self.path.join(name))?;
        }
        sync_folder(&self.path)
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.path.join(name))
    }

    /// A folder that does not exist yet needs no lock, since only one rename can make it.
    fn lock(&self) -> io::Result<()> {
        if self.path.is_dir() {
            *self.lock.lock().unwrap() = Some(Lock::take(&self.path)?);
            // A writer that was killed may have moved some of its parts out.
            let retire = |write| self.write(&Retirement::now(write).file_name(), &[]).is_ok();
            remove_dead_stagings(&self.path, retire);
        }
        Ok(())
    }

    fn unlock(&self) {
        *self.lock.lock().unwrap() = None;
    }

    fn age(&self, name: &str) -> Option<Duration> {
        fs::metadata(self.path.join(name)).ok()?.modified().ok()?.elapsed().ok()
    }

    fn may_have_readers(&self, _: Duration) -> bool {
        File::open(&self.path)
            .is_ok_and(|own| matches!(own.try_lock(), Err(TryLockError::WouldBlock)))
    }
}

/// Whether a writer of a local folder makes files of this name for its own use.
pub fn is_folder_bookkeeping(name: &str) -> bool {
    name == LOCK_NAME || staged_write(name).is_some()
}

/// A name that is not Unicode is garbled, but never into one of bigc's.
fn files_in(folder: &Path) -> io::Result<Vec<(String, u64)>> {
    if !folder.is_dir() {
        return Ok(Vec::new());
    }
    let describe = |entry: fs::DirEntry| {
        let size = fs::metadata(entry.path()).map_or(0, |file| file.len());
        (entry.file_name().to_string_lossy().into(), size)
    };
    fs::read_dir(folder)?.map(|entry| entry.map(describe)).collect()
}
