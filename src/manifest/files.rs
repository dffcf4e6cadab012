//! Opens the parts of a manifest, and checks that they are the ones that it lists.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bigc_format::{Error as FileError, Reader, Schema};

use super::{Manifest, Part};
use crate::storage::{Folder, Storage};
use crate::{Error, Result};

type Open = dyn Fn(&str) -> Result<Reader, FileError> + Send + Sync;

pub struct PartFiles {
    manifest: Manifest,
    /// The folder or the file, for messages.
    location: PathBuf,
    source: PartSource,
}

enum PartSource {
    /// A file on its own, which is the only part.
    File(Arc<Reader>),
    ByName(Box<Open>),
}

impl PartFiles {
    /// The dataset at a local `path`: its folder or its manifest.
    pub fn open(path: &Path) -> Result<Self> {
        let folder = Folder::new(folder_of(path))?.for_reading();
        fs::metadata(path).map_err(Error::io(path))?;
        Self::open_in(Arc::new(folder))
    }

    pub fn open_in(storage: Arc<dyn Storage>) -> Result<Self> {
        let location = storage.location().to_owned();
        let manifest = read_manifest(&*storage)?.ok_or_else(|| {
            let name = Manifest::FILE_NAME;
            let cause = format!("not a dataset, as it has no {name}; name one, or a file");
            Error::dataset(&location, cause)
        })?;
        let source = PartSource::ByName(Box::new(move |name| storage.open(name)));
        Ok(Self { manifest, location, source })
    }

    pub fn fetching<B: AsRef<[u8]> + Send + Sync + 'static>(
        manifest: Manifest,
        fetch: impl Fn(&str) -> io::Result<B> + Send + Sync + 'static,
    ) -> Self {
        let source = PartSource::ByName(Box::new(move |name| Reader::from_bytes(fetch(name)?)));
        Self { manifest, location: PathBuf::new(), source }
    }

    pub fn of_file(reader: Result<Reader, FileError>, name: &Path) -> Result<Self> {
        let described = reader.and_then(|reader| Ok((Manifest::of_file(&reader)?, reader)));
        let (manifest, reader) = described.map_err(|cause| blame_file(cause, name))?;
        Ok(Self { manifest, location: name.into(), source: PartSource::File(reader.into()) })
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub fn location(&self) -> &Path {
        &self.location
    }

    /// The only part, if it is a file on its own.
    pub fn file(&self) -> Option<&Arc<Reader>> {
        match &self.source {
            PartSource::File(reader) => Some(reader),
            PartSource::ByName(_) => None,
        }
    }

    pub fn open_part(&self, index: usize) -> Result<Arc<Reader>> {
        let (listed, open) = match (self.manifest.parts.get(index), &self.source) {
            (None, _) => return Err(Error::Options(format!("there is no part number {index}"))),
            (_, PartSource::File(reader)) => return Ok(reader.clone()),
            (Some(listed), PartSource::ByName(open)) => (listed, open),
        };
        let check = || {
            let reader = open(&listed.file_name())?;
            let is_listed = reader.digest() == listed.digest
                && Part::describe(listed.id, &reader, listed.digest)? == *listed
                && self.has_schema_of(&reader);
            Ok((reader, is_listed))
        };
        match check().map_err(self.blame(index))? {
            (reader, true) => Ok(reader.into()),
            _ => Err(Error::dataset(
                &self.path_of(index),
                "this is not the part that the manifest lists; put the right one back",
            )),
        }
    }

    /// Puts the name of a part into the errors that it causes.
    pub fn blame(&self, index: usize) -> impl Fn(Error) -> Error {
        move |error| match error {
            Error::File(cause) if self.file().is_some() => blame_file(cause, &self.location),
            Error::File(FileError::Io(cause)) if cause.kind() == ErrorKind::NotFound => {
                let cause = "this part is missing; put it back, or open the dataset again if it \
                             was written meanwhile";
                Error::dataset(&self.path_of(index), cause)
            }
            Error::File(FileError::NotBigc | FileError::Manifest) => {
                Error::dataset(&self.path_of(index), "this part is damaged; get a fresh copy")
            }
            Error::File(cause) => blame_file(cause, &self.path_of(index)),
            other => other,
        }
    }

    fn path_of(&self, index: usize) -> PathBuf {
        self.location.join(self.manifest.parts[index].file_name())
    }

    fn has_schema_of(&self, reader: &Reader) -> bool {
        let kinds = |schema: Option<&Schema>| {
            Vec::from_iter(
                schema.iter().flat_map(|own| &own.values).map(|field| field.kind.clone()),
            )
        };
        kinds(self.manifest.schema()) == kinds(reader.schema())
            && reader.is_stored(self.manifest.side)
            && (reader.schema().is_some() || !self.manifest.keeps_repeats)
    }
}

fn blame_file(cause: FileError, path: &Path) -> Error {
    match cause {
        cause if path.as_os_str().is_empty() => cause.into(),
        FileError::Io(cause) => Error::Io { path: path.into(), cause },
        cause => Error::dataset(path, cause),
    }
}

/// `None` if the storage has none.
pub fn read_manifest(storage: &dyn Storage) -> Result<Option<Manifest>> {
    let path = storage.location().join(Manifest::FILE_NAME);
    let bytes = match storage.read(Manifest::FILE_NAME) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(None),
        read => read.map_err(Error::io(&path))?,
    };
    Manifest::from_bytes(&bytes).map(Some).map_err(|cause| match cause {
        Error::File(FileError::NotBigc) => Error::dataset(&path, "it is damaged; get a fresh copy"),
        cause => Error::dataset(&path, cause),
    })
}

/// A file of a graph may be called like a manifest, but a damaged manifest is still one.
pub fn is_dataset(path: &Path) -> bool {
    let file = folder_of(path).join(Manifest::FILE_NAME);
    file.is_file() && Reader::open(&file).is_err()
}

/// A manifest's path stands for its folder.
pub fn folder_of(path: &Path) -> &Path {
    match path.parent().filter(|_| path.ends_with(Manifest::FILE_NAME) && !path.is_dir()) {
        Some(parent) if parent.as_os_str().is_empty() => Path::new("."),
        Some(parent) => parent,
        None => path,
    }
}
