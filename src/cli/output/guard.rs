//! Decides where an output goes, and that it harms no other file there.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use same_file::Handle;

use super::access::most_private;
use super::{Access, Output, Place, Temporary, create_beside, sync_folder};
use crate::cli::paths::{STANDARD_STREAM, is_standard, is_stream};
use crate::cli::wrong_call::WrongCall;
use crate::{Dataset, Manifest};

/// Knows the files that a command reads and writes.
pub struct Guard {
    force: bool,
    inputs: Vec<PathBuf>,
    /// What says who may read the inputs.
    permissions: Vec<Metadata>,
    claimed: Vec<PathBuf>,
    /// The folders made for outputs, innermost first.
    folders: Vec<Temporary>,
}

impl Guard {
    pub fn new(inputs: impl IntoIterator<Item = PathBuf>, force: bool) -> Self {
        let inputs = Vec::from_iter(inputs);
        let permissions = inputs.iter().filter_map(|input| stored_metadata(input)).collect();
        Self { force, inputs, permissions, claimed: vec![], folders: vec![] }
    }

    pub fn create_folder(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|f| !f.as_os_str().is_empty() && !f.exists());
        for path in missing.collect::<Vec<_>>().into_iter().rev() {
            if !path.exists() {
                let created = Temporary::new(|| fs::create_dir(path).map(|()| ((), path.into())));
                let cannot = || format!("cannot create the folder {}", path.display());
                self.folders.insert(0, created.with_context(cannot)?.1);
                sync_folder(&path.join("..")).with_context(cannot)?;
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

    /// Checks that the dataset `name` is no input, and returns who may read its new files.
    pub fn claim_dataset(&self, name: &Path) -> Result<Access> {
        let check = || {
            ensure!(
                !is_stream(name),
                WrongCall("a dataset is a folder, and not a stream; name one")
            );
            if let Ok(path) = name.canonicalize() {
                let is_within = |input: &PathBuf| {
                    let input = input.canonicalize().unwrap_or_default();
                    input == path
                        || input.parent() == Some(&path)
                            && input.extension() == Some("bigc".as_ref())
                };
                ensure!(
                    !self.inputs.iter().any(is_within),
                    "it is the input, which is never changed; name another output, or use `bigc compact`"
                );
            }
            let old = Some(name).filter(|name| name.is_file()).map(Handle::from_path);
            old.into_iter().flatten().try_for_each(|old| self.check_not_input(&old))
        };
        check().with_context(|| format!("cannot write {}", name.display()))?;
        Ok(self.access(&if name.is_file() { name.into() } else { name.join(Manifest::FILE_NAME) }))
    }

    fn access(&self, replaced: &Path) -> Access {
        Access { inputs: self.permissions.clone(), replaced: replaced.metadata().ok() }
    }

    fn place(&mut self, name: &Path) -> Result<Place> {
        if [STANDARD_STREAM, "/dev/stdout", "/dev/fd/1"].iter().any(|s| name == Path::new(s)) {
            if let Ok(stdout) = Handle::stdout() {
                self.check_not_input(&stdout)?;
            }
            return Ok(Place::Stdout);
        }
        let path = match fs::metadata(name) {
            Ok(old) if old.is_dir() && Dataset::is_at(name) => {
                bail!("it is a dataset, which no file replaces; remove it, or name another output")
            }
            Ok(old) if old.is_dir() => bail!("it is a folder; name a file"),
            Ok(old) if !old.is_file() => return Ok(Place::Special),
            Ok(_) => {
                let path = name.canonicalize()?;
                if let Ok(old) = Handle::from_path(name) {
                    self.check_not_input(&old)?;
                }
                let holds =
                    |input: &PathBuf| input.canonicalize().is_ok_and(|i| path.starts_with(i));
                // A folder of tables is read without its bigc files.
                let is_read = path.extension() != Some("bigc".as_ref())
                    || path.parent().is_some_and(Dataset::is_at);
                let is_part = self.inputs.iter().any(holds) && is_read;
                ensure!(!is_part, "it is part of the input; name another output");
                ensure!(self.force, "it exists; replace it with --force, or name another output");
                path
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => resolve_missing(name)?,
            Err(error) => return Err(error.into()),
        };
        ensure!(!self.claimed.contains(&path), "it is named for two outputs; name another");
        let access = self.access(&path);
        // Better to learn now than after the work that the folder is read-only.
        create_beside(&path, &access)?;
        self.claimed.push(path.clone());
        Ok(Place::Regular { path, force: self.force, access: access.into() })
    }

    fn check_not_input(&self, output: &Handle) -> Result<()> {
        let is_output = |input: &PathBuf| match is_standard(input) {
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

/// Where a file that does not exist yet would be, with all symbolic links followed.
fn resolve_missing(name: &Path) -> Result<PathBuf> {
    let file = name.file_name().context("it names no file")?;
    let is_folder = name.to_string_lossy().ends_with(std::path::is_separator);
    ensure!(!is_folder, "it names a folder; name a file");
    let parent = name.parent().filter(|parent| !parent.as_os_str().is_empty());
    let folder = parent.unwrap_or(".".as_ref()).canonicalize();
    let folder = folder.context("its folder must be created first")?;
    // The system found the end of these links missing, so they form no loop.
    match fs::read_link(folder.join(file)) {
        Ok(target) => resolve_missing(&folder.join(target)),
        Err(_) => Ok(folder.join(file)),
    }
}

/// That of a file, or of the most private one in a folder. The mode of a pipe says nothing of its data.
fn stored_metadata(input: &Path) -> Option<Metadata> {
    let metadata = match is_standard(input) {
        true => Handle::stdin().and_then(|input| input.as_file().metadata()),
        false => most_private(input),
    };
    metadata.ok().filter(|metadata| metadata.is_file() || metadata.is_dir())
}
