//! The commit: the one step in which a dataset changes, on any storage.
//!
//! A writer stores its parts under names of its own. Under the lock it then reads the manifest,
//! writes the next one and reads that back. Only then does it remove anything.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};

use foldhash::{HashMap, HashSet};

use super::sweep::{abandoned_parts, retire, sweep};
use crate::error::excerpt;
use crate::manifest::{PartId, Retirement, read_manifest};
use crate::storage::{Storage, is_folder_bookkeeping, staged_write};
use crate::{Error, Manifest, Result};

/// How new parts change a dataset.
#[derive(Clone, Copy, PartialEq)]
pub enum Change<'a> {
    Create,
    Append,
    Overwrite,
    /// They take the place of the parts of this manifest, and of no others.
    Replace(&'a Manifest),
}

/// One writer's parts on their way into a dataset. Those that it has not kept are removed on drop.
pub struct Transaction {
    storage: Arc<dyn Storage>,
    /// The number that its parts are named after.
    pub write: u64,
    written: Mutex<Vec<PartId>>,
}

struct Locked<'s>(&'s dyn Storage);

impl Drop for Locked<'_> {
    fn drop(&mut self) {
        self.0.unlock();
    }
}

impl Transaction {
    pub fn new(storage: Arc<dyn Storage>, write: u64) -> Self {
        Self { storage, write, written: Mutex::default() }
    }

    /// Frees the space of dead writers, and refuses a folder whose parts have lost their manifest.
    pub fn tidy_up(&self, change: Change) -> Result<()> {
        let _locked = self.lock()?;
        sweep(&*self.storage);
        current(&*self.storage, change, false).map(drop)
    }

    pub fn put(&self, part: PartId, bytes: &[u8]) -> Result<()> {
        self.written.lock().unwrap().push(part);
        self.storage.write(&part.file_name(), bytes).map_err(self.failure())
    }

    /// Leaves the parts for somebody else to commit.
    pub fn keep(self) -> Result<()> {
        self.storage.flush().map_err(self.failure())?;
        self.written.lock().unwrap().clear();
        Ok(())
    }

    /// Removes those of some staged parts that the dataset does not list.
    pub fn discard(self, staged: &Manifest) {
        self.written.lock().unwrap().extend(staged.parts().iter().map(|part| part.id));
    }

    /// The parts of `new` have been put, by this writer or by others. Returns the dataset's manifest.
    pub fn commit(self, new: &Manifest, change: Change) -> Result<Manifest> {
        let storage = &*self.storage;
        let (next, _locked) = loop {
            let locked = self.lock()?;
            let old = current(storage, change, true)?;
            let next = self.changed(old.clone(), new, change)?;
            self.check_parts(new)?;
            let written = self.retire_replaced(old.as_ref(), change);
            match written.and_then(|()| storage.write(Manifest::FILE_NAME, &next.to_bytes())) {
                Ok(()) => break (next, locked),
                // Another writer has made the dataset meanwhile.
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists && old.is_none() => {
                    read_manifest(storage)?.ok_or_else(|| self.failure()(cause))?;
                }
                Err(cause) => {
                    sweep(storage);
                    return Err(self.failure()(cause));
                }
            }
        };
        // Some stores refuse to replace a file and still report success. Where a folder was only
        // just made, another writer may have committed since.
        let has_landed = |now: &Manifest| {
            *now == next || !new.parts.is_empty() && new.parts.iter().all(|p| now.parts.lists(p.id))
        };
        if !read_manifest(storage)?.as_ref().is_some_and(has_landed) {
            sweep(storage);
            return Err(self.refusal("it did not keep the new manifest, so nothing has changed"));
        }
        self.written.lock().unwrap().clear();
        sweep(storage);
        Ok(next)
    }

    fn changed(&self, old: Option<Manifest>, new: &Manifest, change: Change) -> Result<Manifest> {
        match (change, old) {
            (Change::Append, Some(mut old)) => old.append(new).map(|()| old),
            (Change::Replace(read), Some(mut old)) if old.parts.starts_with(&read.parts) => {
                let mut next = new.clone();
                old.parts = old.parts[read.parts.len()..].iter().cloned().collect();
                match old.parts.is_empty() {
                    true => Ok(next),
                    false => next.append(&old).map(|()| next),
                }
            }
            (Change::Replace(_), _) => {
                Err(self.refusal("another writer replaced its parts meanwhile; try again"))
            }
            _ => Ok(new.clone()),
        }
    }

    fn check_parts(&self, new: &Manifest) -> Result<()> {
        let sizes = HashMap::from_iter(self.storage.list().map_err(self.failure())?);
        match new.parts().iter().find(|own| sizes.get(&own.file_name()) != Some(&own.file_bytes()))
        {
            Some(part) => Err(Error::dataset(
                &self.storage.location().join(part.file_name()),
                "this part is missing or cut short; write it again",
            )),
            None => Ok(()),
        }
    }

    /// Marks the parts that `change` leaves unlisted, so that they go even if this process does.
    fn retire_replaced(&self, old: Option<&Manifest>, change: Change) -> io::Result<()> {
        if matches!(change, Change::Create | Change::Append) {
            return Ok(());
        }
        let (storage, files) = (&*self.storage, self.storage.list()?);
        let parts = files.iter().filter_map(|(name, _)| PartId::of_file(name));
        match old {
            Some(old) => {
                let abandoned = abandoned_parts(storage, parts.filter(|&id| !old.parts.lists(id)));
                retire(storage, old.parts().iter().map(|part| part.id).chain(abandoned))
            }
            // A damaged manifest does not say which parts were its own.
            None if files.iter().any(|file| file.0 == Manifest::FILE_NAME) => {
                retire(storage, parts)
            }
            None => Ok(()),
        }
    }

    fn lock(&self) -> Result<Locked<'_>> {
        self.storage.lock().map(|()| Locked(&*self.storage)).map_err(self.failure())
    }

    fn failure(&self) -> impl Fn(io::Error) -> Error {
        Error::io(self.storage.location())
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::dataset(self.storage.location(), cause)
    }
}

impl Drop for Transaction {
    /// A commit that reported an error may have landed all the same, so the manifest decides.
    fn drop(&mut self) {
        let written = std::mem::take(self.written.get_mut().unwrap());
        if !written.is_empty()
            && let Ok(manifest) = read_manifest(&*self.storage)
        {
            let is_listed = |&id: &PartId| manifest.as_ref().is_some_and(|own| own.parts.lists(id));
            for part in written.into_iter().filter(|part| !is_listed(part)) {
                let _ = self.storage.remove(&part.file_name());
            }
        }
    }
}

/// The manifest, unless the storage may not get this change. Parts without a manifest are staged or
/// have lost theirs, so only a caller that expects them `may_have_parts`.
pub fn current(
    storage: &dyn Storage,
    change: Change,
    may_have_parts: bool,
) -> Result<Option<Manifest>> {
    let refuse = |cause: &str| Err(Error::dataset(storage.location(), cause));
    // The files are listed first, so that a first commit between the two looks is seen whole.
    let files = storage.list().map_err(Error::io(storage.location()))?;
    let is_damaged = match read_manifest(storage) {
        Ok(Some(_)) | Err(Error::Dataset { .. }) if change == Change::Create => {
            return refuse("the dataset exists; append to it, overwrite it, or name another");
        }
        // A file of a graph may be called like a manifest.
        Err(Error::Dataset { .. }) if storage.open(Manifest::FILE_NAME).is_ok() => false,
        Err(Error::Dataset { .. }) if change == Change::Overwrite => true,
        Ok(None) => false,
        found => return found,
    };
    let names = files.iter().map(|(name, _)| &**name);
    let marked_write = |name| staged_write(name).or(Retirement::of_file(name).map(|own| own.write));
    let marked: HashSet<u64> = names.clone().filter_map(marked_write).collect();
    let is_own = |name: &str| match PartId::of_file(name) {
        Some(part) => may_have_parts || change == Change::Overwrite || marked.contains(&part.write),
        None if name == Manifest::FILE_NAME => is_damaged,
        None => {
            is_folder_bookkeeping(name)
                || Retirement::of_file(name).is_some()
                || name == "commit.lock"
        }
    };
    match names.clone().find(|name| !is_own(name)) {
        Some(name) => refuse(&format!(
            "the folder is not a dataset, and holds {}; name a new or an empty one",
            excerpt(name)
        )),
        None => Ok(None),
    }
}
