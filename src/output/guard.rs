//! Decides where an output goes, and that it harms no other file there.

use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::access::most_private;
use super::{Access, Destination, OutputFile, create_beside, refusal};
use crate::io::freqs_beside;
use crate::manifest::is_dataset;
use crate::{Error, Format, Manifest, Result};

/// Knows the files that a job reads and writes.
pub struct Guard {
    may_replace: bool,
    /// The files and folders that reading may open.
    inputs: Vec<PathBuf>,
    /// Those of them that are files, however they are named.
    handles: Vec<Handle>,
    /// What says who may read the inputs.
    permissions: Vec<Metadata>,
    claimed: Vec<PathBuf>,
}

impl Guard {
    pub fn new(inputs: &[PathBuf], may_replace: bool) -> Self {
        let inputs = Vec::from_iter(inputs.iter().flat_map(|input| files_of(input)));
        // The mode of a pipe says nothing of its data.
        let permissions = inputs.iter().flat_map(|input| most_private(input));
        let permissions = permissions.filter(|own| own.is_file() || own.is_dir()).collect();
        Self { may_replace, inputs, handles: Vec::new(), permissions, claimed: Vec::new() }
    }

    /// Counts the standard input among the inputs, if a file was redirected to it.
    pub fn reading_stdin(mut self) -> Self {
        let stdin = Handle::stdin().and_then(|own| Ok((own.as_file().metadata()?, own)));
        if let Some((metadata, handle)) = stdin.ok().filter(|(metadata, _)| metadata.is_file()) {
            self.permissions.push(metadata);
            self.handles.push(handle);
        }
        self
    }

    /// Checks that the file `name` may be written.
    pub fn claim(&mut self, name: &Path) -> Result<OutputFile> {
        let destination = self.destination(name).map_err(Error::output(name))?;
        Ok(OutputFile { name: name.into(), destination })
    }

    #[cfg(feature = "cli")]
    pub fn claim_stdout(&self) -> Result<OutputFile> {
        let name = Path::new("to standard output");
        let checked = Handle::stdout().map_or(Ok(()), |stdout| self.check_not_input(&stdout));
        checked.map_err(Error::output(name))?;
        Ok(OutputFile { name: name.into(), destination: Destination::Stdout })
    }

    /// Checks that the dataset `name` is no input, and returns who may read its new files.
    pub fn claim_dataset(&self, name: &Path) -> Result<Access> {
        let check = || {
            let Ok(path) = name.canonicalize() else { return Ok(()) };
            let is_within = |input: &PathBuf| {
                let input = input.canonicalize().unwrap_or_default();
                input == path
                    || input.parent() == Some(&path) && input.extension() == Some("bigc".as_ref())
            };
            if self.inputs.iter().any(is_within) {
                return Err(refusal(
                    "it is the input, which is never changed; name another output, or compact it",
                ));
            }
            let old = Some(name).filter(|name| name.is_file()).map(Handle::from_path);
            old.into_iter().flatten().try_for_each(|old| self.check_not_input(&old))
        };
        check().map_err(Error::output(name))?;
        Ok(self.access(&if name.is_file() { name.into() } else { name.join(Manifest::FILE_NAME) }))
    }

    fn access(&self, replaced: &Path) -> Access {
        Access { inputs: self.permissions.clone(), replaced: replaced.metadata().ok() }
    }

    fn destination(&mut self, name: &Path) -> io::Result<Destination> {
        let path = match fs::metadata(name) {
            Ok(old) if old.is_dir() && is_dataset(name) => {
                return Err(is_a_folder(
                    "it is a dataset, which no file replaces; remove it, or name another output",
                ));
            }
            Ok(old) if old.is_dir() => return Err(is_a_folder("it is a folder; name a file")),
            Ok(old) if !old.is_file() => return Ok(Destination::Special),
            Ok(_) => self.replaceable(name)?,
            Err(error) if error.kind() == ErrorKind::NotFound => resolve_missing(name)?,
            Err(error) => return Err(error),
        };
        if self.claimed.contains(&path) {
            return Err(refusal("it is named for two outputs; name another"));
        }
        let access = self.access(&path);
        // Better to learn now than after the work that the folder is read-only.
        create_beside(&path, &access)?;
        self.claimed.push(path.clone());
        Ok(Destination::Regular { path, may_replace: self.may_replace, access: access.into() })
    }

    /// Where the file `name`, which exists, really is.
    fn replaceable(&self, name: &Path) -> io::Result<PathBuf> {
        let path = name.canonicalize()?;
        if let Ok(old) = Handle::from_path(name) {
            self.check_not_input(&old)?;
        }
        let holds = |input: &PathBuf| input.canonicalize().is_ok_and(|own| path.starts_with(own));
        // A folder of tables is read without its bigc files.
        let is_read =
            path.extension() != Some("bigc".as_ref()) || path.parent().is_some_and(is_dataset);
        if is_read && self.inputs.iter().any(holds) {
            return Err(refusal("it is part of the input; name another output"));
        }
        match self.may_replace {
            true => Ok(path),
            false => Err(refusal("it exists; replace it with `force`, or name another output")),
        }
    }

    fn check_not_input(&self, output: &Handle) -> io::Result<()> {
        let mut files =
            self.inputs.iter().filter(|path| path.is_file()).flat_map(Handle::from_path);
        match self.handles.contains(output) || files.any(|input| input == *output) {
            true => Err(refusal("it is the input, which is never changed; name another output")),
            false => Ok(()),
        }
    }
}

/// The files that reading `input` may open.
fn files_of(input: &Path) -> impl Iterator<Item = PathBuf> {
    let freqs = (Format::from_name(input) == Some(Format::Docs)).then(|| freqs_beside(input));
    // A dataset may be named by its folder or by its manifest, and both are read.
    let dataset = is_dataset(input).then(|| match input.is_dir() {
        true => input.join(Manifest::FILE_NAME),
        false => input.with_file_name("."),
    });
    [input.to_owned()].into_iter().chain(freqs).chain(dataset)
}

/// Where a file that does not exist yet would be, with all symbolic links followed.
fn resolve_missing(name: &Path) -> io::Result<PathBuf> {
    let is_folder = name.to_string_lossy().ends_with(std::path::is_separator);
    let file = name.file_name().filter(|_| !is_folder);
    let file = file.ok_or_else(|| is_a_folder("it names a folder; name a file"))?;
    let parent = name.parent().filter(|parent| !parent.as_os_str().is_empty());
    let folder = parent.unwrap_or(".".as_ref()).canonicalize().map_err(|cause| {
        io::Error::new(cause.kind(), format!("its folder must be created first: {cause}"))
    })?;
    // The system found the end of these links missing, so they form no loop.
    match fs::read_link(folder.join(file)) {
        Ok(target) => resolve_missing(&folder.join(target)),
        Err(_) => Ok(folder.join(file)),
    }
}

fn is_a_folder(cause: &str) -> io::Error {
    io::Error::new(ErrorKind::IsADirectory, cause)
}
