//! Removes the parts that writers have left behind, and nothing else.
//!
//! A part that the manifest does not list may be waiting for a cluster's commit. So it goes only if
//! its write is retired, and a write is retired once it is replaced, dead or very old.

use std::io;
use std::time::Duration;

use foldhash::{HashMap, HashSet};

use crate::manifest::{PartId, Retirement, read_manifest};
use crate::storage::Storage;

/// No cluster takes this long to commit.
const ABANDONED: Duration = Duration::from_secs(7 * 24 * 3600);

/// Marks the writes of `parts`, so that a later sweep removes what is not listed of them.
pub fn retire(storage: &dyn Storage, parts: impl Iterator<Item = PartId>) -> io::Result<()> {
    let writes: HashSet<u64> = parts.map(|part| part.write).collect();
    writes.into_iter().try_for_each(|write| storage.write(&Retirement::now(write).file_name(), &[]))
}

/// Those of some unlisted `parts` that were written long ago.
pub fn abandoned_parts(
    storage: &dyn Storage,
    parts: impl Iterator<Item = PartId>,
) -> impl Iterator<Item = PartId> {
    parts.filter(|part| storage.age(&part.file_name()) > Some(ABANDONED))
}

/// The caller has the lock. What cannot be removed, or may still be read, stays for the next sweep.
/// One that `is_urgent` spares only the readers that the storage knows of. Returns whether it has spared
/// any of those.
pub fn sweep(storage: &dyn Storage, is_urgent: bool) -> bool {
    let files = storage.list().unwrap_or_default();
    let retired = Vec::from_iter(files.iter().filter_map(|(name, _)| Retirement::of_file(name)));
    // Under a manifest that cannot be read, no part is known to be unlisted.
    let Some(Ok(manifest)) = retired.first().map(|_| read_manifest(storage)) else { return false };
    let mut unlisted = HashMap::<u64, Vec<PartId>>::default();
    for part in files.iter().filter_map(|(name, _)| PartId::of_file(name)) {
        if !manifest.as_ref().is_some_and(|manifest| manifest.parts.lists(part)) {
            unlisted.entry(part.write).or_default().push(part);
        }
    }
    let mut is_held = false;
    for retirement in retired {
        let parts = unlisted.get(&retirement.write).map_or(&[][..], Vec::as_slice);
        let remove = |part: &PartId| match storage.remove(&part.file_name()) {
            Err(cause) => cause.kind() == io::ErrorKind::NotFound,
            Ok(()) => true,
        };
        let age = if is_urgent { Duration::MAX } else { retirement.age() };
        if !parts.is_empty() && storage.may_have_readers(age) {
            is_held |= storage.may_have_readers(Duration::MAX);
        } else if parts.iter().all(remove) {
            let _ = storage.remove(&retirement.file_name());
        }
    }
    is_held
}
