//! How a writer fails.

use std::io;

use crate::Error;

/// An [`Error`] that `?` also makes of a failed write.
pub struct Failure(pub Error);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self(Error::Write(error))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl From<bigc_format::Error> for Failure {
    fn from(error: bigc_format::Error) -> Self {
        Self(error.into())
    }
}

/// For what a format cannot hold.
pub fn refuse<T>(cause: impl Into<String>) -> Result<T> {
    Err(Failure(Error::Export(cause.into())))
}
