//! What tells one file from another.

use super::Reader;

impl Reader {
    /// A checksum of the file's checksums, by which a manifest knows its parts. It reads a 4,096th
    /// of the file.
    #[doc(hidden)]
    pub fn digest(&self) -> u64 {
        self.file.digest()
    }
}
