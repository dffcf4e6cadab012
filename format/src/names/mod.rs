//! A names section: the sorted names of one side, in blocks that are decoded on first use.

mod ids;
mod table;
mod text;

use std::sync::Arc;

use self::ids::Ids;
use self::table::OUT_OF_ORDER;
pub use self::table::{Name, NameTable, TextNames};
pub use self::text::Texts;
use crate::container::{Body, Container, Fields, put_varint};
use crate::error::ensure;
use crate::{Error, Result};

const RANGE: u8 = 1;
const UNSIGNED: u8 = 2;
const SIGNED: u8 = 3;
const DEFLATED_TEXT: u8 = 4;
const MODELLED_TEXT: u8 = 5;
/// Flipping the sign bit maps signed ids to unsigned ones in the same order.
const SIGN: u64 = 1 << 63;

pub fn names_section(table: &NameTable) -> Vec<u8> {
    let mut section = Vec::new();
    match table {
        NameTable::Range { first, .. } => {
            section.push(RANGE);
            put_varint(&mut section, *first);
        }
        NameTable::Unsigned(ids) => {
            section.push(UNSIGNED);
            ids::put_ids(&mut section, ids);
        }
        NameTable::Signed(ids) => {
            section.push(SIGNED);
            ids::put_ids(&mut section, &ids.iter().map(|&id| id as u64 ^ SIGN).collect::<Vec<_>>());
        }
        NameTable::Text(names) => text::put_texts(&mut section, names),
    }
    section
}

/// The names of one side of an open file.
pub enum Names {
    Range {
        first: u64,
        count: u32,
    },
    Unsigned(Ids),
    Signed(Ids),
    /// Shared with an order that follows from them.
    Text(Arc<Texts>),
}

impl Names {
    /// A side without a names section is named by its vertex numbers.
    pub fn open(fields: Option<Fields>, count: u32) -> Result<Self> {
        let Some(mut fields) = fields else { return Ok(Self::Range { first: 0, count }) };
        match fields.byte()? {
            RANGE => {
                let first = fields.varint()?;
                ensure(first.checked_add(count.saturating_sub(1).into()).is_some(), OUT_OF_ORDER)?;
                Ok(Self::Range { first, count })
            }
            UNSIGNED => Ids::open(fields, count).map(Self::Unsigned),
            SIGNED => Ids::open(fields, count).map(Self::Signed),
            kind @ (DEFLATED_TEXT | MODELLED_TEXT) => {
                Texts::open(kind, fields, count).map(Arc::new).map(Self::Text)
            }
            kind => Err(Error::Unsupported(format!("names of kind {kind}"))),
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Range { .. } => "range",
            Self::Unsigned(_) => "unsigned",
            Self::Signed(_) => "signed",
            Self::Text(_) => "text",
        }
    }

    #[inline(always)]
    pub fn get(&self, file: &Container, vertex: u32) -> Result<Name<'_>> {
        Ok(match self {
            Self::Range { first, .. } => Name::Unsigned(first + u64::from(vertex)),
            Self::Unsigned(ids) => Name::Unsigned(ids.get(file, vertex)?),
            Self::Signed(ids) => Name::Signed((ids.get(file, vertex)? ^ SIGN) as i64),
            Self::Text(texts) => Name::Text(texts.get(file.body(), vertex)?),
        })
    }

    pub fn find(&self, body: Body, name: Name) -> Result<Option<u32>> {
        let number = || name.number();
        let unsigned = || u64::try_from(number()?).ok();
        match self {
            Self::Range { first, count } => {
                let vertex = unsigned().and_then(|id| u32::try_from(id.checked_sub(*first)?).ok());
                Ok(vertex.filter(|vertex| vertex < count))
            }
            Self::Unsigned(ids) => unsigned().map_or(Ok(None), |id| ids.find(body, id)),
            Self::Signed(ids) => {
                let signed = number().and_then(|id| i64::try_from(id).ok());
                signed.map_or(Ok(None), |id| ids.find(body, id as u64 ^ SIGN))
            }
            Self::Text(texts) => texts.find(body, &name.to_string()),
        }
    }

    /// Decodes and checks every name.
    pub fn table(&self, body: Body) -> Result<NameTable> {
        Ok(match *self {
            Self::Range { first, count } => NameTable::Range { first, count },
            Self::Unsigned(ref ids) => NameTable::Unsigned(ids.all(body)?),
            Self::Signed(ref ids) => {
                NameTable::Signed(ids.all(body)?.into_iter().map(|id| (id ^ SIGN) as i64).collect())
            }
            Self::Text(ref texts) => NameTable::Text(texts.all(body)?),
        })
    }
}
