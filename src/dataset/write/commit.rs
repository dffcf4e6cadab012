//! The commit: the one step in which a dataset changes, on any storage.
//!
//! A writer stores its parts under names of its own. Under the lock it then reads the manifest,
//! writes the next one and reads that back. Only then does it remove anything.

use std::io::{self, ErrorKind};
use std::sync::{Arc, Mutex};

use bigc_format::Reader;
use foldhash::{HashMap, HashSet};

use super::sweep::{abandoned_parts, retire, sweep};
use crate::error::excerpt;
use crate::manifest::{PartFiles, PartId, Retirement, read_manifest};
use crate::storage::{Storage, is_folder_bookkeeping, staged_write};
use crate::{Dataset, Error, Manifest, Part, Result};

/// How new parts change a dataset.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    Create,
    Append,
    Overwrite,
    /// They take the place of some of its parts.
    Replace,
}

/// One writer's parts on their way into a dataset. Those that it has not kept are removed on drop.
pub struct Transaction {
    storage: Arc<dyn Storage>,
    /// The number that its parts are named after.
    write: u64,
    written: Mutex<Vec<PartId>>,
}

/// What a commit has left.
pub struct Committed {
    pub manifest: Manifest,
    /// Whether it has changed the dataset.
    pub has_landed: bool,
    /// Whether parts that it has replaced are still there, since a reader is known to need them.
    pub is_held: bool,
}

/// Makes the next manifest of the present one, or finds that there is nothing to do.
type NextManifest<'n> = dyn FnMut(&Transaction, Option<&Manifest>) -> Result<Option<Manifest>> + 'n;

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
        sweep(&*self.storage, false);
        current(&*self.storage, change, false).map(drop)
    }

    /// Stores a file as the next part.
    pub fn put(&self, file: Vec<u8>) -> Result<(Part, Reader)> {
        let mut written = self.written.lock().unwrap();
        let id = PartId { write: self.write, number: written.len() as u64 };
        written.push(id);
        drop(written);
        self.storage.write(&id.file_name(), &file).map_err(self.failure())?;
        let reader = Reader::from_bytes(file)?;
        Ok((Part::describe(id, &reader, reader.digest())?, reader))
    }

    /// The parts of `manifest`, which may be waiting for this commit. Only its lock keeps them there.
    pub fn view(&self, manifest: Manifest) -> Dataset {
        Dataset::new(PartFiles::listed_in(self.storage.clone(), manifest))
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

    /// Calls `next` under the lock. The new parts of its manifest have been put by then, by this writer
    /// or by others. A commit that `forgets` removes the replaced parts at once, unless a reader is
    /// known to need them.
    pub fn commit(
        self,
        change: Change,
        forgets: bool,
        next: &mut NextManifest,
    ) -> Result<Committed> {
        let storage = &*self.storage;
        let (old, next, _locked) = loop {
            let locked = self.lock()?;
            let old = current(storage, change, true)?;
            let Some(next) = next(&self, old.as_ref())? else {
                let manifest =
                    old.ok_or_else(|| self.refusal("the dataset was removed meanwhile"))?;
                return Ok(Committed {
                    manifest,
                    has_landed: false,
                    is_held: forgets && sweep(storage, true),
                });
            };
            self.check_parts(new_parts(old.as_ref(), &next))?;
            let written = self.retire_replaced(old.as_ref(), &next, change);
            match written.and_then(|()| storage.write(Manifest::FILE_NAME, &next.to_bytes())) {
                Ok(()) => break (old, next, locked),
                // Another writer has made the dataset meanwhile.
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists && old.is_none() => {
                    read_manifest(storage)?.ok_or_else(|| self.failure()(cause))?;
                }
                Err(cause) => {
                    sweep(storage, false);
                    return Err(self.failure()(cause));
                }
            }
        };
        // Some stores refuse to replace a file and still report success. Where a folder was only
        // just made, another writer may have committed since.
        let has_landed = |now: &Manifest| {
            let mut new = new_parts(old.as_ref(), &next).peekable();
            *now == next || new.peek().is_some() && new.all(|part| now.parts.lists(part.id))
        };
        if !read_manifest(storage)?.as_ref().is_some_and(has_landed) {
            sweep(storage, false);
            return Err(self.refusal("it did not keep the new manifest, so nothing has changed"));
        }
        self.written.lock().unwrap().retain(|&id| !next.parts.lists(id));
        let replaces =
            forgets || old.iter().flat_map(Manifest::parts).any(|part| !next.parts.lists(part.id));
        let is_held = sweep(storage, forgets) && replaces;
        Ok(Committed { manifest: next, has_landed: true, is_held })
    }

    fn check_parts<'p>(&self, mut new: impl Iterator<Item = &'p Part>) -> Result<()> {
        let sizes = HashMap::from_iter(self.storage.list().map_err(self.failure())?);
        match new.find(|own| sizes.get(&own.file_name()) != Some(&own.file_bytes())) {
            Some(part) => Err(Error::dataset(
                &self.storage.location().join(part.file_name()),
                "this part is missing or cut short; write it again",
            )),
            None => Ok(()),
        }
    }

    /// Marks the parts that `next` leaves unlisted, so that they go even if this process does.
    fn retire_replaced(
        &self,
        old: Option<&Manifest>,
        next: &Manifest,
        change: Change,
    ) -> io::Result<()> {
        let storage = &*self.storage;
        let replaced = old.iter().flat_map(|old| old.parts()).map(|part| part.id);
        let replaced = replaced.filter(|&id| !next.parts.lists(id));
        if matches!(change, Change::Create | Change::Append) {
            return retire(storage, replaced);
        }
        let files = storage.list()?;
        let parts = files.iter().filter_map(|(name, _)| PartId::of_file(name));
        match old {
            Some(old) => {
                let abandoned = abandoned_parts(storage, parts.filter(|&id| !old.parts.lists(id)));
                retire(storage, replaced.chain(abandoned))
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

fn new_parts<'m>(old: Option<&'m Manifest>, next: &'m Manifest) -> impl Iterator<Item = &'m Part> {
    next.parts().iter().filter(move |part| old.is_none_or(|old| !old.parts.lists(part.id)))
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
