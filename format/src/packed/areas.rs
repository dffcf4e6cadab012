//! The three areas of a packed section or column. Its small fields come first, then its indexes,
//! then its chunks. So opening it touches one page, and its first pages locate every chunk.

use crate::Result;
use crate::container::{Fields, put_blob};

#[derive(Default)]
pub struct Areas<T = Vec<u8>> {
    pub head: T,
    pub index: T,
    pub data: T,
}

impl Areas {
    pub fn into_bytes(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        put_blob(&mut bytes, &self.head);
        put_blob(&mut bytes, &self.index);
        bytes.extend(self.data);
        bytes
    }
}

/// A cursor in each area.
pub type AreaFields<'a> = Areas<Fields<'a>>;

impl<'a> AreaFields<'a> {
    pub fn open(mut fields: Fields<'a>) -> Result<Self> {
        Ok(Self { head: fields.blob_fields()?, index: fields.blob_fields()?, data: fields })
    }
}
