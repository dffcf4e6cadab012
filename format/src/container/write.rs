//! Puts finished sections into a file.

use std::borrow::Cow;

use byteorder::{ByteOrder, LittleEndian};

use super::Container;
use super::layout::{
    CHECKSUM_BYTES, Counts, FIXED_HEADER_BYTES, ITEMS_PER_BYTE, MAGIC, PAGE_BYTES, Section,
    TABLE_ENTRY_BYTES, VERSION,
};

/// The file that holds `sections` in the given order, and stands for `cells` values.
pub fn write_container(
    counts: Counts,
    cells: u64,
    mut sections: Vec<(Section, Vec<u8>)>,
) -> Vec<u8> {
    let body_bytes: usize = sections.iter().map(|(_, bytes)| bytes.len()).sum();
    let least_bytes = counts.items().max(cells).div_ceil(ITEMS_PER_BYTE) as usize;
    let missing = least_bytes.saturating_sub(body_bytes + FIXED_HEADER_BYTES);
    if missing > 0 {
        sections.push((Section::Padding, vec![0; missing]));
    }
    assemble(counts, sections.into_iter().map(|(own, bytes)| (own.kind(), bytes.into())).collect())
}

/// `file`, which has just been written, with more `sections` at its end.
pub fn with_sections(file: Vec<u8>, sections: Vec<(Section, Vec<u8>)>) -> Vec<u8> {
    if sections.is_empty() {
        return file;
    }
    let file = Container::new(Box::new(file)).expect("it has just been written");
    let body = &(*file.bytes).as_ref()[file.body.clone()];
    let old = file.sections.iter().map(|(kind, place)| (*kind, body[place.clone()].into()));
    let new = sections.into_iter().map(|(section, bytes)| (section.kind(), bytes.into()));
    assemble(file.counts, old.chain(new).collect())
}

fn assemble(counts: Counts, sections: Vec<(u16, Cow<[u8]>)>) -> Vec<u8> {
    let body_bytes: usize = sections.iter().map(|(_, bytes)| bytes.len()).sum();
    let mut file = vec![0; FIXED_HEADER_BYTES + sections.len() * TABLE_ENTRY_BYTES];
    file[..8].copy_from_slice(&MAGIC);
    LittleEndian::write_u16_into(&[VERSION, sections.len() as u16], &mut file[8..12]);
    LittleEndian::write_u32_into(&counts.vertices, &mut file[12..20]);
    LittleEndian::write_u64(&mut file[20..], counts.edges);
    let table = file[FIXED_HEADER_BYTES..].chunks_exact_mut(TABLE_ENTRY_BYTES);
    for (entry, (kind, bytes)) in table.zip(&sections) {
        LittleEndian::write_u16(entry, *kind);
        LittleEndian::write_u64(&mut entry[2..], bytes.len() as u64);
    }
    file.extend(checksum(&file));

    let body_start = file.len();
    file.reserve_exact(body_bytes + body_bytes.div_ceil(PAGE_BYTES) * CHECKSUM_BYTES);
    sections.into_iter().for_each(|(_, bytes)| file.extend_from_slice(&bytes));
    let checksums: Vec<u8> = file[body_start..].chunks(PAGE_BYTES).flat_map(checksum).collect();
    file.extend(checksums);
    file
}

fn checksum(bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    crc32fast::hash(bytes).to_le_bytes()
}
