//! The outer layout of a file: header, section table, body and page checksums.

mod body;
mod fields;
mod layout;
mod write;

use std::ops::Range;
use std::sync::atomic::AtomicBool;

use byteorder::{ByteOrder, LittleEndian};

pub use self::body::Body;
pub use self::fields::{Fields, put_blob, put_varint, take_varint};
use self::layout::{
    CHECKSUM_BYTES, FIXED_HEADER_BYTES, ITEMS_PER_BYTE, MAGIC, PAGE_BYTES, TABLE_ENTRY_BYTES,
};
pub use self::layout::{Counts, Section, VERSION};
pub use self::write::{with_sections, write_container};
use crate::error::ensure;
use crate::{Error, Result};

/// Each section's kind and its place in the body, in file order.
type Sections = Vec<(u16, Range<usize>)>;

/// Fills in some bytes of a file.
pub type Load = Box<dyn Fn(Range<usize>) -> std::io::Result<()> + Send + Sync>;

/// A file whose header has been checked. Its body is checked page by page as it is read.
pub struct Container {
    bytes: Box<dyn AsRef<[u8]> + Send + Sync>,
    pub counts: Counts,
    sections: Sections,
    body: Range<usize>,
    checked_pages: Vec<AtomicBool>,
    /// For a file that has only its header and its checksums at first.
    pub load: Option<Load>,
}

impl Container {
    pub fn new(bytes: Box<dyn AsRef<[u8]> + Send + Sync>) -> Result<Self> {
        let file = (*bytes).as_ref();
        let header = checked_header(file)?;
        let vertices = [12, 16].map(|at| LittleEndian::read_u32(&header[at..]));
        let counts = Counts { vertices, edges: LittleEndian::read_u64(&header[20..]) };
        let (sections, body) = sections_and_body(header, file.len())?;
        let pages = body.len().div_ceil(PAGE_BYTES);
        let length = body.end + pages * CHECKSUM_BYTES;
        ensure(file.len() >= length, CUT_SHORT)?;
        ensure(file.len() == length, "bytes follow its end")?;
        let pairs = u64::from(vertices[0]) * u64::from(vertices[1]);
        ensure(counts.edges <= pairs, "it has more edges than pairs of vertices")?;
        let checked_pages = (0..pages).map(|_| AtomicBool::new(false)).collect();
        let file = Self { bytes, counts, sections, body, checked_pages, load: None };
        file.check_items(counts.items()).map(|()| file)
    }

    /// Checks that the file is long enough to stand for this many items.
    pub fn check_items(&self, items: u64) -> Result<()> {
        let least_bytes = items.div_ceil(ITEMS_PER_BYTE);
        ensure(least_bytes <= self.file_bytes() as u64, "its counts are too large for its size")?;
        // On a 32-bit target, this keeps every count within a `usize`.
        match items > isize::MAX as u64 / 8 {
            true => Err(Error::Io(std::io::ErrorKind::OutOfMemory.into())),
            false => Ok(()),
        }
    }

    pub fn file_bytes(&self) -> usize {
        (*self.bytes).as_ref().len()
    }

    pub fn version(&self) -> u16 {
        LittleEndian::read_u16(&(*self.bytes).as_ref()[8..])
    }

    /// The header's checksum, and below it a checksum of the pages' checksums.
    pub fn digest(&self) -> u64 {
        let file = (*self.bytes).as_ref();
        let header = LittleEndian::read_u32(&file[self.body.start - CHECKSUM_BYTES..]);
        u64::from(header) << 32 | u64::from(crc32fast::hash(&file[self.body.end..]))
    }

    #[inline]
    pub fn body(&self) -> Body<'_> {
        Body::new(self)
    }

    /// Where `section` lies in the body, if the file has it.
    pub fn place(&self, section: Section) -> Option<Range<usize>> {
        let found = self.sections.iter().find(|(kind, _)| *kind == section.kind());
        found.map(|(_, place)| place.clone())
    }

    /// A cursor over `section`, if the file has it.
    pub fn fields(&self, section: Section) -> Option<Fields<'_>> {
        self.place(section).map(|place| self.fields_at(place))
    }

    /// A cursor over a part of a section.
    pub fn fields_at(&self, place: Range<usize>) -> Fields<'_> {
        Fields::new(self.body(), place)
    }
}

const CUT_SHORT: &str = "it is cut short";

/// The fixed header and the section table.
fn checked_header(file: &[u8]) -> Result<&[u8]> {
    if !file.starts_with(&MAGIC) {
        return Err(Error::NotBigc);
    }
    ensure(file.len() >= FIXED_HEADER_BYTES, CUT_SHORT)?;
    let version = LittleEndian::read_u16(&file[8..]);
    if version > VERSION {
        return Err(Error::Unsupported(format!("format version {version}")));
    }
    ensure(version > 0, "its format version is 0")?;
    let sections = usize::from(LittleEndian::read_u16(&file[10..]));
    let length = FIXED_HEADER_BYTES + sections * TABLE_ENTRY_BYTES;
    ensure(file.len() >= length + CHECKSUM_BYTES, CUT_SHORT)?;
    let (header, checksum) = file.split_at(length);
    ensure(
        crc32fast::hash(header) == LittleEndian::read_u32(checksum),
        "its header fails its checksum",
    )?;
    Ok(header)
}

/// Where the page checksums of the file that starts with `head` lie. They are its last bytes.
pub fn checksums_place(head: &[u8]) -> Result<Range<usize>> {
    let (_, body) = sections_and_body(checked_header(head)?, isize::MAX as usize)?;
    Ok(body.end..body.end + body.len().div_ceil(PAGE_BYTES) * CHECKSUM_BYTES)
}

/// Also where the body lies in the file.
fn sections_and_body(header: &[u8], file_bytes: usize) -> Result<(Sections, Range<usize>)> {
    let mut sections = Vec::new();
    let mut start = 0;
    for entry in header[FIXED_HEADER_BYTES..].chunks_exact(TABLE_ENTRY_BYTES) {
        let (kind, length) = (LittleEndian::read_u16(entry), LittleEndian::read_u64(&entry[2..]));
        if !Section::is_readable(kind) {
            return Err(Error::Unsupported(format!("a required section of kind {kind}")));
        }
        ensure(length <= (file_bytes - start) as u64, CUT_SHORT)?;
        sections.push((kind, start..start + length as usize));
        start += length as usize;
    }
    let mut kinds: Vec<u16> = sections.iter().map(|(kind, _)| *kind).collect();
    kinds.sort_unstable();
    ensure(kinds.is_sorted_by(|a, b| a < b), "a section appears twice")?;
    let body_start = header.len() + CHECKSUM_BYTES;
    Ok((sections, body_start..body_start + start))
}

#[cfg(test)]
impl Container {
    /// A file with `section` as its notes, for testing the structures that sections hold.
    pub fn holding(section: Vec<u8>) -> Self {
        let counts = Counts { vertices: [0, 0], edges: 0 };
        Self::new(Box::new(write_container(counts, 0, vec![(Section::Notes, section)]))).unwrap()
    }
}
