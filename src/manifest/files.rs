//! Opens the parts of a manifest, and checks that they are the ones that it lists.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bigc_format::raw::Section;
use bigc_format::{Error as FileError, Reader, Schema};

use super::Manifest;
use crate::storage::remote::{RemoteFiles, fetch_whole, may_pass, open_by_ranges};
use crate::storage::{Folder, Storage};
use crate::{Error, Result};

type Open = dyn Fn(&str) -> Result<Reader, FileError> + Send + Sync;

pub struct PartFiles {
    manifest: Manifest,
    /// The folder or the file, for messages.
    location: PathBuf,
    source: PartSource,
    is_remote: bool,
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
        let manifest = read_manifest(&*storage)?.ok_or_else(|| {
            let name = Manifest::FILE_NAME;
            let cause = format!("not a dataset, as it has no {name}");
            Error::dataset(storage.location(), cause)
        })?;
        Ok(Self::listed_in(storage, manifest))
    }

    /// The parts of `manifest`, whether or not that is the one in the storage.
    pub fn listed_in(storage: Arc<dyn Storage>, manifest: Manifest) -> Self {
        let location = storage.location().to_owned();
        let source = PartSource::ByName(Box::new(move |name| storage.open(name)));
        Self { manifest, location, source, is_remote: false }
    }

    pub fn fetching<B: AsRef<[u8]> + Send + Sync + 'static>(
        manifest: Manifest,
        fetch: impl Fn(&str) -> io::Result<B> + Send + Sync + 'static,
    ) -> Self {
        let source = PartSource::ByName(Box::new(move |name| Reader::from_bytes(fetch(name)?)));
        Self { manifest, location: PathBuf::new(), source, is_remote: false }
    }

    /// The file at `location`, or else the dataset there. With a `manifest` nothing is fetched yet.
    /// Also returns whether the server ignores ranges.
    pub fn open_remote(
        files: Arc<dyn RemoteFiles>,
        location: &Path,
        manifest: Option<Manifest>,
    ) -> Result<(Self, bool)> {
        let names_folder = location.to_string_lossy().ends_with('/');
        let is_folder =
            manifest.is_some() || names_folder || location.ends_with(Manifest::FILE_NAME);
        // A server may answer for a folder with any error, or with a page that lists it.
        let as_file = match (!is_folder).then(|| open_by_ranges(&files, "")).transpose() {
            Ok(Some((reader, is_whole))) => {
                return Ok((
                    Self { is_remote: true, ..Self::of_file(Ok(reader), location)? },
                    is_whole,
                ));
            }
            Err(FileError::Io(cause)) if may_pass(&cause) => {
                return Err(Error::io(location)(cause));
            }
            other => other.err(),
        };
        let folder = folder_of(location);
        let (manifest, is_whole) = match manifest {
            Some(manifest) => (manifest, false),
            None => match (fetch_whole(&*files, Manifest::FILE_NAME), as_file) {
                (Ok((bytes, is_whole)), None) => (parse_manifest(&bytes, folder)?, is_whole),
                (Ok((bytes, is_whole)), Some(as_file)) => match Manifest::from_bytes(&bytes) {
                    Err(Error::File(FileError::NotBigc)) => {
                        return Err(blame_file(as_file, location));
                    }
                    _ => (parse_manifest(&bytes, folder)?, is_whole),
                },
                (Err(cause), None) => return Err(Error::io(location)(cause)),
                (Err(_), Some(as_file)) => return Err(blame_file(as_file, location)),
            },
        };
        let source = PartSource::ByName(Box::new(move |name| Ok(open_by_ranges(&files, name)?.0)));
        Ok((Self { manifest, location: folder.into(), source, is_remote: true }, is_whole))
    }

    pub fn of_file(reader: Result<Reader, FileError>, name: &Path) -> Result<Self> {
        let described = reader.and_then(|reader| Ok((Manifest::of_file(&reader)?, reader)));
        let (manifest, reader) = described.map_err(|cause| blame_file(cause, name))?;
        Ok(Self {
            manifest,
            location: name.into(),
            source: PartSource::File(reader.into()),
            is_remote: false,
        })
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub fn location(&self) -> &Path {
        &self.location
    }

    /// Whether its parts are read by ranges.
    pub fn is_remote(&self) -> bool {
        self.is_remote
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
                && listed.describes(&reader)?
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
            Error::File(cause @ FileError::Damaged(_)) if self.is_remote => {
                let path =
                    self.file().map_or_else(|| self.path_of(index), |_| self.location.clone());
                Error::dataset(
                    &path,
                    format!("{cause}; or open it again, if it has changed meanwhile"),
                )
            }
            Error::File(cause) if self.file().is_some() => blame_file(cause, &self.location),
            Error::File(FileError::Io(cause))
                if cause.kind() == ErrorKind::NotFound && cause.get_ref().is_none() =>
            {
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
            && reader.section(Section::InputOrder).is_some() == self.manifest.keeps_order()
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
    parse_manifest(&bytes, storage.location()).map(Some)
}

fn parse_manifest(bytes: &[u8], folder: &Path) -> Result<Manifest> {
    let path = folder.join(Manifest::FILE_NAME);
    Manifest::from_bytes(bytes).map_err(|cause| match cause {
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
