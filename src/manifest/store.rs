//! Opens the parts of a manifest, and checks that they are the ones that it lists.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use bigc_format::{Error as FileError, Reader, Schema};

use super::{Manifest, Part};
use crate::{Error, Result};

type Open = dyn Fn(&str) -> Result<Reader, FileError> + Send + Sync;

pub struct PartFiles {
    manifest: Manifest,
    /// Empty if the parts are fetched.
    folder: PathBuf,
    open: Box<Open>,
    /// A shared lock on the folder, under which no writer removes the parts that it has replaced.
    _lock: Option<File>,
}

impl PartFiles {
    /// A file of a graph may be called like a manifest, but a damaged manifest is still one.
    pub fn is_at(path: &Path) -> bool {
        let file = folder_of(path).join(Manifest::FILE_NAME);
        let is_graph = || Reader::open(&file).is_ok();
        file.is_file() && !is_graph()
    }

    pub fn open(path: &Path) -> Result<Self> {
        let folder = folder_of(path);
        // Not every system can lock a folder. A part that is gone is then an error.
        let lock = Some(folder).filter(|folder| folder.is_dir()).and_then(|f| File::open(f).ok());
        let lock = lock.filter(|lock| lock.lock_shared().is_ok());
        fs::metadata(path).map_err(Error::io(path))?;
        let manifest = read_manifest(folder)?.ok_or_else(|| {
            let name = Manifest::FILE_NAME;
            Error::dataset(path, format!("not a dataset, as it has no {name}; name one, or a file"))
        })?;
        // The working folder may change while the dataset is open.
        let place = std::path::absolute(folder).map_err(Error::io(folder))?;
        let open = move |name: &str| match fs::metadata(place.join(name))?.is_file() {
            true => Reader::open(place.join(name)),
            false => Err(FileError::NotBigc),
        };
        Ok(Self { manifest, folder: folder.into(), open: Box::new(open), _lock: lock })
    }

    pub fn fetching<B: AsRef<[u8]> + Send + Sync + 'static>(
        manifest: Manifest,
        fetch: impl Fn(&str) -> io::Result<B> + Send + Sync + 'static,
    ) -> Self {
        let open = Box::new(move |name: &str| Reader::from_bytes(fetch(name)?));
        Self { manifest, folder: PathBuf::new(), open, _lock: None }
    }

    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn open_part(&self, index: usize) -> Result<Reader> {
        let Some(listed) = self.manifest.parts.get(index) else {
            return Err(Error::Options(format!("there is no part number {index}")));
        };
        let open = || {
            let reader = (self.open)(&listed.file_name())?;
            let is_listed = reader.digest() == listed.digest
                && Part::describe(listed.id, &reader)? == *listed
                && self.has_schema_of(&reader);
            Ok((reader, is_listed))
        };
        match open().map_err(self.blame(index))? {
            (reader, true) => Ok(reader),
            _ => Err(Error::dataset(
                &self.path_of(index),
                "this is not the part that the manifest lists; put the right one back",
            )),
        }
    }

    /// Puts the name of a part into the errors that it causes.
    pub fn blame(&self, index: usize) -> impl Fn(Error) -> Error {
        move |error| match error {
            Error::File(FileError::Io(cause)) if cause.kind() == ErrorKind::NotFound => {
                let cause = "this part is missing; put it back, or open the dataset again if it \
                             was written meanwhile";
                Error::dataset(&self.path_of(index), cause)
            }
            Error::File(FileError::Io(cause)) => Error::Io { path: self.path_of(index), cause },
            Error::File(FileError::NotBigc | FileError::Manifest) => {
                Error::dataset(&self.path_of(index), "this part is damaged; get a fresh copy")
            }
            Error::File(cause) => Error::dataset(&self.path_of(index), cause),
            other => other,
        }
    }

    fn path_of(&self, index: usize) -> PathBuf {
        self.folder.join(self.manifest.parts[index].file_name())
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

/// `None` if the folder has none.
pub fn read_manifest(folder: &Path) -> Result<Option<Manifest>> {
    let path = folder.join(Manifest::FILE_NAME);
    if !path.is_file() {
        return Ok(None);
    }
    let bytes = fs::read(&path).map_err(Error::io(&path))?;
    Manifest::from_bytes(&bytes).map(Some).map_err(|cause| match cause {
        Error::File(FileError::NotBigc) => Error::dataset(&path, "it is damaged; get a fresh copy"),
        cause => Error::dataset(&path, cause),
    })
}

/// A manifest's path stands for its folder.
fn folder_of(path: &Path) -> &Path {
    match path.parent().filter(|_| path.ends_with(Manifest::FILE_NAME) && !path.is_dir()) {
        Some(parent) if parent.as_os_str().is_empty() => Path::new("."),
        Some(parent) => parent,
        None => path,
    }
}
