//! A place in a file that several streams read in turns.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

/// A clone has a place and a buffer of its own.
pub struct FileCursor<'f>(BufReader<Place<'f>>);

#[derive(Clone, Copy)]
struct Place<'f> {
    file: &'f File,
    offset: u64,
}

impl<'f> FileCursor<'f> {
    pub fn new(file: &'f File) -> Self {
        Self(BufReader::new(Place { file, offset: 0 }))
    }
}

impl Clone for FileCursor<'_> {
    fn clone(&self) -> Self {
        let place = *self.0.get_ref();
        Self(BufReader::new(Place { offset: place.offset - self.0.buffer().len() as u64, ..place }))
    }
}

impl Read for FileCursor<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes)
    }
}

impl Seek for FileCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl Read for Place<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.offset))?;
        self.file.read(bytes).inspect(|&count| self.offset += count as u64)
    }
}

impl Seek for Place<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(SeekFrom::Start(self.offset))?;
        self.file.seek(to).inspect(|&offset| self.offset = offset)
    }
}
