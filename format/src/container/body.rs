//! Access to the body that checks each page's checksum the first time the page is touched.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use byteorder::{ByteOrder, LittleEndian};

use super::Container;
use super::layout::{CHECKSUM_BYTES, PAGE_BYTES};
use crate::Result;
use crate::bits::{BitReader, WINDOW_BITS, window};
use crate::error::ensure;

/// All sections, one after the other. Every place in a file is counted from the body's start.
#[derive(Clone, Copy)]
pub struct Body<'a> {
    bytes: &'a [u8],
    checked_pages: &'a [AtomicBool],
    file: &'a Container,
}

impl<'a> Body<'a> {
    #[inline]
    pub(super) fn new(file: &'a Container) -> Self {
        let bytes = &(*file.bytes).as_ref()[file.body.clone()];
        Self { bytes, checked_pages: &file.checked_pages, file }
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
            if !self.checked_pages[page].load(Ordering::Acquire) {
                self.check_pages(page..place.end.div_ceil(PAGE_BYTES))?;
                break;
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

    /// This is also where a file that is not all there yet gets its pages.
    #[cold]
    fn check_pages(&self, pages: Range<usize>) -> Result<()> {
        let Container { bytes, body, load, .. } = self.file;
        let start_of = |page: usize| body.end.min(body.start + page * PAGE_BYTES);
        if let Some(load) = load {
            load(start_of(pages.start)..start_of(pages.end))?;
        }
        let bytes = (**bytes).as_ref();
        for page in pages.filter(|&page| !self.checked_pages[page].load(Ordering::Acquire)) {
            let checksum = crc32fast::hash(&bytes[start_of(page)..start_of(page + 1)]);
            let expected = LittleEndian::read_u32(&bytes[body.end + page * CHECKSUM_BYTES..]);
            ensure(checksum == expected, "a page fails its checksum")?;
            self.checked_pages[page].store(true, Ordering::Release);
        }
        Ok(())
    }
}
