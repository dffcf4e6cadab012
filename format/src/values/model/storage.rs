//! A column's model and stream as bytes.

use std::ops::Range;

use super::classes::StoredClasses;
use super::sets::StoredSets;
use super::{ColumnDecoder, ColumnModel, MOST_CONTEXTS, MOST_PREVIOUS, NUMBER, Scale, Source};
use crate::container::{Fields, put_varint};
use crate::error::ensure;
use crate::values::tokens::{Previous, Stream, put_stream};
use crate::values::{Group, RecordRows};
use crate::{Error, Result};

const PLAIN: u8 = 0;
const AFTER_PAIR: u8 = 1;
const AFTER_RECORD: u8 = 2;
const AFTER_COLUMN: u8 = 3;
const ROW_SET: u8 = 4;
const SORTED_ROW_SET: u8 = 5;
const SET: u8 = 6;
const MULTIPLE: u8 = 7;
const SINGLE_MULTIPLE: u8 = 8;
const MOST_CLASS_FEATURES: u8 = 4;
const BROKEN: &str = "a model of values contradicts itself";

fn put_group(out: &mut Vec<u8>, group: Group) {
    let number = match group {
        Group::Row => 0,
        Group::Neighbor => 1,
        Group::Column(column) => 2 + column,
    };
    put_varint(out, number as u64);
}

impl ColumnModel {
    /// The column whose blocks start at these `bounds` among the rows of `record_rows`.
    pub fn write(&self, record_rows: &RecordRows, codes: &[u64], bounds: &[usize]) -> Vec<u8> {
        let mut out = Vec::new();
        match &self.source {
            Source::Plain => out.push(PLAIN),
            Source::AfterPair => out.push(AFTER_PAIR),
            Source::AfterRecord => out.push(AFTER_RECORD),
            Source::AfterColumn(column) => {
                out.push(AFTER_COLUMN);
                put_varint(&mut out, *column as u64);
            }
            Source::RowSet { is_sorted } => out.push(ROW_SET + u8::from(*is_sorted)),
            Source::Set(group, sets) => {
                out.push(SET);
                put_group(&mut out, *group);
                sets.put(&mut out);
            }
            Source::Multiple(scale, factors) => {
                out.push(MULTIPLE + u8::from(scale.is_single));
                put_varint(&mut out, scale.origin.cast_unsigned());
                factors.iter().for_each(|factors| factors.put(&mut out));
            }
        }
        out.push(self.classes.len() as u8);
        for (group, classes) in &self.classes {
            put_group(&mut out, *group);
            classes.put(&mut out);
        }
        out.push(self.previous_bounds.len() as u8);
        self.previous_bounds.iter().for_each(|bound| put_varint(&mut out, bound.cast_unsigned()));
        let rows = |block: usize| -> Range<usize> { bounds[block]..bounds[block + 1] };
        put_stream(
            &mut out,
            &self.contexts(self.class_contexts()),
            bounds.len() - 1,
            &|block, tokens| self.tokens(record_rows, codes, &rows(block), tokens),
        );
        out
    }
}

/// What a column's bytes are read against.
pub struct ColumnBounds<'a> {
    /// The number of rows, and of vertices on the other side.
    pub vertices: [u32; 2],
    pub records: u64,
    pub blocks: u64,
    /// The number of codes of a column; `None` unless it is decoded earlier.
    pub code_count: &'a dyn Fn(u64) -> Result<Option<u64>>,
}

impl ColumnBounds<'_> {
    /// An earlier column, and its number of codes.
    fn earlier(&self, column: u64) -> Result<(usize, u64)> {
        Ok((column as usize, (self.code_count)(column)?.ok_or(Error::Damaged(BROKEN))?))
    }

    /// A group, and how many of them there are.
    fn read_group(&self, fields: &mut Fields) -> Result<(Group, usize)> {
        Ok(match fields.varint()? {
            0 => (Group::Row, self.vertices[0] as usize),
            1 => (Group::Neighbor, self.vertices[1] as usize),
            number => {
                let (column, codes) = self.earlier(number - 2)?;
                ensure(codes <= self.records, BROKEN)?;
                (Group::Column(column), codes as usize)
            }
        })
    }

    fn read_source(&self, fields: &mut Fields) -> Result<Source<StoredSets>> {
        Ok(match fields.byte()? {
            PLAIN => Source::Plain,
            AFTER_PAIR => Source::AfterPair,
            AFTER_RECORD => Source::AfterRecord,
            AFTER_COLUMN => Source::AfterColumn(self.earlier(fields.varint()?)?.0),
            kind @ (ROW_SET | SORTED_ROW_SET) => {
                Source::RowSet { is_sorted: kind == SORTED_ROW_SET }
            }
            SET => {
                let (group, count) = self.read_group(fields)?;
                Source::Set(group, StoredSets::open(fields, count, self.records)?)
            }
            kind @ (MULTIPLE | SINGLE_MULTIPLE) => {
                let scale = Scale {
                    is_single: kind == SINGLE_MULTIPLE,
                    origin: fields.varint()?.cast_signed(),
                };
                let mut factors =
                    |count: u32| StoredSets::open(fields, count as usize, self.records);
                Source::Multiple(
                    scale,
                    Box::new([factors(self.vertices[0])?, factors(self.vertices[1])?]),
                )
            }
            kind => return Err(Error::Unsupported(format!("values from a source of kind {kind}"))),
        })
    }
}

impl ColumnDecoder {
    pub fn open(mut fields: Fields, around: &ColumnBounds) -> Result<Self> {
        let source = around.read_source(&mut fields)?;
        let (features, mut classes, mut of_classes) = (fields.byte()?, Vec::new(), 1);
        ensure(features <= MOST_CLASS_FEATURES, BROKEN)?;
        for _ in 0..features {
            let (group, count) = around.read_group(&mut fields)?;
            let stored = StoredClasses::open(&mut fields, count)?;
            of_classes *= usize::from(stored.count);
            classes.push((group, stored));
        }
        let bounds = (0..fields.byte()?).map(|_| fields.varint().map(u64::cast_signed));
        let model =
            ColumnModel { source, classes, previous_bounds: bounds.collect::<Result<_>>()? };
        ensure(of_classes <= MOST_CONTEXTS && model.previous_bounds.len() < MOST_PREVIOUS, BROKEN)?;
        let contexts = model.contexts(of_classes);
        ensure(contexts[NUMBER] <= MOST_CONTEXTS, BROKEN)?;
        let stream = Stream::open(&mut fields, &contexts, around.blocks)?;
        let previous = Previous::new(&model.previous_bounds);
        Ok(Self { own_contexts: model.source.contexts()[NUMBER], model, previous, stream })
    }
}
