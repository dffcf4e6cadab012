//! The byte-aligned fields that sections are made of.

use std::ops::Range;

use super::Body;
use crate::error::ensure;
use crate::{Error, Result};

/// Appends `value` seven bits a byte, lowest first; a set top bit says that more follow.
pub fn put_varint(out: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// Takes a varint off the front of `bytes`, if it is whole and fits 64 bits.
pub fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0u128;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return value.try_into().ok();
        }
    }
    None
}

/// Appends the length of `blob`, then `blob`.
pub fn put_blob(out: &mut Vec<u8>, blob: &[u8]) {
    put_varint(out, blob.len() as u64);
    out.extend_from_slice(blob);
}

/// A cursor over the fields of one section.
pub struct Fields<'a> {
    pub body: Body<'a>,
    rest: Range<usize>,
}

impl<'a> Fields<'a> {
    pub(super) fn new(body: Body<'a>, place: Range<usize>) -> Self {
        Self { body, rest: place }
    }

    /// Passes over `length` bytes without touching them, and says where they lie.
    pub fn skip(&mut self, length: u64) -> Result<Range<usize>> {
        ensure(length <= self.rest.len() as u64, "a field runs past its section")?;
        let start = self.rest.start;
        self.rest.start += length as usize;
        Ok(start..self.rest.start)
    }

    /// Where the unread bytes lie.
    pub fn rest(&self) -> Range<usize> {
        self.rest.clone()
    }

    pub fn bytes(&mut self, length: u64) -> Result<&'a [u8]> {
        let place = self.skip(length)?;
        self.body.bytes(place)
    }

    /// All the unread bytes.
    pub fn all(mut self) -> Result<&'a [u8]> {
        self.bytes(self.rest.len() as u64)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.bytes(1)?[0])
    }

    pub fn varint(&mut self) -> Result<u64> {
        let longest = self.body.bytes(self.rest.start..self.rest.end.min(self.rest.start + 10))?;
        let mut after = longest;
        let value =
            take_varint(&mut after).ok_or(Error::Damaged("a number is cut short or too long"))?;
        self.rest.start += longest.len() - after.len();
        Ok(value)
    }

    pub fn flag(&mut self) -> Result<bool> {
        let byte = self.byte()?;
        ensure(byte <= 1, "a flag is neither 0 nor 1").map(|()| byte == 1)
    }

    /// Passes over a blob without touching its bytes, and says where they lie.
    pub fn skip_blob(&mut self) -> Result<Range<usize>> {
        let length = self.varint()?;
        self.skip(length)
    }

    /// A cursor over the next blob.
    pub fn blob_fields(&mut self) -> Result<Self> {
        Ok(Self::new(self.body, self.skip_blob()?))
    }

    pub fn blob(&mut self) -> Result<&'a [u8]> {
        let place = self.skip_blob()?;
        self.body.bytes(place)
    }

    pub fn text(&mut self) -> Result<&'a str> {
        str::from_utf8(self.blob()?).map_err(|_| Error::Damaged("a text is not UTF-8"))
    }
}
