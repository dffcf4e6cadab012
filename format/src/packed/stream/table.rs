//! A table says how the numbers of a group are cut into a bin and raw bits.

use crate::Result;
use crate::container::{Fields, put_varint};
use crate::error::ensure;
use crate::packed::BROKEN;

/// The most tables of a stream, and the most bins of a table.
pub const TABLES: usize = 16;
pub const BINS: usize = 16;
/// Sixteen numbers then fit one load of 64 bytes, wherever in a byte they start.
pub const MOST_WIDTH: u32 = 31;

/// Bin `b` holds the `2^widths[b]` numbers from `bases[b]` on. The default table holds only 0.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Table {
    pub bases: [u32; BINS],
    pub widths: [u8; BINS],
    /// The lowest byte of each base, then the second, and so on. Only a reader sets them.
    pub base_bytes: [[u8; BINS]; 4],
    /// The bits of a bin's number, so there are `2^bin_bits` bins.
    pub bin_bits: u32,
    /// Whether the raw bits of any number lie within four bytes. Only a reader sets it.
    pub is_narrow: bool,
}

impl Table {
    /// The field, with its bound in sight of the compiler, which then drops most checks of indexes.
    #[inline(always)]
    pub fn bin_bits(&self) -> usize {
        self.bin_bits.min(BINS.ilog2()) as usize
    }

    fn bins(&self) -> impl Iterator<Item = (u32, u8)> {
        self.bases.into_iter().zip(self.widths).take(1 << self.bin_bits)
    }

    /// No number of this table is larger, before it wraps around.
    pub fn largest(&self) -> u64 {
        self.bins().map(|(base, width)| u64::from(base) + (1 << width) - 1).max().unwrap_or(0)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.push(self.bin_bits as u8);
        let mut previous = 0;
        for (base, width) in self.bins() {
            put_varint(out, (base - previous).into());
            out.push(width);
            previous = base;
        }
    }

    pub fn read(fields: &mut Fields) -> Result<Self> {
        let mut table = Self { bin_bits: fields.byte()?.into(), ..Self::default() };
        ensure(table.bin_bits <= BINS.ilog2(), BROKEN)?;
        let mut base = 0u64;
        for bin in 0..1 << table.bin_bits {
            base = base.saturating_add(fields.varint()?);
            let width = fields.byte()?;
            ensure(base <= u32::MAX.into() && u32::from(width) <= MOST_WIDTH, BROKEN)?;
            (table.bases[bin], table.widths[bin]) = (base as u32, width);
        }
        table.is_narrow = table.widths.iter().all(|&width| width <= 25);
        Ok(table.raised(0))
    }

    /// The table whose numbers are larger by `step`, with its `base_bytes` set.
    pub fn raised(self, step: u32) -> Self {
        let bases = self.bases.map(|base| base.wrapping_add(step));
        let base_bytes = std::array::from_fn(|byte| bases.map(|base| base.to_le_bytes()[byte]));
        Self { bases, base_bytes, ..self }
    }
}
