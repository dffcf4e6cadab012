//! What can go wrong in any call of the library.

use std::io;
use std::path::{Path, PathBuf};

/// The result of a call of this library.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed.
///
/// A message that suggests an option puts its name in backticks: `` `skip_incomplete` `` or
/// `` `header = false` ``. Any backtick in the user's own text is escaped, so a program can replace
/// these by its own words for the options.
///
/// ```
/// let missing = bigc::Graph::read("no/such/file.tsv");
/// assert!(matches!(missing, Err(bigc::Error::Io { .. })));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system could not read an input, or use a dataset's folder or the temporary one.
    #[error("{}: {cause}", shown(path))]
    Io {
        /// The file or the folder.
        path: PathBuf,
        /// What the operating system said.
        cause: io::Error,
    },
    /// An input is malformed, ambiguous or past a limit.
    #[error("{}: {}{cause}", shown(path), line.map_or(String::new(), |n| format!("line {n}: ")))]
    Input {
        /// The input.
        path: PathBuf,
        /// The line, from 1, if the fault is on one.
        line: Option<u64>,
        /// What is wrong, and the way out.
        cause: String,
    },
    /// Reading an input would leave something out, and [`strict`](crate::ReadOptions::strict) is set.
    #[error("{}: {}; leave out `strict` to accept that", shown(path), losses.join("; "))]
    #[non_exhaustive]
    Loss {
        /// The input.
        path: PathBuf,
        /// What would be left out.
        losses: Vec<String>,
    },
    /// An option has a value that it does not take, or contradicts another.
    #[error("{0}")]
    Options(String),
    /// The edges given have an empty or overlong name, too many vertices, or arrays that disagree.
    #[error("{0}")]
    Edges(String),
    /// The output's format cannot hold the graph. Nothing was written.
    #[error("{0}")]
    Export(String),
    /// Maps or an order do not belong to the graph or the file that they were given with.
    #[error("{0}")]
    Maps(String),
    /// A dataset's manifest or part is missing, swapped or damaged, or its folder cannot be written
    /// as asked. The dataset is unchanged.
    #[error("{}: {cause}", shown(path))]
    #[non_exhaustive]
    Dataset {
        /// The folder, or the file in it that is at fault.
        path: PathBuf,
        /// What is wrong, and the way out.
        cause: String,
    },
    /// What was to be added to a dataset has other columns or types, or another stored side.
    #[error("{0}")]
    Schema(String),
    /// A side's table lacks a vertex, has one twice, or does not say which column has the names.
    #[error("{0}")]
    Table(String),
    /// A [`Filter`](crate::Filter) cannot be parsed, names no column, or compares one with a value of
    /// another type.
    #[error("{0}")]
    Filter(String),
    /// An output file cannot be written, or may not be: `cause` then has no code of the system.
    #[error("cannot write {}: {cause}", shown(path))]
    #[non_exhaustive]
    Output {
        /// The output.
        path: PathBuf,
        /// Why not.
        cause: io::Error,
    },
    /// The writer failed.
    #[error(transparent)]
    Write(io::Error),
    /// The caller cancelled the work.
    #[error("cancelled")]
    Cancelled,
    /// A bigc file could not be opened or queried.
    #[error(transparent)]
    File(#[from] bigc_format::Error),
}

impl Error {
    pub(crate) fn dataset(path: &Path, cause: impl ToString) -> Self {
        Self::Dataset { path: path.into(), cause: cause.to_string() }
    }

    /// For `map_err`.
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Io { path: path.into(), cause }
    }

    /// For `map_err`.
    pub(crate) fn output(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Output { path: path.into(), cause }
    }
}

/// A fault in an input, before it is known which file that is.
#[derive(Debug)]
pub(crate) enum Fault {
    Io(io::Error),
    Data {
        line: Option<u64>,
        cause: String,
    },
    /// Not the input's fault, or one that names its file already.
    Other(Box<Error>),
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
            Self::Other(error) => *error,
        }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        // Decompressors report bad data as I/O errors, but with no system error code.
        match error.raw_os_error().is_some() || error.kind() == io::ErrorKind::OutOfMemory {
            true => Self::Io(error),
            false if error.kind() == io::ErrorKind::Unsupported => Self::new(format!(
                "it is packed in a way that is not read ({error}); unpack it first"
            )),
            false => Self::damaged(error),
        }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Edges(_) | Error::File(_) => Self::new(error.to_string()),
            other => Self::Other(other.into()),
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Io(cause) => Self::Edges(cause.to_string()),
            Fault::Data { cause, .. } => Self::Edges(cause),
            Fault::Other(error) => *error,
        }
    }
}

/// The start of a user's text for a message: in quotes, with control characters and backticks
/// escaped.
pub fn excerpt(text: &str) -> String {
    let quoted = match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    };
    quoted.replace('`', "\\`")
}

/// `text` with its control characters escaped, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let shown = |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(shown).collect()
}

/// A file's name, or a URL, for a message.
pub fn shown(path: &Path) -> String {
    let name = path.to_string_lossy();
    printable(&if name.contains("://") { redacted(&name) } else { name.into() })
}

/// `url` without its password, and without its query, which may hold a signature.
pub fn redacted(url: &str) -> String {
    let url = url.split(['?', '#']).next().unwrap_or_default();
    let mut pieces = url.split("://");
    let first = pieces.next();
    let without_user = |piece: &'_ str| {
        let authority = piece.split('/').next().unwrap_or_default();
        piece[authority.rfind('@').map_or(0, |at| at + 1)..].to_owned()
    };
    Vec::from_iter(first.map(String::from).into_iter().chain(pieces.map(without_user))).join("://")
}

/// "1 line", "2 lines".
pub fn counted(count: u64, noun: &str) -> String {
    match (count, noun.strip_suffix("vertex")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(start)) => format!("{count} {start}vertices"),
        (_, None) => format!("{count} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_url_is_shown_without_its_secrets() {
        let shown = super::redacted("cache::https://ana:p@ss@host/a@b.bigc?signature=s://x");
        assert_eq!(shown, "cache::https://host/a@b.bigc");
    }
}
