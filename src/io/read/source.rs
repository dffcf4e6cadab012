//! A stream of bytes whose start can be looked at.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use bigc_format::Reader;

use super::Reading;
use super::unpacking::decoder;
use crate::error::Fault;
use crate::io::Compression;

/// Enough for the header of a tar archive.
const HEAD_BYTES: u64 = 512;
/// Layers of compression and archives. A bound stops an archive that holds itself.
const MAX_LAYERS: u8 = 6;

pub struct Source<'a> {
    pub name: PathBuf,
    pub head: Vec<u8>,
    /// All the bytes, the head included.
    pub stream: Box<dyn Read + 'a>,
    /// The same bytes, if they are a plain file.
    file: Option<File>,
    pub layers: u8,
    /// Whether `name` is where it lies, so that other files can lie beside it.
    pub is_on_disk: bool,
}

impl<'a> Source<'a> {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path)?;
        let seekable = file.metadata()?.is_file().then(|| file.try_clone()).transpose()?;
        Ok(Self { is_on_disk: seekable.is_some(), file: seekable, ..Self::new(file, path)? })
    }

    pub fn new(mut stream: impl Read + 'a, name: &Path) -> Result<Self, Fault> {
        let mut head = Vec::new();
        stream.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        let stream = Box::new(Cursor::new(head.clone()).chain(stream));
        Ok(Self { name: name.to_owned(), head, stream, file: None, layers: 0, is_on_disk: false })
    }

    /// The content of a source that was itself under `layers` layers.
    pub fn inside(layers: u8, stream: impl Read + 'a, name: &Path) -> Result<Self, Fault> {
        if layers == MAX_LAYERS {
            return Err(Fault::new("it is packed too many times over; unpack it first"));
        }
        Ok(Self { layers: layers + 1, ..Self::new(stream, name)? })
    }

    /// Takes off all compression.
    pub fn decompressed(self, reading: &mut Reading) -> Result<Self, Fault> {
        let Some(compression) = Compression::from_magic(&self.head) else {
            if self.head.is_empty()
                && self.layers == 0
                && Compression::from_name(&self.name).is_some()
            {
                return Err(Fault::damaged("it is empty"));
            }
            return Ok(self);
        };
        let limit = reading.budget().map_or(u64::MAX, |budget| budget.room() / 2);
        let (stream, dictionary) = decoder(compression, &self.head, self.stream, limit)?;
        reading.dictionary_bytes = reading.dictionary_bytes.max(dictionary);
        Self { is_on_disk: self.is_on_disk, ..Self::inside(self.layers, stream, &self.name)? }
            .decompressed(reading)
    }

    pub fn is_tar(&self) -> bool {
        matches!(self.head.get(257..265), Some(b"ustar\x0000" | b"ustar  \0"))
    }

    pub fn is_zip(&self) -> bool {
        self.head.starts_with(b"PK\x03\x04") || self.head.starts_with(b"PK\x05\x06\0")
    }

    /// Whether it is the file `name`, and not packed.
    pub fn is_plain_file(&self) -> bool {
        self.file.is_some()
    }

    pub fn is_bigc(&self) -> bool {
        !matches!(Reader::from_bytes(self.head.clone()), Err(bigc_format::Error::NotBigc))
    }

    /// For formats that are read from the end. A stream goes into a nameless temporary file.
    pub fn into_file(mut self, reading: &Reading) -> Result<File, Fault> {
        let mut file = match self.file {
            Some(file) => file,
            None => {
                let mut file = reading.temporary_file()?;
                io::copy(&mut self.stream, &mut file)?;
                file
            }
        };
        file.rewind()?;
        Ok(file)
    }
}
