//! Decodes one chunk. It holds the index of each group's table, then the bin of each number, then
//! the raw bits of each.

use fearless_simd::Level;

use super::table::{BINS, TABLES, Table};
use super::{CHUNK, GROUP};
use crate::bits::unfold_sign;

/// The longest chunk, and the furthest that a vector load reaches past it.
pub const WINDOW: usize = 704;
/// The bytes that name a chunk's tables.
const BINS_START: usize = 2;

/// What is made of a stream's numbers as they are decoded. Sums wrap around.
#[derive(Clone, Copy, PartialEq)]
pub enum Sums {
    /// They stay as they are.
    None,
    /// Each is added to the sum so far.
    Running,
    /// The same, once the sign is unfolded from its lowest bit.
    Signed,
}

/// What to make of a chunk.
#[derive(Clone, Copy)]
pub struct Request {
    pub sums: Sums,
    /// What the sums go on from.
    pub sum: u32,
    /// The groups at its start that are not wanted. They add nothing to the sums.
    pub skipped: usize,
}

/// A chunk's bytes with whatever follows them, and its tables.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub window: &'a [u8; WINDOW],
    pub tables: [&'a Table; CHUNK / GROUP],
}

/// The byte at which each group's bins start in a chunk with these tables, then that of the raw bits.
#[inline(always)]
pub fn bin_starts(tables: &[&Table; CHUNK / GROUP]) -> [usize; CHUNK / GROUP + 1] {
    let mut starts = [BINS_START; CHUNK / GROUP + 1];
    for (group, table) in tables.iter().enumerate() {
        starts[group + 1] = starts[group] + GROUP / 8 * table.bin_bits();
    }
    starts
}

impl<'a> Chunk<'a> {
    #[inline(always)]
    pub fn new(window: &'a [u8; WINDOW], tables: &'a [Table; TABLES]) -> Self {
        let choices = usize::from(u16::from_le_bytes([window[0], window[1]]));
        let table = |group: usize| &tables[(choices >> (4 * group)) % TABLES];
        Self { window, tables: [table(0), table(1), table(2), table(3)] }
    }

    /// The `N` bytes from `start` on.
    #[inline(always)]
    pub fn bytes<const N: usize>(&self, start: usize) -> &'a [u8; N] {
        self.window[start..start + N].try_into().expect("the range is that long")
    }
}

/// Decodes as many groups of the chunk in `window` as `out` holds. Returns the bytes this took.
#[inline(always)]
pub fn unpack(
    level: Level,
    window: &[u8; WINDOW],
    tables: &[Table; TABLES],
    request: Request,
    out: &mut [[u32; GROUP]],
) -> usize {
    let bits = match level {
        #[cfg(target_arch = "x86_64")]
        Level::Avx512(simd) => super::avx512::unpack(simd, window, tables, request, out),
        #[cfg(target_arch = "x86_64")]
        Level::Avx2(simd) => super::avx2::unpack(simd, window, tables, request, out),
        _ => unpack_plainly(Chunk::new(window, tables), request, out),
    };
    bits.div_ceil(8)
}

/// Returns the position of the first bit that it has not read.
fn unpack_plainly(chunk: Chunk, request: Request, out: &mut [[u32; GROUP]]) -> usize {
    let Request { sums, mut sum, skipped } = request;
    let (mut bins_at, mut position) = (BINS_START, 8 * bin_starts(&chunk.tables)[CHUNK / GROUP]);
    for (index, (group, table)) in out.iter_mut().zip(chunk.tables).enumerate() {
        for eight in group.as_chunks_mut::<8>().0 {
            let mut bins = u32::from_le_bytes(*chunk.bytes(bins_at));
            bins_at += table.bin_bits as usize;
            for number in eight {
                let bin = (bins & ((1 << table.bin_bits) - 1)) as usize % BINS;
                let raw = u64::from_le_bytes(*chunk.bytes(position / 8)) >> (position % 8);
                *number =
                    table.bases[bin].wrapping_add(raw as u32 & ((1 << table.widths[bin]) - 1));
                bins >>= table.bin_bits;
                position += usize::from(table.widths[bin]);
            }
        }
        if sums == Sums::Signed {
            group.iter_mut().for_each(|number| *number = unfold_sign(*number));
        }
        if sums != Sums::None && index >= skipped {
            for number in group {
                sum = sum.wrapping_add(*number);
                *number = sum;
            }
        }
    }
    position
}
