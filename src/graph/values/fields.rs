//! Collects the value fields of a text from any number of threads.
//!
//! They become *untyped* columns, since a type depends on the whole input. Such a column holds keys if
//! all its fields are plain integers, and otherwise texts, with a null for a field that holds nothing.

use std::sync::Mutex;

use bigc_format::raw::{Cell, Dictionary, Exception, NameTable, Notation};
use bigc_format::{Field, Name, ValueType};

use super::ValueColumn;
use crate::error::{Fault, excerpt};
use crate::graph::keys::{Interner, Key};
use crate::graph::number_of;
use crate::graph::ranks::rank;

const MAX_FIELD_BYTES: usize = 16 << 20;
/// Short fields such as `4.0` recur so often that threads would queue for them at the interner.
const RECENT_FIELDS: usize = 256;
/// The empty string stands for a null, so the empty text is interned with this before it. So is a text
/// that starts with it.
const ESCAPE: char = '\0';

#[derive(Default)]
pub struct Fields {
    interners: Vec<Interner>,
    /// Each sink's keys for each column, with its place in the input.
    pieces: Mutex<Vec<(u64, Vec<Vec<u32>>)>>,
}

impl Fields {
    pub fn new(columns: usize) -> Self {
        Self {
            interners: (0..columns).map(|_| Interner::one_of(columns)).collect(),
            ..Self::default()
        }
    }

    pub fn count(&self) -> usize {
        self.interners.len()
    }

    /// For each column, the number of distinct fields that are no small integers, and their bytes.
    pub fn sizes(&self) -> impl Iterator<Item = (u64, u64)> {
        self.interners.iter().map(Interner::size)
    }

    /// The untyped columns, with their records in the order of the input.
    pub fn into_columns(self) -> Result<Vec<ValueColumn>, Fault> {
        let mut pieces = self.pieces.into_inner().unwrap();
        pieces.sort_by_key(|&(place, _)| place);
        let column = |(index, interner): (usize, Interner)| {
            let mut own: Vec<Vec<u32>> =
                pieces.iter_mut().map(|(_, keys)| std::mem::take(&mut keys[index])).collect();
            let spellings = rank(own.iter_mut().map(Vec::as_mut_slice).collect(), interner)?;
            Ok(untyped_column(spellings, own.concat()))
        };
        self.interners.into_iter().enumerate().map(column).collect()
    }
}

/// The column whose record `r` is the field `spellings.get(cells[r])`.
fn untyped_column(spellings: NameTable, cells: Vec<u32>) -> ValueColumn {
    let field = Field::new("", ValueType::Text);
    let mut dictionary = Dictionary::default();
    match spellings {
        NameTable::Text(texts) if texts.iter().next().is_some_and(needs_escape) => {
            let null = Exception::default();
            let cell = |text| match text {
                "" => Cell::Exception(&null),
                _ => Cell::Text(text.strip_prefix(ESCAPE).unwrap_or(text)),
            };
            let found = Vec::from_iter(texts.iter().map(cell));
            return ValueColumn::new(field, Notation::default(), &found, cells);
        }
        NameTable::Text(texts) => dictionary.texts = texts,
        integers => {
            let numbers = (0..integers.count()).filter_map(|index| number_of(integers.get(index)));
            dictionary.keys = numbers.collect();
        }
    }
    ValueColumn { field, dictionary, cells }
}

/// An untyped column of one record.
pub fn single_field(text: Option<&str>) -> ValueColumn {
    let null = Exception::default();
    let cell = text.map_or(Cell::Exception(&null), Cell::Text);
    ValueColumn::new(Field::new("", ValueType::Text), Notation::default(), &[cell], vec![0])
}

fn needs_escape(text: &str) -> bool {
    text.is_empty() || text.starts_with(ESCAPE)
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

    /// Adds a field that was not in quotes. An empty one is a null.
    #[inline]
    pub fn push(&mut self, fields: &Fields, column: usize, text: &str) -> Result<(), Fault> {
        let key = match Name::from(text) {
            Name::Unsigned(id) if let Some(key) = Key::of_id(id) => key,
            _ => self.intern(fields, column, text)?,
        };
        self.keys[column].push(key.0);
        Ok(())
    }

    /// Adds a field that was in quotes. An empty one is the empty text.
    #[inline]
    pub fn push_quoted(&mut self, fields: &Fields, column: usize, text: &str) -> Result<(), Fault> {
        match needs_escape(text) {
            true => self.push(fields, column, &format!("{ESCAPE}{text}")),
            false => self.push(fields, column, text),
        }
    }

    #[inline]
    pub fn repeat(&mut self, column: usize) {
        let keys = &mut self.keys[column];
        keys.push(*keys.last().expect("the column has had a field"));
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
