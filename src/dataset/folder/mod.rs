//! A dataset's folder, and the commit: the one step in which it changes.
//!
//! A writer's files wait in a locked [`Staging`] folder. For a new dataset that lies beside the
//! destination, and is renamed to it. Otherwise it lies inside, and under the folder's lock the parts are
//! moved out and then the manifest.

mod checks;
mod lock;
mod rename;
mod staging;
mod sweep;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use self::lock::Lock;
use self::rename::rename_folder;
pub use self::rename::sync_folder;
use self::staging::hold_live;
pub use self::staging::{Staging, abandon_writes};
use self::sweep::{condemn, names_in, old_parts, sweep, sweep_beside};
use crate::manifest::{PartId, read_manifest};
use crate::{Error, Manifest, Result};

pub type CreateFile<'a> = dyn Fn(&Path) -> io::Result<File> + Sync + 'a;

/// How new parts change a dataset.
#[derive(Clone, Copy, PartialEq)]
pub enum Change<'a> {
    Create,
    Append,
    Overwrite,
    /// They take the place of the parts of this manifest, and of no others.
    Replace(&'a Manifest),
}

#[derive(Clone, Copy)]
pub struct Folder<'a> {
    pub path: &'a Path,
    pub create: Option<&'a CreateFile<'a>>,
}

impl Folder<'_> {
    pub fn manifest(&self) -> Result<Option<Manifest>> {
        read_manifest(self.path)
    }

    /// Refuses early what the commit would refuse, and frees the space of dead writers.
    pub fn prepare(&self, change: Change) -> Result<Staging> {
        let parent = self.parent();
        sweep_beside(parent);
        if !self.path.is_dir() {
            self.check_place(change)?;
            return Staging::new(parent).map_err(self.failure());
        }
        // No lock file is made in a folder that is not a dataset's.
        self.current(change, true)?;
        let _lock = self.lock()?;
        self.sweep();
        self.current(change, false)?;
        Staging::new(self.path).map_err(self.failure())
    }

    /// Like [`Self::prepare`] for parts that somebody else commits.
    pub fn stage(&self) -> Result<Staging> {
        fs::create_dir_all(self.path).map_err(self.failure())?;
        self.current(Change::Overwrite, true)?;
        Staging::new(self.path).map_err(self.failure())
    }

    /// Writes a file that is to join the dataset. It is no more public than the manifest.
    pub fn put(&self, staging: &Staging, name: &str, bytes: &[u8]) -> Result<()> {
        let (path, model) = (staging.path.join(name), self.path.join(Manifest::FILE_NAME));
        let create = || {
            let file = File::create_new(&path)?;
            // A file system without modes refuses this, and has no privacy to keep.
            let _ = model.metadata().and_then(|model| file.set_permissions(model.permissions()));
            Ok(file)
        };
        let mut file = self.create.map_or_else(create, |own| own(&path)).map_err(self.failure())?;
        file.write_all(bytes).and_then(|()| file.sync_all()).map_err(self.failure())
    }

    /// Moves the parts of `new` into the folder, or none of them.
    pub fn take_parts(&self, staging: &Staging, new: &Manifest) -> Result<()> {
        let names = || new.parts().iter().map(|part| part.file_name());
        let moved =
            names().try_for_each(|name| fs::rename(staging.path.join(&name), self.path.join(name)));
        let moved = moved.and_then(|()| sync_folder(self.path));
        if moved.is_err() {
            names().for_each(|name| drop(fs::remove_file(self.path.join(name))));
        }
        moved.map_err(self.failure())
    }

    /// `staging` holds the parts of `new`. Returns the dataset's manifest.
    pub fn commit(&self, mut staging: Staging, new: &Manifest, change: Change) -> Result<Manifest> {
        if !self.path.is_dir() {
            self.check_place(change)?;
            self.put(&staging, Manifest::FILE_NAME, &new.to_bytes())?;
            sync_folder(&staging.path).map_err(self.failure())?;
            let renamed = (hold_live(), rename_folder(&staging.path, self.path)).1;
            if renamed.is_ok() || !self.path.is_dir() {
                renamed.map_err(self.failure())?;
                staging.lock.moved_to(self.path);
                return sync_folder(self.parent()).map(|()| new.clone()).map_err(self.failure());
            }
            // Another writer has made the dataset meanwhile.
            fs::remove_file(staging.path.join(Manifest::FILE_NAME)).map_err(self.failure())?;
        }
        self.publish(staging, new, change, false)
    }

    /// The same for parts that are in the folder already.
    pub fn commit_staged(&self, new: &Manifest, change: Change) -> Result<Manifest> {
        self.publish(self.stage()?, new, change, true)
    }

    pub fn discard(&self, staged: &Manifest) -> Result<()> {
        if self.path.is_dir() && !staged.parts().is_empty() {
            let _lock = self.lock()?;
            condemn(self.path, staged.parts().iter().map(|part| part.id))
                .map_err(self.failure())?;
            self.sweep();
        }
        Ok(())
    }

    fn publish(
        &self,
        staging: Staging,
        new: &Manifest,
        change: Change,
        is_staged: bool,
    ) -> Result<Manifest> {
        let _lock = self.lock()?;
        let commit = || {
            let old = self.current(change, true)?;
            let next = self.changed(old.clone(), new, change)?;
            self.put(&staging, Manifest::FILE_NAME, &next.to_bytes())?;
            self.condemn_rest(old.as_ref(), change).map_err(self.failure())?;
            let _uninterrupted = hold_live();
            if is_staged { self.check_parts(new) } else { self.take_parts(&staging, new) }?;
            let manifests = [&staging.path, self.path].map(|at| at.join(Manifest::FILE_NAME));
            fs::rename(&manifests[0], &manifests[1]).map_err(self.failure())?;
            sync_folder(self.path).map(|()| next).map_err(self.failure())
        };
        let committed = commit();
        let own = PartId { write: staging.write, number: 0 };
        drop(staging);
        if committed.is_err() {
            let _ = condemn(self.path, [own].into_iter());
        }
        self.sweep();
        committed
    }

    fn changed(&self, old: Option<Manifest>, new: &Manifest, change: Change) -> Result<Manifest> {
        match (change, old) {
            (Change::Append, Some(mut old)) => old.append(new).map(|()| old),
            (Change::Replace(read), Some(mut old)) if old.parts.starts_with(&read.parts) => {
                let mut next = new.clone();
                old.parts = old.parts[read.parts.len()..].iter().cloned().collect();
                old.memory = if old.parts.is_empty() { new.memory } else { old.memory };
                next.append(&old).map(|()| next)
            }
            (Change::Replace(_), _) => {
                Err(self.refusal("another writer replaced its parts meanwhile; try again"))
            }
            _ => Ok(new.clone()),
        }
    }

    /// Marks the parts that `change` leaves unlisted, so that they go even if this process does.
    fn condemn_rest(&self, old: Option<&Manifest>, change: Change) -> io::Result<()> {
        if matches!(change, Change::Create | Change::Append) {
            return Ok(());
        }
        let rest: Vec<PartId> = match old {
            Some(old) => {
                old.parts().iter().map(|part| part.id).chain(old_parts(self.path)?).collect()
            }
            // A damaged manifest does not say which parts were its own.
            None if self.path.join(Manifest::FILE_NAME).exists() => {
                names_in(self.path)?.iter().filter_map(|name| PartId::of_file(name)).collect()
            }
            None => Vec::new(),
        };
        condemn(self.path, rest.into_iter())
    }

    /// Under a manifest that cannot be read, no part is known to be unlisted.
    fn sweep(&self) {
        self.manifest().into_iter().for_each(|manifest| sweep(self.path, manifest.as_ref()));
    }

    fn lock(&self) -> Result<Lock> {
        Lock::take(self.path).map_err(self.failure())
    }

    fn parent(&self) -> &Path {
        let parent = self.path.parent().filter(|parent| !parent.as_os_str().is_empty());
        parent.unwrap_or(Path::new("."))
    }

    fn failure(&self) -> impl Fn(io::Error) -> Error {
        Error::io(self.path)
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::dataset(self.path, cause)
    }
}
