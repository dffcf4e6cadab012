//! Giving a folder its name, for good.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;

/// Renames `folder` to `name`, in place of a file that has it. Fails if a folder with files has it.
pub fn rename_folder(folder: &Path, name: &Path) -> io::Result<()> {
    if name.is_file() {
        // No moment must come in which there is neither.
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        {
            use rustix::fs::{CWD, RenameFlags, renameat_with};
            if renameat_with(CWD, folder, CWD, name, RenameFlags::EXCHANGE).is_ok() {
                return fs::remove_file(folder).or(Ok(()));
            }
        }
        fs::remove_file(name)?;
    }
    fs::rename(folder, name)
}

/// Makes a new name in `folder` survive a power cut. Not every system can open or sync a folder.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if !matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Err(error)
        }
        _ => Ok(()),
    }
}
