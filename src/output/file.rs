//! Outputs that appear whole or not at all, and harm no other file.
//!
//! A [`Guard`] hands out an [`Output`] before the long work starts. That is written beside its
//! destination under a hidden name, and [`commit`] renames a command's outputs together.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

use super::Stream;
use super::temporary::{Temporary, hold_signals};
use crate::input::STANDARD_STREAM;
use crate::input::format::Compression;

/// Knows the files that a command reads and writes.
pub struct Guard {
    force: bool,
    inputs: Vec<PathBuf>,
    claimed: Vec<PathBuf>,
    /// The folders made for outputs, innermost first.
    folders: Vec<Temporary>,
}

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
    },
}

/// A complete output that is not under its name yet.
pub struct Written(Option<(Temporary, PathBuf, bool)>);

impl Guard {
    pub fn new(inputs: impl IntoIterator<Item = PathBuf>, force: bool) -> Self {
        Self { force, inputs: inputs.into_iter().collect(), claimed: vec![], folders: vec![] }
    }

    pub fn create_folder(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|f| !f.as_os_str().is_empty() && !f.exists());
        for path in missing.collect::<Vec<_>>().into_iter().rev() {
            if !path.exists() {
                let created = Temporary::new(|| fs::create_dir(path).map(|()| ((), path.into())));
                let cannot = || format!("cannot create the folder {}", path.display());
                self.folders.insert(0, created.with_context(cannot)?.1);
            }
        }
        ensure!(folder.is_dir(), "{} is not a folder; name another", folder.display());
        Ok(())
    }

    /// Checks that `name` may be written.
    pub fn claim(&mut self, name: &Path) -> Result<Output> {
        let place = self.place(name).with_context(|| format!("cannot write {}", name.display()))?;
        Ok(Output { name: name.into(), place })
    }

    fn place(&mut self, name: &Path) -> Result<Place> {
        if [STANDARD_STREAM, "/dev/stdout", "/dev/fd/1"].iter().any(|s| name == Path::new(s)) {
            if let Ok(stdout) = Handle::stdout() {
                self.check_not_input(&stdout)?;
            }
            return Ok(Place::Stdout);
        }
        let path = match fs::metadata(name) {
            Ok(old) if old.is_dir() => bail!("it is a folder; name a file"),
            Ok(old) if !old.is_file() => return Ok(Place::Special),
            Ok(_) => {
                let path = name.canonicalize()?;
                if let Ok(old) = Handle::from_path(name) {
                    self.check_not_input(&old)?;
                }
                let holds =
                    |input: &PathBuf| input.canonicalize().is_ok_and(|i| path.starts_with(i));
                let is_part =
                    self.inputs.iter().any(holds) && path.extension() != Some("bigc".as_ref());
                ensure!(!is_part, "it is part of the input; name another output");
                ensure!(self.force, "it exists; replace it with --force, or name another output");
                path
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let file = name.file_name().context("it names no file")?;
                let is_folder = name.to_string_lossy().ends_with(std::path::is_separator);
                ensure!(!is_folder, "it names a folder; name a file");
                let parent = name.parent().filter(|parent| !parent.as_os_str().is_empty());
                let folder = parent.unwrap_or(".".as_ref()).canonicalize();
                folder.context("its folder must be created first")?.join(file)
            }
            Err(error) => return Err(error.into()),
        };
        ensure!(!self.claimed.contains(&path), "it is named for two outputs; name another");
        // Better to learn now than after the work that the folder is read-only.
        create_beside(&path)?;
        self.claimed.push(path.clone());
        Ok(Place::Regular { path, force: self.force })
    }

    fn check_not_input(&self, output: &Handle) -> Result<()> {
        let is_output = |input: &PathBuf| match input == Path::new(STANDARD_STREAM) {
            true => Handle::stdin().is_ok_and(|input| input == *output),
            false => {
                input.is_file() && Handle::from_path(input).is_ok_and(|input| input == *output)
            }
        };
        let is_input = output.as_file().metadata()?.is_file() && self.inputs.iter().any(is_output);
        ensure!(!is_input, "it is the input, which is never changed; name another output");
        Ok(())
    }
}

impl Output {
    pub fn is_stdout(&self) -> bool {
        matches!(self.place, Place::Stdout)
    }

    /// As [`Self::write`], but a name such as `edges.tsv.gz` is compressed as it says.
    pub fn write_compressed(self, fill: impl FnOnce(&mut Stream) -> Result<()>) -> Result<Written> {
        fn through<W: Write + Send, T>(
            mut encoder: W,
            fill: impl FnOnce(&mut Stream) -> Result<()>,
            finish: impl FnOnce(W) -> io::Result<T>,
        ) -> Result<()> {
            fill(&mut encoder)?;
            Ok(finish(encoder).map(drop)?)
        }
        use {bzip2::write::BzEncoder, flate2::write::GzEncoder, liblzma::write::XzEncoder};
        let compression = Compression::from_name(&self.name);
        self.write(|out| match compression {
            None => fill(out),
            Some(Compression::Gzip) => {
                through(GzEncoder::new(out, Default::default()), fill, GzEncoder::finish)
            }
            Some(Compression::Bzip2) => {
                through(BzEncoder::new(out, Default::default()), fill, BzEncoder::finish)
            }
            Some(Compression::Xz) => through(XzEncoder::new(out, 6), fill, XzEncoder::finish),
            Some(Compression::Zstd) => {
                let mut encoder = zstd::Encoder::new(out, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                through(encoder, fill, zstd::Encoder::finish)
            }
        })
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
            Place::Regular { path, force } => {
                let (mut file, temporary) = create_beside(&path)?;
                through(&mut file)?;
                file.sync_data()?;
                Ok(Written(Some((temporary, path, force))))
            }
        };
        write().with_context(|| format!("cannot write {name}"))
    }
}

/// Gives the outputs their names. An interrupt cannot come between them.
pub fn commit(outputs: impl IntoIterator<Item = Written>) -> Result<()> {
    let files: Vec<_> = outputs.into_iter().filter_map(|written| written.0).collect();
    let _held = hold_signals();
    for (_, path, force) in &files {
        let name = path.display();
        ensure!(*force || !path.exists(), "{name} appeared meanwhile; replace it with --force");
    }
    files.iter().try_for_each(|(temporary, path, _)| {
        fs::rename(temporary.path(), path)
            .with_context(|| format!("cannot write {}", path.display()))
    })
}

fn create_beside(path: &Path) -> io::Result<(File, Temporary)> {
    Temporary::new(|| {
        let hidden = path.with_file_name(format!(".bigc-{:016x}.partial", fastrand::u64(..)));
        Ok((File::create_new(&hidden)?, hidden))
    })
}
