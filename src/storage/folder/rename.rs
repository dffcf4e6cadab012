//! Giving a folder its name, for good.

use std::path::Path;
use std::{fs, io};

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
