//! Who may read an output: nobody who could not read an input, or the file that it replaces.

use std::fs::{File, Metadata};
use std::io;
use std::path::Path;

#[derive(Debug)]
#[cfg_attr(not(unix), allow(dead_code))]
pub struct Access {
    pub inputs: Vec<Metadata>,
    pub replaced: Option<Metadata>,
}

/// Of `path` and all that it holds, what the fewest may read. A folder of private parts is often
/// open to all itself.
#[cfg(unix)]
pub fn most_private(path: &Path) -> io::Result<Metadata> {
    use std::fs::DirEntry;
    use std::os::unix::fs::MetadataExt;

    let is_visible = |entry: &DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
    // Links to folders may form a loop, so they are not entered.
    let of_entry = |entry: DirEntry| match entry.file_type()?.is_dir() {
        true => most_private(&entry.path()),
        false => entry.path().metadata(),
    };
    let readers = |file: &Metadata| (file.mode() & 0o004, file.mode() & 0o040);
    let entries = path.read_dir().into_iter().flatten().flatten().filter(is_visible);
    let pick = |least, other| std::cmp::min_by_key(least, other, readers);
    let stored = entries.flat_map(of_entry).filter(|own| own.is_file() || own.is_dir());
    Ok(stored.fold(path.metadata()?, pick))
}

#[cfg(not(unix))]
pub fn most_private(path: &Path) -> io::Result<Metadata> {
    path.metadata()
}

#[cfg(unix)]
impl Access {
    pub fn create(&self, path: &Path) -> io::Result<File> {
        use std::fs::Permissions;
        use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};

        // The file is still empty while it has the umask's mode, but it could be opened then.
        let wanted = self.replaced.as_ref().map_or(0o666, |old| old.mode() & 0o777);
        let file = File::options()
            .write(true)
            .create_new(true)
            .mode(wanted & self.allowed(None))
            .open(path)?;
        if let Some(old) = &self.replaced {
            // Only root may give a file away, and others only to a group of their own.
            let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&file, None, Some(old.gid())));
        }
        let new = file.metadata()?;
        let mode = if self.replaced.is_some() { wanted } else { new.mode() & 0o777 };
        // A file system without modes refuses this, and has no privacy to keep.
        let _ = file.set_permissions(Permissions::from_mode(mode & self.allowed(Some(new.gid()))));
        Ok(file)
    }

    /// The mode bits that a file of `group` may have. Without one, it is taken to be the inputs'.
    fn allowed(&self, group: Option<u32>) -> u32 {
        use std::os::unix::fs::MetadataExt;

        let allowed_by = |source: &Metadata| {
            let is_same_group = group.is_none_or(|group| group == source.gid());
            match (source.mode() & 0o004 != 0, source.mode() & 0o040 != 0 && is_same_group) {
                (true, _) => 0o777,
                (false, true) => 0o770,
                (false, false) => 0o700,
            }
        };
        self.inputs.iter().chain(&self.replaced).map(allowed_by).fold(0o777, |all, one| all & one)
    }
}

#[cfg(not(unix))]
impl Access {
    pub fn create(&self, path: &Path) -> io::Result<File> {
        File::create_new(path)
    }
}
