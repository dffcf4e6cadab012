//! What a path on the command line stands for.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use crate::cli::wrong_call::WrongCall;
use crate::error::{counted, shown};

/// The path that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";

pub fn is_standard(path: &Path) -> bool {
    path == Path::new(STANDARD_STREAM)
}

/// A standard stream or a device, beside which nothing can be made.
pub fn is_stream(path: &Path) -> bool {
    is_standard(path) || path.starts_with("/dev") && !path.starts_with("/dev/shm")
}

/// What messages call an input, or an output that is a file.
pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { shown(path) }
}

/// What messages call several inputs.
pub fn name_of_all(paths: &[PathBuf]) -> String {
    match paths {
        [only] => name_of(only),
        _ => counted(paths.len() as u64, "input"),
    }
}

pub fn keep_off_terminal(path: &Path) -> Result<(), WrongCall> {
    match is_standard(path) && io::stdout().is_terminal() {
        true => Err(WrongCall("binary data is not written to a terminal; name a file with -o")),
        false => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shared_memory_holds_ordinary_files() {
        assert!(["-", "/dev/stdin", "/dev/fd/63"].iter().all(|path| is_stream(path.as_ref())));
        assert!(!["/dev/shm/g.tsv", "/device/g.tsv"].iter().any(|path| is_stream(path.as_ref())));
    }
}
