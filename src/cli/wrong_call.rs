//! The error behind exit status 2.

/// Flags that each make sense, but not together.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongCall(pub &'static str);
