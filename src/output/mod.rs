//! Outputs that appear whole or not at all, and harm no other file.
//!
//! A [`Guard`] hands out an [`OutputFile`] before the long work starts. That is written beside its
//! destination under a hidden name, and [`commit`] renames the outputs of one job together.

mod access;
mod guard;
mod temporary;

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

pub use self::access::Access;
pub use self::guard::Guard;
pub use self::temporary::{Temporary, hold_signals, random_number};
#[cfg(feature = "cli")]
pub use self::temporary::{abandon_temporaries, list_temporaries};
use crate::{Error, Result};

/// Where an output's bytes go.
pub type Stream<'a> = dyn Write + Send + 'a;

/// A file that will be replaced whole or not at all, and that nobody may read who could not read
/// the inputs.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let path = scratch.path().join("recipes.bigc");
/// let output = bigc::OutputFile::claim(&path, &["examples/recipes.csv".into()])?;
/// let graph = bigc::Graph::read("examples/recipes.csv")?;
/// output.write(&bigc::compress(&graph, &Default::default()).bytes)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct OutputFile {
    pub(crate) name: PathBuf,
    pub(crate) destination: Destination,
}

#[derive(Debug)]
pub enum Destination {
    #[cfg(feature = "cli")]
    Stdout,
    /// A device or a named pipe, which is written in place.
    Special,
    /// With the path that symbolic links lead to.
    Regular { path: PathBuf, may_replace: bool, access: Box<Access> },
}

/// A complete output. A file is not under its name yet, and a stream needs nothing more.
pub struct Written(Option<Rename>);

struct Rename {
    temporary: Temporary,
    path: PathBuf,
    may_replace: bool,
}

impl OutputFile {
    /// Checks at once that `path` can be written, and that it is none of the `inputs` and no part
    /// of one, so that no long work is lost.
    pub fn claim(path: impl AsRef<Path>, inputs: &[PathBuf]) -> Result<Self> {
        Guard::new(inputs, true).claim(path.as_ref())
    }

    /// Writes and syncs `bytes`, and gives them the file's name.
    pub fn write(self, bytes: &[u8]) -> Result<()> {
        commit([self.prepare_bytes(bytes)?])
    }

    pub(crate) fn prepare_bytes(self, bytes: &[u8]) -> Result<Written> {
        self.prepare(|out| out.write_all(bytes).map_err(Error::Write))
    }

    /// Has `fill` write all of it, for [`commit`].
    pub(crate) fn prepare(self, fill: impl FnOnce(&mut Stream) -> Result<()>) -> Result<Written> {
        let through = |out: &mut Stream| {
            let mut out = BufWriter::with_capacity(1 << 16, out);
            fill(&mut out).and_then(|()| out.flush().map_err(Error::Write))
        };
        let write = || match self.destination {
            #[cfg(feature = "cli")]
            Destination::Stdout => through(&mut io::stdout()).map(|()| Written(None)),
            Destination::Special => {
                let mut file =
                    File::options().write(true).open(&self.name).map_err(Error::Write)?;
                through(&mut file).map(|()| Written(None))
            }
            Destination::Regular { path, may_replace, access } => {
                let (mut file, temporary) = create_beside(&path, &access).map_err(Error::Write)?;
                through(&mut file)?;
                file.sync_data().map_err(Error::Write)?;
                Ok(Written(Some(Rename { temporary, path, may_replace })))
            }
        };
        write().map_err(|error| match error {
            Error::Write(cause) => Error::Output { path: self.name.clone(), cause },
            other => other,
        })
    }
}

/// Gives the outputs their names. An interrupt cannot come between them.
pub fn commit(outputs: impl IntoIterator<Item = Written>) -> Result<()> {
    let files: Vec<_> = outputs.into_iter().filter_map(|written| written.0).collect();
    let _held = hold_signals();
    if let Some(taken) = files.iter().find(|file| !file.may_replace && file.path.exists()) {
        let cause = refusal("it appeared meanwhile; replace it with `force`");
        return Err(Error::Output { path: taken.path.clone(), cause });
    }
    for Rename { temporary, path, .. } in &files {
        fs::rename(temporary.path(), path).map_err(Error::output(path))?;
    }
    let mut folders: Vec<&Path> = files.iter().filter_map(|file| file.path.parent()).collect();
    folders.dedup();
    folders.into_iter().try_for_each(|folder| sync_folder(folder).map_err(Error::output(folder)))
}

/// Makes a new name in `folder` survive a power cut. Not every system can open or sync a folder.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if !matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Err(error)
        }
        _ => Ok(()),
    }
}

fn create_beside(path: &Path, access: &Access) -> io::Result<(File, Temporary)> {
    let hidden = path.with_file_name(format!(".bigc-{:016x}.partial", random_number()));
    Temporary::new(hidden, |hidden| access.create(hidden))
}

fn refusal(cause: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, cause)
}
