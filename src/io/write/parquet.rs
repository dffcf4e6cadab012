//! A Parquet table: the two ends, then the values.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::Schema;
use bigc_format::raw::Dictionary;
use bigc_format::{Field, Side, TimeUnit, ValueType};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;

use super::typed::TypedColumn;
use super::{Listing, Result, Stream};
use crate::Report;
use crate::graph::end_field;
use crate::io::arrow::{array_of, arrow_field, names_as_column};

const BATCH_ROWS: usize = 1 << 16;
/// Arrow's usual strings have 32-bit offsets.
const BATCH_BYTES: usize = 1 << 30;

pub fn write(graph: Listing, out: &mut Stream, report: &mut Report) -> Result<()> {
    let mut columns = Vec::new();
    for side in Side::BOTH {
        let names = &graph.names[side];
        let field = match graph.table {
            Some(table) if !graph.is_renumbered => table.ends[side].clone(),
            Some(table) => end_field(table.ends[side].name.clone(), names),
            None => end_field(side.to_string(), names),
        };
        let (field, dictionary) = names_as_column(&field, names);
        columns.push(TypedColumn { field, dictionary: Cow::Owned(dictionary) });
    }
    columns.extend(graph.columns().iter().map(|column| portable(TypedColumn::new(column, report))));
    write_batches(graph, &columns, out).map_err(|error| match error {
        // A closed pipe and a full disk must stay what they are.
        ParquetError::External(cause) if cause.is::<io::Error>() => {
            (*cause.downcast::<io::Error>().expect("the type was just checked")).into()
        }
        other => io::Error::other(other).into(),
    })
}

/// Parquet has no unit of seconds and no dates of 64 bits; readers would see bare integers.
fn portable(mut column: TypedColumn) -> TypedColumn {
    let TypedColumn { field: Field { kind, hint, .. }, dictionary } = &mut column;
    let limit = if matches!(kind, ValueType::Time(_)) { i32::MAX.into() } else { i64::MAX };
    let mut keys = (0..dictionary.count() as u32).filter_map(|cell| dictionary.cell(cell).key());
    let has_room = keys.all(|key| key.unsigned_abs() <= limit as u128 / 1000);
    match kind {
        ValueType::Date => hint.clear(),
        ValueType::Timestamp { unit: unit @ TimeUnit::Second, .. }
        | ValueType::Time(unit @ TimeUnit::Second)
            if has_room =>
        {
            let Dictionary { keys, oddities, .. } = dictionary.to_mut();
            let odd_keys = oddities.iter_mut().flat_map(|oddity| &mut oddity.key);
            keys.iter_mut().chain(odd_keys).for_each(|key| *key *= 1000);
            *unit = TimeUnit::Millisecond;
        }
        _ => {}
    }
    column
}

/// Only the plain and the dictionary encoding are used: some readers get the others wrong.
fn write_batches(
    graph: Listing,
    columns: &[TypedColumn],
    out: &mut Stream,
) -> parquet::errors::Result<()> {
    let fields = columns.iter().map(|column| arrow_field(&column.field, column.dictionary.count()));
    let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
    let zstd = Compression::ZSTD(ZstdLevel::default());
    let properties = WriterProperties::builder().set_compression(zstd).build();
    let mut file = ArrowWriter::try_new(out, schema.clone(), Some(properties))?;
    let texts = columns.iter().flat_map(|column| column.dictionary.texts.iter());
    let rows = (BATCH_BYTES / texts.map(str::len).fold(1, usize::max)).clamp(1, BATCH_ROWS);
    for start in (0..graph.record_count()).step_by(rows) {
        let span = start..graph.record_count().min(start + rows);
        let mut ends = [Vec::new(), Vec::new()];
        graph.for_each_record(span.clone(), |[left, right], _| {
            ends[0].push(left);
            ends[1].push(right);
        });
        let values = graph.columns().iter().map(|column| &column.cells[span.clone()]);
        let cells = ends.iter().map(Vec::as_slice).chain(values);
        let arrays = (schema.fields().iter().zip(columns).zip(cells))
            .map(|((field, column), cells)| array_of(field.data_type(), &column.dictionary, cells));
        file.write(&RecordBatch::try_new(
            schema.clone(),
            arrays.collect::<std::result::Result<_, _>>()?,
        )?)?;
    }
    file.close().map(drop)
}
