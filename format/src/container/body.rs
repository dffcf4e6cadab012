//! Access to the body that checks each page's checksum the first time the page is touched.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use byteorder::{ByteOrder, LittleEndian};

use super::layout::{CHECKSUM_BYTES, PAGE_BYTES};
use crate::Result;
use crate::bits::{BitReader, WINDOW_BITS, window};
use crate::error::ensure;

/// All sections, one after the other. Every place in a file is counted from the body's start.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    bytes: &'a [u8],
    checksums: &'a [u8],
    checked_pages: &'a [AtomicBool],
}

impl<'a> Body<'a> {
    pub(super) fn new(
        bytes: &'a [u8],
        checksums: &'a [u8],
        checked_pages: &'a [AtomicBool],
    ) -> Self {
        Self { bytes, checksums, checked_pages }
    }

    pub fn check_all(&self) -> Result<()> {
        self.bytes(0..self.bytes.len()).map(drop)
    }

    #[inline(always)]
    pub fn bytes(&self, place: Range<usize>) -> Result<&'a [u8]> {
        ensure(
            place.start <= place.end && place.end <= self.bytes.len(),
            "an offset is out of range",
        )?;
        for page in place.start / PAGE_BYTES..place.end.div_ceil(PAGE_BYTES) {
            if !self.checked_pages[page].load(Ordering::Relaxed) {
                self.check_page(page)?;
            }
        }
        Ok(&self.bytes[place])
    }

    /// The bytes at `place`, followed by the rest of the body, which is unchecked.
    #[inline(always)]
    pub fn bytes_and_rest(&self, place: Range<usize>) -> Result<&'a [u8]> {
        self.bytes(place.clone()).map(|_| &self.bytes[place.start..])
    }

    /// A reader of the bits at `place`. What it reads past their end is unchecked.
    #[inline(always)]
    pub fn bits(&self, place: Range<u64>) -> Result<BitReader<'a>> {
        self.bytes((place.start / 8) as usize..place.end.div_ceil(8) as usize)?;
        Ok(BitReader::new(self.bytes, place.start))
    }

    /// The `width` bits at bit `position`.
    #[inline(always)]
    pub fn number(&self, position: u64, width: u32) -> Result<u64> {
        let mut bits = self.bits(position..position + u64::from(width))?;
        Ok(match width {
            ..=WINDOW_BITS => window(self.bytes, position).unbounded_shr(u64::BITS - width),
            _ => bits.read(width),
        })
    }

    #[cold]
    fn check_page(&self, page: usize) -> Result<()> {
        let rest = &self.bytes[page * PAGE_BYTES..];
        let checksum = crc32fast::hash(&rest[..rest.len().min(PAGE_BYTES)]);
        let expected = LittleEndian::read_u32(&self.checksums[page * CHECKSUM_BYTES..]);
        ensure(checksum == expected, "a page fails its checksum")?;
        self.checked_pages[page].store(true, Ordering::Relaxed);
        Ok(())
    }
}
