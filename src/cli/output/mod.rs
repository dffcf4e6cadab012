//! Outputs that appear whole or not at all, and harm no other file.
//!
//! A [`Guard`] hands out an [`Output`] before the long work starts. That is written beside its
//! destination under a hidden name, and [`commit`] renames a command's outputs together.

mod access;
mod guard;
mod maps;
mod packed;
mod temporary;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub use self::access::Access;
pub use self::guard::Guard;
pub use self::maps::{MapOutputs, map_paths};
pub use self::packed::Stream;
use self::packed::packed;
use self::temporary::hold_signals;
#[cfg(unix)]
pub use self::temporary::remove_temporaries;
pub use self::temporary::{Temporary, try_remove_temporaries};
use crate::dataset::sync_folder;
use crate::io::Compression;

pub struct Output {
    name: PathBuf,
    place: Place,
}

enum Place {
    Stdout,
    /// A device or a named pipe, which is written in place.
    Special,
    /// With the path that symbolic links lead to.
    Regular {
        path: PathBuf,
        force: bool,
        access: Box<Access>,
    },
}

/// A complete output. A file is not under its name yet, and a stream needs nothing more.
pub struct Written(Option<Rename>);

struct Rename {
    temporary: Temporary,
    path: PathBuf,
    force: bool,
}

impl Output {
    pub fn is_stdout(&self) -> bool {
        matches!(self.place, Place::Stdout)
    }

    /// Its name, unless it is a stream or a device.
    pub fn file_name(&self) -> Option<&Path> {
        matches!(self.place, Place::Regular { .. }).then_some(&self.name)
    }

    /// As [`Self::write`], but a name such as `edges.tsv.gz` is compressed as it says.
    pub fn write_compressed(self, fill: impl FnOnce(&mut Stream) -> Result<()>) -> Result<Written> {
        let compression = Compression::from_name(&self.name);
        self.write(|out| packed(compression, out, fill))
    }

    pub fn write(self, fill: impl FnOnce(&mut Stream) -> Result<()>) -> Result<Written> {
        let through = |out: &mut Stream| {
            let mut out = BufWriter::with_capacity(1 << 16, out);
            fill(&mut out)?;
            anyhow::Ok(out.flush()?)
        };
        let name = match self.place {
            Place::Stdout => "to standard output".into(),
            _ => self.name.display().to_string(),
        };
        let write = || match self.place {
            Place::Stdout => through(&mut io::stdout()).map(|()| Written(None)),
            Place::Special => {
                through(&mut File::options().write(true).open(&self.name)?).map(|()| Written(None))
            }
            Place::Regular { path, force, access } => {
                let (mut file, temporary) = create_beside(&path, &access)?;
                through(&mut file)?;
                file.sync_data()?;
                Ok(Written(Some(Rename { temporary, path, force })))
            }
        };
        write().with_context(|| format!("cannot write {name}"))
    }
}

/// Gives the outputs their names. An interrupt cannot come between them.
pub fn commit(outputs: impl IntoIterator<Item = Written>) -> Result<()> {
    let files: Vec<_> = outputs.into_iter().filter_map(|written| written.0).collect();
    let _held = hold_signals();
    for Rename { path, force, .. } in &files {
        let name = path.display();
        ensure!(*force || !path.exists(), "{name} appeared meanwhile; replace it with --force");
    }
    let cannot_write = |path: &Path| format!("cannot write {}", path.display());
    for Rename { temporary, path, .. } in &files {
        fs::rename(temporary.path(), path).with_context(|| cannot_write(path))?;
    }
    let mut folders: Vec<&Path> = files.iter().filter_map(|file| file.path.parent()).collect();
    folders.dedup();
    folders
        .into_iter()
        .try_for_each(|folder| sync_folder(folder).with_context(|| cannot_write(folder)))
}

fn create_beside(path: &Path, access: &Access) -> io::Result<(File, Temporary)> {
    Temporary::new(|| {
        let hidden = path.with_file_name(format!(".bigc-{:016x}.partial", fastrand::u64(..)));
        Ok((access.create(&hidden)?, hidden))
    })
}
