//! A Parquet column as names, a batch at a time.

use bigc_format::{Name, Side};
use parquet::basic::{ConvertedType, LogicalType};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{ByteArrayType, DataType, FixedLenByteArrayType, Int32Type, Int64Type};
use parquet::schema::types::ColumnDescriptor;

use crate::error::{Fault, excerpt};
use crate::graph::{Intake, Key};

const BATCH_ROWS: usize = 1 << 17;

pub struct Column {
    values: Values,
    unsigned: bool,
    /// For each row of the batch, a level that is `present` unless the row is null.
    levels: Vec<i16>,
    present: i16,
}

enum Values {
    Int32(Batch<Int32Type>),
    Int64(Batch<Int64Type>),
    Text(Batch<ByteArrayType>),
    Uuid(Batch<FixedLenByteArrayType>),
}

/// A value that is not null.
pub enum Value<'a> {
    Number(Name<'static>),
    Text(&'a [u8]),
    Uuid(&'a [u8]),
}

struct Batch<T: DataType> {
    reader: ColumnReaderImpl<T>,
    values: Vec<T::T>,
}

impl<T: DataType> Batch<T> {
    fn new(reader: ColumnReaderImpl<T>) -> Self {
        Self { reader, values: Vec::new() }
    }

    fn advance(&mut self, levels: &mut Vec<i16>) -> Result<usize, Fault> {
        self.values.clear();
        Ok(self.reader.read_records(BATCH_ROWS, Some(levels), None, &mut self.values)?.0)
    }
}

impl Column {
    pub fn new(reader: ColumnReader, column: &ColumnDescriptor) -> Result<Self, Fault> {
        use ConvertedType::*;
        let (logical, converted) = (column.logical_type_ref(), column.converted_type());
        let unsigned = matches!(converted, UINT_8 | UINT_16 | UINT_32 | UINT_64);
        let plain = converted == NONE && logical.is_none();
        let integer = plain || unsigned || matches!(converted, INT_8 | INT_16 | INT_32 | INT_64);
        let refuse = |cause: &str| {
            let name = excerpt(&column.path().string());
            Err(Fault::new(format!("the column {name} {cause}, or pick others with `columns`")))
        };
        let values = match reader {
            _ if column.max_rep_level() > 0 => return refuse("holds lists; explode it"),
            ColumnReader::Int32ColumnReader(reader) if integer => Values::Int32(Batch::new(reader)),
            ColumnReader::Int64ColumnReader(reader) if integer => Values::Int64(Batch::new(reader)),
            ColumnReader::ByteArrayColumnReader(reader)
                if plain || matches!(converted, UTF8 | ENUM) =>
            {
                Values::Text(Batch::new(reader))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader)
                if logical == Some(&LogicalType::Uuid) =>
            {
                Values::Uuid(Batch::new(reader))
            }
            _ => return refuse("holds neither integers nor text; cast it"),
        };
        Ok(Self { values, unsigned, levels: Vec::new(), present: column.max_def_level() })
    }

    /// Reads the next batch, and returns its number of rows.
    pub fn advance(&mut self) -> Result<usize, Fault> {
        self.levels.clear();
        let rows = match &mut self.values {
            Values::Int32(batch) => batch.advance(&mut self.levels),
            Values::Int64(batch) => batch.advance(&mut self.levels),
            Values::Text(batch) => batch.advance(&mut self.levels),
            Values::Uuid(batch) => batch.advance(&mut self.levels),
        }?;
        // A column that cannot be null has no levels.
        self.levels.resize(rows, self.present);
        Ok(rows)
    }

    /// The name in each row of the batch; `None` if it is null or empty.
    pub fn names(&self) -> impl Iterator<Item = Option<Value<'_>>> {
        let mut indices = 0..;
        self.levels.iter().map(move |&level| {
            if level == self.present { self.value(indices.next()?) } else { None }
        })
    }

    fn value(&self, index: usize) -> Option<Value<'_>> {
        let number = |signed: i64, unsigned: u64| {
            Value::Number(if self.unsigned { unsigned.into() } else { signed.into() })
        };
        match &self.values {
            Values::Int32(ids) => ids.values.get(index).map(|&n| number(n.into(), n as u32 as u64)),
            Values::Int64(ids) => ids.values.get(index).map(|&n| number(n, n as u64)),
            Values::Text(texts) => {
                Some(texts.values.get(index)?.data()).filter(|t| !t.is_empty()).map(Value::Text)
            }
            Values::Uuid(ids) => Some(Value::Uuid(ids.values.get(index)?.data())),
        }
    }

    /// The keys of the batch's `wanted` rows.
    pub fn keys(&self, wanted: &[bool], side: Side, intake: &Intake) -> Result<Vec<Key>, Fault> {
        let mut sink = intake.sink();
        let names = self.names().zip(wanted).filter_map(|(name, &wanted)| name.filter(|_| wanted));
        names
            .map(|name| match name {
                Value::Number(number) => sink.name_key(side, number),
                Value::Uuid(bytes) => sink.key(side, &spell_uuid(bytes)),
                Value::Text(bytes) => match str::from_utf8(bytes) {
                    Ok(text) => sink.key(side, text),
                    Err(_) => Err(Fault::new(format!(
                        "the {side} column holds bytes that are not UTF-8; write them as hex"
                    ))),
                },
            })
            .collect()
    }
}

fn spell_uuid(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(36);
    for (index, byte) in bytes.iter().enumerate() {
        if matches!(index, 4 | 6 | 8 | 10) {
            text.push('-');
        }
        text.extend(
            [byte >> 4, byte & 15].into_iter().flat_map(|d| char::from_digit(d.into(), 16)),
        );
    }
    text
}
