//! Files that are read by ranges of bytes, as from a web server.

mod copy;
#[cfg(feature = "http")]
mod http;

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::time::Duration;

pub use self::copy::open_by_ranges;
#[cfg(feature = "http")]
pub use self::http::WebFiles;

/// How long to wait before each further attempt at a request.
const PAUSES: [Duration; 4] = [
    Duration::from_millis(50),
    Duration::from_millis(200),
    Duration::from_millis(800),
    Duration::from_millis(2000),
];

/// A file, or the files of a dataset, that can be read by ranges.
/// [`Dataset::open_remote`](crate::Dataset::open_remote) asks only for those that it needs, from
/// several threads at once.
pub trait RemoteFiles: Send + Sync {
    /// The bytes at `range`, or those of them that the file has. An empty `name` is the location
    /// itself, and any other is a file in it.
    ///
    /// A missing file is an error of the kind [`ErrorKind::NotFound`]. A request is made again after
    /// a broken connection, a time-out or [`ErrorKind::ResourceBusy`].
    fn fetch(&self, name: &str, range: Range<u64>) -> io::Result<Fetched>;
}

/// The answer to [`RemoteFiles::fetch`].
#[non_exhaustive]
pub struct Fetched {
    /// The bytes.
    pub body: Box<dyn Read>,
    /// Whether they are the whole file, because its server ignores ranges.
    pub is_whole: bool,
    /// Anything that changes when the file does. Checksums find a change without it, but call it damage.
    pub version: String,
}

impl Fetched {
    /// The range that was asked for, of a file whose version is not known.
    pub fn new(body: impl Read + 'static) -> Self {
        Self { body: Box::new(body), is_whole: false, version: String::new() }
    }
}

impl std::fmt::Debug for Fetched {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Fetched").field("version", &self.version).finish_non_exhaustive()
    }
}

/// All of a small file, and whether its server ignores ranges.
pub fn fetch_whole(files: &dyn RemoteFiles, name: &str) -> io::Result<(Vec<u8>, bool)> {
    retried(|| {
        let mut fetched = files.fetch(name, 0..u64::MAX)?;
        let mut bytes = Vec::new();
        fetched.body.read_to_end(&mut bytes).map(|_| (bytes, fetched.is_whole))
    })
}

/// Whether a request that failed so may succeed if it is made again.
pub fn may_pass(cause: &io::Error) -> bool {
    use ErrorKind::*;
    let is_broken = matches!(cause.kind(), ConnectionReset | ConnectionAborted | BrokenPipe);
    is_broken || matches!(cause.kind(), UnexpectedEof | TimedOut | ResourceBusy)
}

fn retried<T>(mut request: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    for pause in PAUSES {
        match request() {
            Err(cause) if may_pass(&cause) => std::thread::sleep(pause),
            result => return result,
        }
    }
    request()
}
