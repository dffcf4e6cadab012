//! Removes what writers have left behind, and nothing else.
//!
//! A part that the manifest does not list may be waiting for a cluster's commit. So it goes only if a
//! staging folder that nobody locks names its write, or if it is very old.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;
use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::lock::Lock;
use super::staging::{name_of, write_of};
use crate::Manifest;
use crate::manifest::PartId;

/// No cluster takes this long to commit.
const ABANDONED: Duration = Duration::from_secs(7 * 24 * 3600);

/// The names in a folder. One that is not Unicode is garbled, but never into one of bigc's.
pub fn names_in(folder: &Path) -> io::Result<Vec<String>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into())).collect()
}

/// Marks the parts of these writes for removal, should they not be listed at the next sweep.
pub fn condemn(folder: &Path, parts: impl Iterator<Item = PartId>) -> io::Result<()> {
    let writes: HashSet<u64> = parts.map(|part| part.write).collect();
    writes.into_iter().try_for_each(|write| fs::create_dir_all(folder.join(name_of(write))))
}

/// The parts in `folder` that were written long ago.
pub fn old_parts(folder: &Path) -> io::Result<impl Iterator<Item = PartId>> {
    let age = |name: &str| fs::metadata(folder.join(name)).ok()?.modified().ok()?.elapsed().ok();
    let names = names_in(folder)?.into_iter();
    Ok(names
        .filter_map(move |name| PartId::of_file(&name).filter(|_| age(&name) > Some(ABANDONED))))
}

/// The caller has the folder's lock, and `manifest` is the present one. What cannot be removed stays
/// for the next sweep.
pub fn sweep(folder: &Path, manifest: Option<&Manifest>) {
    let names = names_in(folder).unwrap_or_default();
    let unlisted = unlisted_by_write(&names, manifest);
    let is_read = File::open(folder)
        .is_ok_and(|folder| matches!(folder.try_lock(), Err(TryLockError::WouldBlock)));
    clear_dead(folder, &names, |write| {
        let mut own = unlisted.get(&write).into_iter().flatten();
        own.all(|part| !is_read && fs::remove_file(folder.join(part.file_name())).is_ok())
    });
}

/// Removes the datasets that were being made in `parent` when their writers died.
pub fn sweep_beside(parent: &Path) {
    if !parent.join(Manifest::FILE_NAME).exists() {
        let names = names_in(parent).unwrap_or_default();
        let staged = unlisted_by_write(&names, None);
        clear_dead(parent, &names, |write| !staged.contains_key(&write));
    }
}

/// The parts among `names` that `manifest` does not list.
fn unlisted_by_write(names: &[String], manifest: Option<&Manifest>) -> HashMap<u64, Vec<PartId>> {
    let mut unlisted = HashMap::<u64, Vec<PartId>>::default();
    for part in names.iter().filter_map(|name| PartId::of_file(name)) {
        if !manifest.is_some_and(|manifest| manifest.parts.lists(part)) {
            unlisted.entry(part.write).or_default().push(part);
        }
    }
    unlisted
}

/// Removes each staging folder that nobody locks, once `settle` has dealt with its write.
fn clear_dead(folder: &Path, names: &[String], settle: impl Fn(u64) -> bool) {
    for (name, write) in names.iter().filter_map(|name| Some((name, write_of(name)?))) {
        let path = folder.join(name);
        if path.symlink_metadata().is_ok_and(|found| found.is_dir())
            && let Ok(Some(_lock)) = Lock::try_take(&path)
            && settle(write)
        {
            let _ = fs::remove_dir_all(&path);
        }
    }
}
