//! Damages a file, or takes it apart and puts it together again with the right checksums.

use std::ops::Range;

pub const VERSION_AT: usize = 8;
const SECTION_COUNT_AT: usize = 10;
/// Where the counts of left vertices, right vertices and edges lie.
pub const COUNTS: [Range<usize>; 3] = [12..16, 16..20, 20..28];
pub const TABLE_AT: usize = 28;
pub const TABLE_ENTRY_BYTES: usize = 10;
pub const PAGE_BYTES: usize = 1 << 14;
const CHECKSUM_BYTES: usize = 4;

#[derive(Clone)]
pub struct Parts {
    pub header: [u8; TABLE_AT],
    /// The kind and the content of each section.
    pub sections: Vec<(u16, Vec<u8>)>,
}

impl Parts {
    /// Lengths that do not fit are mended: the last section gets what the others leave.
    pub fn of(file: &[u8]) -> Option<Self> {
        let body = body(file)?;
        let table = file[TABLE_AT..body.start - CHECKSUM_BYTES].as_chunks::<TABLE_ENTRY_BYTES>().0;
        let (mut rest, mut sections) = (&file[body], Vec::new());
        for &[low, high, length @ ..] in table {
            let length = u64::from_le_bytes(length).min(rest.len() as u64) as usize;
            sections.push((u16::from_le_bytes([low, high]), rest.split_off(..length)?.to_vec()));
        }
        sections.last_mut()?.1.extend(rest);
        Some(Self { header: *file.first_chunk()?, sections })
    }

    pub fn file(&self) -> Vec<u8> {
        let mut file = self.header.to_vec();
        file[SECTION_COUNT_AT..][..2].copy_from_slice(&(self.sections.len() as u16).to_le_bytes());
        for (kind, content) in &self.sections {
            file.extend(kind.to_le_bytes());
            file.extend((content.len() as u64).to_le_bytes());
        }
        let body = Vec::from_iter(self.sections.iter().map(|(_, content)| &content[..])).concat();
        let checksums = vec![0; body.len().div_ceil(PAGE_BYTES) * CHECKSUM_BYTES];
        sealed([file, vec![0; CHECKSUM_BYTES], body, checksums].concat())
    }
}

/// Where the sections lie, going by their number and the length of the file.
pub fn body(file: &[u8]) -> Option<Range<usize>> {
    let sections = u16::from_le_bytes(*file.get(SECTION_COUNT_AT..)?.first_chunk()?);
    let start = TABLE_AT + usize::from(sections) * TABLE_ENTRY_BYTES + CHECKSUM_BYTES;
    let pages = file.len().checked_sub(start)?.div_ceil(PAGE_BYTES + CHECKSUM_BYTES);
    Some(start..file.len() - pages * CHECKSUM_BYTES).filter(|body| body.start <= body.end)
}

/// The file with all checksums recomputed, if it is long enough to have any.
pub fn sealed(mut file: Vec<u8>) -> Vec<u8> {
    let Some(body) = body(&file) else { return file };
    let checksum = |bytes: &[u8]| crc32fast::hash(bytes).to_le_bytes();
    let header = body.start - CHECKSUM_BYTES;
    let pages: Vec<u8> = file[body.clone()].chunks(PAGE_BYTES).flat_map(checksum).collect();
    file.splice(header..body.start, checksum(&file[..header]));
    file.splice(body.end.., pages);
    file
}

pub fn flipped(file: &[u8], bit: usize) -> Vec<u8> {
    let mut file = file.to_vec();
    file[bit / 8] ^= 1 << (bit % 8);
    file
}

pub fn cuts_and_flips(file: &[u8]) -> impl Iterator<Item = Vec<u8>> + Send {
    let cuts = (0..file.len()).map(|length| file[..length].to_vec());
    cuts.chain((0..8 * file.len()).map(|bit| flipped(file, bit)))
}

/// Every cut and flipped bit, and every cut of a section, with the file's checksums recomputed.
pub fn forgeries(file: &[u8]) -> Vec<Vec<u8>> {
    let mut forgeries = Vec::from_iter(cuts_and_flips(file).map(sealed));
    let whole = Parts::of(file).unwrap();
    for (index, (_, content)) in whole.sections.iter().enumerate() {
        forgeries.extend((0..content.len()).map(|length| {
            let mut cut = whole.clone();
            cut.sections[index].1.truncate(length);
            cut.file()
        }));
    }
    forgeries.retain(|forged| forged != file);
    forgeries
}
