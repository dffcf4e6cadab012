//! What can go wrong when a file is read.

use crate::Side;

/// The result of reading a bigc file.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a file could not be opened or a query answered.
///
/// ```
/// use bigc_format::{Error, Reader};
///
/// assert!(matches!(Reader::from_bytes(b"1\t2\n"), Err(Error::NotBigc)));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not open or map the file.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The bytes do not start like a bigc file.
    #[error("not a bigc file; `bigc compress` makes one")]
    NotBigc,
    /// The file only lists the parts of a dataset.
    #[error("this is the manifest of a dataset; open its folder instead")]
    Manifest,
    /// The file uses something that only a later release knows.
    #[error("the file uses {0}, which this release does not know; upgrade bigc to read it")]
    Unsupported(String),
    /// The file is cut short, fails a checksum or contradicts itself.
    #[error("the file is damaged ({0}); get a fresh copy or compress the input again")]
    Damaged(&'static str),
    /// A vertex number is not below the vertex count of its side.
    #[error("there is no {0} vertex number {1}")]
    NoSuchVertex(Side, u32),
    /// An index is not below the number of value columns.
    #[error("there is no value column number {0}")]
    NoSuchColumn(usize),
}

/// Rejects the file as damaged, for `reason`, unless `condition` holds.
#[inline(always)]
pub(crate) fn ensure(condition: bool, reason: &'static str) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::Damaged(reason)) }
}
