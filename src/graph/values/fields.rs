//! Collects the value fields of a text from any number of threads. Their types are told afterwards,
//! from the distinct spellings.

use std::sync::Mutex;

use bigc_format::raw::NameTable;
use bigc_format::{Field, Name, ValueType};

use super::ValueColumn;
use super::infer::typed_column;
use crate::error::{Fault, excerpt};
use crate::graph::keys::{Interner, Key};
use crate::graph::names::spelled_out;
use crate::graph::ranks::rank;

const MAX_FIELD_BYTES: usize = 16 << 20;
/// Short fields such as `4.0` recur so often that threads would queue for them at the interner.
const RECENT_FIELDS: usize = 256;

#[derive(Default)]
pub struct Fields {
    interners: Vec<Interner>,
    /// Each sink's keys for each column, with its place in the input.
    pieces: Mutex<Vec<(u64, Vec<Vec<u32>>)>>,
}

impl Fields {
    pub fn new(columns: usize) -> Self {
        Self { interners: (0..columns).map(|_| Interner::default()).collect(), ..Self::default() }
    }

    pub fn count(&self) -> usize {
        self.interners.len()
    }

    /// For each column, the number of distinct fields that are no small integers, and their bytes.
    pub fn sizes(&self) -> impl Iterator<Item = (u64, u64)> {
        self.interners.iter().map(Interner::size)
    }

    /// The columns, one for each of `names`, with their records in the order of the input.
    pub fn into_columns(self, names: Vec<String>) -> Result<Vec<ValueColumn>, Fault> {
        let column = |(name, spelled): (String, Result<(NameTable, _), Fault>)| {
            spelled.map(|(spellings, cells)| typed_column(name, &spellings, cells))
        };
        names.into_iter().zip(self.into_spellings()).map(column).collect()
    }

    /// The same as nameless columns of text, for an input whose types are told later.
    pub fn into_texts(self) -> Result<Vec<ValueColumn>, Fault> {
        let column = |(spellings, cells): (NameTable, _)| {
            let spellings = (0..spellings.count()).map(|index| spellings.get(index));
            let field = Field::new("", ValueType::Text);
            ValueColumn::of_texts(field, &spelled_out(spellings), cells)
        };
        self.into_spellings().map(|spelled| spelled.map(column)).collect()
    }

    /// For each column, its distinct fields and which of them each record has.
    fn into_spellings(self) -> impl Iterator<Item = Result<(NameTable, Vec<u32>), Fault>> {
        let mut pieces = self.pieces.into_inner().unwrap();
        pieces.sort_by_key(|&(place, _)| place);
        self.interners.into_iter().enumerate().map(move |(index, interner)| {
            let mut own: Vec<Vec<u32>> =
                pieces.iter_mut().map(|(_, keys)| std::mem::take(&mut keys[index])).collect();
            let spellings = rank(own.iter_mut().map(Vec::as_mut_slice).collect(), interner)?;
            Ok((spellings, own.concat()))
        })
    }
}

/// One thread's fields.
#[derive(Default)]
pub struct FieldSink {
    keys: Vec<Vec<u32>>,
    /// For each column, a hash table of fields of up to seven bytes, packed with their length.
    recent: Vec<Vec<(u64, Key)>>,
}

impl FieldSink {
    pub fn new(fields: &Fields) -> Self {
        let columns = fields.interners.len();
        Self { keys: vec![Vec::new(); columns], recent: vec![Vec::new(); columns] }
    }

    #[inline]
    pub fn push(&mut self, fields: &Fields, column: usize, text: &str) -> Result<(), Fault> {
        let key = match Name::from(text) {
            Name::Unsigned(id) if let Some(key) = Key::of_id(id) => key,
            _ => self.intern(fields, column, text)?,
        };
        self.keys[column].push(key.0);
        Ok(())
    }

    fn intern(&mut self, fields: &Fields, column: usize, text: &str) -> Result<Key, Fault> {
        let interned = || check_length(text).and_then(|()| fields.interners[column].key(text));
        if text.len() > 7 {
            return interned();
        }
        let packed = text.bytes().fold(1, |packed, byte| packed << 8 | u64::from(byte));
        let recent = &mut self.recent[column];
        recent.resize(RECENT_FIELDS, Default::default());
        let slot = &mut recent
            [(packed.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 56) as usize % RECENT_FIELDS];
        if slot.0 != packed {
            *slot = (packed, interned()?);
        }
        Ok(slot.1)
    }

    pub fn hand_over(self, fields: &Fields, place: u64) {
        if !self.keys.is_empty() {
            fields.pieces.lock().unwrap().push((place, self.keys));
        }
    }
}

pub fn check_length(text: &str) -> Result<(), Fault> {
    match text.len() > MAX_FIELD_BYTES {
        true => Err(Fault::new(format!(
            "the value {} is past the limit of {} MiB; leave its column out",
            excerpt(text),
            MAX_FIELD_BYTES >> 20
        ))),
        false => Ok(()),
    }
}

/// The column of these fields, with its type told as for any text.
pub fn column_of_fields<'a>(
    name: String,
    mut texts: impl Iterator<Item = &'a str>,
) -> Result<ValueColumn, Fault> {
    let fields = Fields::new(1);
    let mut sink = FieldSink::new(&fields);
    texts.try_for_each(|text| sink.push(&fields, 0, text))?;
    sink.hand_over(&fields, 0);
    Ok(fields.into_columns(vec![name])?.remove(0))
}
