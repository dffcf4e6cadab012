//! Where the files of a dataset lie: in a folder, or in any store that a program can reach.

mod folder;
pub mod remote;

use std::io;
use std::path::Path;
use std::time::Duration;

use bigc_format::Reader;

pub use self::folder::{Folder, is_folder_bookkeeping, staged_write};

/// How long replaced parts stay where nothing tells whether they have readers.
const GRACE: Duration = Duration::from_secs(24 * 3600);

/// The files of one dataset, by their names. [`Dataset::open_in`](crate::Dataset::open_in) reads
/// from it, and [`DatasetWriter::new_in`](crate::DatasetWriter::new_in) writes to it.
///
/// A part never changes once it is written, so it may be cached. The manifest and the list of files
/// must not be. A missing file is an error of the kind [`io::ErrorKind::NotFound`].
pub trait Storage: Send + Sync {
    /// What messages call it.
    fn location(&self) -> &Path;

    /// The name and the size of each file; none if the place does not exist yet.
    fn list(&self) -> io::Result<Vec<(String, u64)>>;

    /// All bytes of a file.
    fn read(&self, name: &str) -> io::Result<Vec<u8>>;

    /// Makes or replaces a file. A reader of the manifest must get all of the old one or all of the
    /// new one, and the new one only once every file that was written before it can be read.
    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()>;

    /// Removes a file.
    fn remove(&self, name: &str) -> io::Result<()>;

    /// Waits until no other writer has the dataset's lock, and takes it. If that needs a file, its
    /// name is `commit.lock`.
    fn lock(&self) -> io::Result<()>;

    /// Gives the lock back.
    fn unlock(&self);

    /// Opens a part.
    fn open(&self, name: &str) -> bigc_format::Result<Reader> {
        Reader::from_bytes(self.read(name)?)
    }

    /// Lets others see the files that were written, if [`Self::write`] holds them back.
    fn flush(&self) -> io::Result<()> {
        Ok(())
    }

    /// The time since a file was written. Without it, the parts of dead writers stay for ever.
    fn age(&self, _name: &str) -> Option<Duration> {
        None
    }

    /// Whether somebody may still be reading the parts that were replaced so long `ago`. By
    /// default they may for a day.
    fn may_have_readers(&self, ago: Duration) -> bool {
        ago < GRACE
    }
}
