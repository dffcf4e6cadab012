//! What a writer refuses to do to a folder.

use std::io;

use foldhash::HashSet;

use super::lock::LOCK_NAME;
use super::staging::write_of;
use super::sweep::names_in;
use super::{Change, Folder};
use crate::error::excerpt;
use crate::manifest::{PartFiles, PartId};
use crate::{Error, Manifest, Result};

impl Folder<'_> {
    /// The manifest, unless the folder may not get this change. Parts without a manifest are
    /// staged or have lost theirs, so only a caller that expects them `may_have_parts`.
    pub(super) fn current(&self, change: Change, may_have_parts: bool) -> Result<Option<Manifest>> {
        let (manifest, exists) = (self.manifest(), PartFiles::is_at(self.path));
        if exists && change == Change::Create {
            return Err(
                self.refusal("the dataset exists; append to it, overwrite it, or name another")
            );
        }
        if exists && (manifest.is_ok() || change != Change::Overwrite) {
            return manifest;
        }
        let names = names_in(self.path).map_err(self.failure())?;
        let marked: HashSet<u64> = names.iter().filter_map(|name| write_of(name)).collect();
        let is_own = |name: &&String| match PartId::of_file(name) {
            Some(part) => {
                may_have_parts || change == Change::Overwrite || marked.contains(&part.write)
            }
            None => {
                *name == LOCK_NAME
                    || write_of(name).is_some()
                    || exists && *name == Manifest::FILE_NAME
            }
        };
        match names.iter().find(|name| !is_own(name)) {
            // A first commit came between the two looks.
            Some(_) if !exists && PartFiles::is_at(self.path) => {
                self.current(change, may_have_parts)
            }
            Some(name) => Err(self.refusal(&format!(
                "the folder is not a dataset, and holds {}; name a new or an empty one",
                excerpt(name)
            ))),
            None => Ok(None),
        }
    }

    /// For a destination that is no folder.
    pub(super) fn check_place(&self, change: Change) -> Result<()> {
        match self.path.symlink_metadata() {
            Ok(old) if old.is_dir() || old.is_file() && change == Change::Overwrite => Ok(()),
            Ok(_) => Err(self.refusal(
                "it is a file, and a dataset is a folder; name another, and give this as an input",
            )),
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            Err(error) => Err(self.failure()(error)),
        }
    }

    pub(super) fn check_parts(&self, new: &Manifest) -> Result<()> {
        new.parts().iter().try_for_each(|part| {
            let path = self.path.join(part.file_name());
            match path.metadata().is_ok_and(|file| file.len() == part.file_bytes()) {
                true => Ok(()),
                false => {
                    Err(Error::dataset(&path, "this part is missing or cut short; write it again"))
                }
            }
        })
    }
}
