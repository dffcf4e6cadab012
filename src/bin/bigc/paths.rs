//! What a path on the command line stands for.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use bigc::internals::{counted, freqs_beside};
use bigc::{Dataset, Format, Manifest};

use crate::wrong_call::WrongCall;

/// The path that stands for standard input or output.
pub const STANDARD_STREAM: &str = "-";

pub fn is_standard(path: &Path) -> bool {
    path == Path::new(STANDARD_STREAM)
}

/// What messages call an input.
pub fn name_of(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// The files that reading `input` may open, which no output must replace.
pub fn files_of(input: &Path) -> Vec<PathBuf> {
    let freqs = (Format::from_name(input) == Some(Format::Docs)).then(|| freqs_beside(input));
    // A dataset is as private as its manifest.
    let manifest =
        (input.is_dir() && Dataset::is_at(input)).then(|| input.join(Manifest::FILE_NAME));
    [input.to_owned()].into_iter().chain(freqs).chain(manifest).collect()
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
