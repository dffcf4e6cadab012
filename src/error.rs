//! What can go wrong when a graph is built or read.

use std::io;
use std::path::{Path, PathBuf};

/// The result of building or reading a graph.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a graph could not be built, or a bigc file read.
///
/// ```
/// let missing = bigc::Graph::read("no/such/file.tsv");
/// assert!(matches!(missing, Err(bigc::Error::Io { .. })));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not read an input.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The input.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// An input is malformed, ambiguous or past a limit.
    #[error("{}: {}{cause}", path.display(), line.map_or(String::new(), |n| format!("line {n}: ")))]
    Input {
        /// The input.
        path: PathBuf,
        /// The line, from 1, if the fault is on one.
        line: Option<u64>,
        /// What is wrong, and the way out.
        cause: String,
    },
    /// The edges given have an empty or overlong name, or too many vertices.
    #[error("{0}")]
    Edges(String),
    /// A bigc file could not be opened or queried.
    #[error(transparent)]
    File(#[from] bigc_format::Error),
}

/// A fault in an input, before it is known which file that is.
#[derive(Debug)]
pub(crate) enum Fault {
    Io(io::Error),
    Data { line: Option<u64>, cause: String },
}

impl Fault {
    pub fn new(cause: impl Into<String>) -> Self {
        Self::Data { line: None, cause: cause.into() }
    }

    pub fn at(line: u64, cause: impl Into<String>) -> Self {
        Self::new(cause).on_line(line)
    }

    /// For a file that a decoder rejected.
    pub fn damaged(cause: impl std::fmt::Display) -> Self {
        Self::new(format!("the file is cut short or damaged ({cause}); get a fresh copy"))
    }

    pub fn on_line(self, number: u64) -> Self {
        match self {
            Self::Data { line: None, cause } => Self::Data { line: Some(number), cause },
            placed => placed,
        }
    }

    /// Says which member of an archive or folder the fault is in.
    pub fn within(self, member: &str) -> Self {
        match self {
            Self::Data { line, cause } => {
                Self::Data { line, cause: format!("{cause} (in {member})") }
            }
            io => io,
        }
    }

    pub fn in_file(self, path: &Path) -> Error {
        let path = path.to_owned();
        match self {
            Self::Io(cause) => Error::Io { path, cause },
            Self::Data { line, cause } => Error::Input { path, line, cause },
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        // Decompressors report bad data as I/O errors, but with no system error code.
        match error.raw_os_error() {
            Some(_) => Self::Io(error),
            None => Self::damaged(error),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Io(cause) => Self::Edges(cause.to_string()),
            Fault::Data { cause, .. } => Self::Edges(cause),
        }
    }
}

/// The start of a user's text, in quotes and with control characters escaped, for a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// "1 line", "2 lines".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    match (count, noun.strip_suffix("vertex")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(start)) => format!("{count} {start}vertices"),
        (_, None) => format!("{count} {noun}s"),
    }
}
