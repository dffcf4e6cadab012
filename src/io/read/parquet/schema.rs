//! The columns of a Parquet file, with the types that its writer had in mind.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use arrow_schema::{DataType, Field, Fields, Schema, TimeUnit};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::ARROW_SCHEMA_META_KEY;
use parquet::arrow::arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions};
use parquet::basic::{Compression, ConvertedType, Type};
use parquet::column::reader::ColumnReader;
use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::Value;

use crate::error::Fault;

/// The Julian days that nanoseconds since 1970 can count: the years 1678 to 2261.
const NANOSECOND_DAYS: Range<u32> = 2_440_588 - 106_751..2_440_588 + 106_751;

pub struct Column {
    /// A member of a struct is called `struct.member`.
    pub field: Field,
    pub content: Content,
    pub is_in_struct: bool,
}

#[derive(Clone, Copy)]
pub enum Content {
    /// Its number among the columns that are stored.
    Leaf(usize),
    /// Pandas saves an index of evenly spaced integers in its metadata alone.
    Range { start: i64, step: i64 },
}

pub struct ParquetSchema {
    pub metadata: ArrowReaderMetadata,
    pub columns: Vec<Column>,
    /// The columns in which pandas saved its index, from the outermost level.
    pub index: Vec<usize>,
}

impl ParquetSchema {
    /// Arrays are read in Parquet's own types, which every file has right. Arrow's schema, if there
    /// is one, only refines the fields.
    pub fn open(file: &File) -> Result<Self, Fault> {
        let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
        let mut schema = Self {
            metadata: ArrowReaderMetadata::load(file, options)?,
            columns: vec![],
            index: vec![],
        };
        let stated = schema.arrow_schema();
        let mut leaf = 0;
        for (index, field) in schema.metadata.schema().clone().fields().iter().enumerate() {
            let stated = stated.as_ref().and_then(|schema| schema.fields().get(index));
            let stated = stated.filter(|stated| stated.name() == field.name());
            schema.add(
                stated.map_or((**field).clone(), |stated| refined(field, stated)),
                false,
                &mut leaf,
            );
        }
        schema.find_index();
        Ok(schema)
    }

    fn add(&mut self, mut field: Field, is_in_struct: bool, leaf: &mut usize) {
        if let DataType::Struct(members) = field.data_type() {
            for member in members {
                let name = format!("{}.{}", field.name(), member.name());
                let is_nullable = field.is_nullable() || member.is_nullable();
                self.add((**member).clone().with_name(name).with_nullable(is_nullable), true, leaf);
            }
            return;
        }
        let stored = self.metadata.parquet_schema().columns().get(*leaf);
        if *field.data_type() == DataType::Binary
            && stored.is_some_and(|c| c.converted_type() == ConvertedType::ENUM)
        {
            field.set_data_type(DataType::Utf8);
        }
        let count = count_leaves(field.data_type());
        self.columns.push(Column { field, content: Content::Leaf(*leaf), is_in_struct });
        *leaf += count;
    }

    fn key_value(&self, key: &str) -> Option<&str> {
        let pairs = self.metadata.metadata().file_metadata().key_value_metadata()?;
        pairs.iter().find(|pair| pair.key == key)?.value.as_deref()
    }

    fn arrow_schema(&self) -> Option<Schema> {
        let bytes = BASE64_STANDARD.decode(self.key_value(ARROW_SCHEMA_META_KEY)?).ok()?;
        arrow_ipc::convert::try_schema_from_ipc_buffer(&bytes).ok()
    }

    /// The `chosen` columns with their metadata. Categories are read as plain values, so they lose their
    /// order; and pandas' metadata would not fit a table with more or fewer columns.
    pub fn stated(&self, chosen: &[usize]) -> Schema {
        let fields =
            chosen.iter().map(|&own| self.columns[own].field.clone().with_dict_is_ordered(false));
        let is_plain = |own: &Column| matches!(own.content, Content::Leaf(_)) && !own.is_in_struct;
        let is_whole = chosen.len() == self.columns.len() && self.columns.iter().all(is_plain);
        let stated = self.arrow_schema().filter(|_| is_whole).map(|own| own.metadata().clone());
        Schema::new_with_metadata(Vec::from_iter(fields), stated.unwrap_or_default())
    }

    pub fn row_count(&self) -> i128 {
        self.metadata.metadata().row_groups().iter().map(|group| i128::from(group.num_rows())).sum()
    }

    /// The mean bytes of a row of these `leaves`, in the row group where that is largest. Fails if they
    /// are packed in a way that is not read.
    pub fn row_bytes(&self, leaves: &[usize]) -> Result<u64, Fault> {
        let mut most = 0;
        for group in self.metadata.metadata().row_groups() {
            let chunks = leaves.iter().map(|&leaf| group.column(leaf));
            if chunks.clone().any(|chunk| chunk.compression() == Compression::LZO) {
                return Err(not_read("LZO"));
            }
            let bytes =
                chunks.fold(0i64, |sum, chunk| sum.saturating_add(chunk.uncompressed_size()));
            most = most.max(bytes / group.num_rows().max(1));
        }
        Ok(most.min(u32::MAX.into()) as u64)
    }

    fn find_index(&mut self) {
        let pandas = self.key_value("pandas").and_then(|text| serde_json::from_str(text).ok());
        let pandas: Value = pandas.unwrap_or_default();
        for level in pandas["index_columns"].as_array().into_iter().flatten() {
            let range = self.range_column(level);
            let name = range.as_ref().map_or(level.clone(), |_| level["name"].clone());
            self.columns.extend(range);
            self.index.extend(self.columns.iter().position(|column| name == **column.field.name()));
        }
    }

    /// Only a range that has a name is data. One of another length is left from an earlier table.
    fn range_column(&self, level: &Value) -> Option<Column> {
        let name = level["name"]
            .as_str()
            .filter(|name| self.columns.iter().all(|c| c.field.name() != name))?;
        let [start, stop, step] = ["start", "stop", "step"].map(|key| level[key].as_i64());
        let (start, stop, step) = (start?, stop?, step?);
        let span =
            i128::from(stop) - i128::from(start) + i128::from(step) - i128::from(step.signum());
        (span.checked_div(step.into())? == self.row_count()).then_some(Column {
            field: Field::new(name, DataType::Int64, true),
            content: Content::Range { start, step },
            is_in_struct: false,
        })
    }

    /// Sets the reader up for the `chosen` columns: texts as views, which do not copy a dictionary's
    /// entry for each row, and legacy timestamps in a unit that reaches them.
    pub fn prepare(&mut self, chosen: &[usize], file: &File) -> Result<(), Fault> {
        let mut fields: Vec<_> = self.metadata.schema().fields().iter().cloned().collect();
        let stored = self.metadata.parquet_schema();
        for &index in chosen {
            let Column { field, content: Content::Leaf(leaf), is_in_struct: false } =
                &mut self.columns[index]
            else {
                continue;
            };
            let read = Arc::make_mut(&mut fields[stored.get_column_root_idx(*leaf)]);
            match read.data_type() {
                DataType::Utf8 => read.set_data_type(DataType::Utf8View),
                DataType::Binary => read.set_data_type(DataType::BinaryView),
                _ => {}
            }
            if stored.column(*leaf).physical_type() == Type::INT96
                && !fits_nanoseconds(file, *leaf)?
            {
                read.set_data_type(DataType::Timestamp(TimeUnit::Microsecond, None));
                *field = refined(read, field);
            }
        }
        let options =
            ArrowReaderOptions::new().with_schema(Arc::new(Schema::new(Fields::from(fields))));
        self.metadata = ArrowReaderMetadata::try_new(self.metadata.metadata().clone(), options)?;
        Ok(())
    }
}

pub fn not_read(part: &str) -> Fault {
    Fault::new(format!(
        "it uses a part of Parquet that is not read ({part}); write it again with pyarrow"
    ))
}

/// The `stored` field with what `stated` adds to it without changing any value.
fn refined(stored: &Field, stated: &Field) -> Field {
    let mut field =
        stored.clone().with_data_type(refined_type(stored.data_type(), stated.data_type()));
    if let Some(is_ordered) = stated.dict_is_ordered() {
        field = field.with_dict_is_ordered(is_ordered);
    }
    if stored.metadata().is_empty() {
        field.with_metadata(stated.metadata().clone())
    } else {
        field
    }
}

fn refined_type(stored: &DataType, stated: &DataType) -> DataType {
    use DataType::*;
    match (stored, stated) {
        (_, Dictionary(indices, values)) if !stored.is_nested() => {
            Dictionary(indices.clone(), refined_type(stored, values).into())
        }
        (Timestamp(unit, _), Timestamp(_, zone)) => Timestamp(*unit, zone.clone()),
        (Int64, Date64) => Timestamp(TimeUnit::Millisecond, None),
        (Utf8, LargeUtf8 | Utf8View)
        | (Binary, LargeBinary | BinaryView)
        | (Int64, Timestamp(..) | Time64(_) | Duration(_))
        | (Int32, Time32(_)) => stated.clone(),
        (Decimal128(p, s), Decimal32(q, t) | Decimal64(q, t) | Decimal256(q, t))
            if (p, s) == (q, t) =>
        {
            stated.clone()
        }
        _ => stored.clone(),
    }
}

fn count_leaves(data_type: &DataType) -> usize {
    match data_type {
        DataType::Struct(members) => members.iter().map(|m| count_leaves(m.data_type())).sum(),
        DataType::List(inner) | DataType::Map(inner, _) => count_leaves(inner.data_type()),
        _ => 1,
    }
}

/// Spark's legacy timestamps reach further than nanoseconds do, and would wrap around unnoticed.
fn fits_nanoseconds(file: &File, leaf: usize) -> Result<bool, Fault> {
    let reader = SerializedFileReader::new(file.try_clone()?)?;
    let (mut is_far, mut is_fine) = (false, false);
    for group in 0..reader.num_row_groups() {
        let column = reader.get_row_group(group)?.get_column_reader(leaf)?;
        let ColumnReader::Int96ColumnReader(mut column) = column else { continue };
        let (mut levels, mut moments) = (Vec::new(), Vec::new());
        while column.read_records(1 << 16, Some(&mut levels), None, &mut moments)?.0 > 0 {
            for moment in moments.drain(..) {
                let &[low, high, day] = moment.data() else { continue };
                is_far |= !NANOSECOND_DAYS.contains(&day);
                is_fine |= (u64::from(high) << 32 | u64::from(low)) % 1000 != 0;
            }
            levels.clear();
        }
    }
    if is_far && is_fine {
        let cause = "a column of timestamps has nanoseconds, and years that 64 bits of those do not \
                     reach; cast it, or pick others with `values = A,B`";
        return Err(Fault::new(cause));
    }
    Ok(!is_far)
}
