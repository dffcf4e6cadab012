//! A Parquet table: the two ends, then the values.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::Schema;
use bigc_format::raw::Dictionary;
use bigc_format::{Field, Side, TimeUnit, ValueType};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::WriterProperties;
use serde_json::json;

use super::failure::{Failure, Result};
use super::typed::{ColumnTypes, TypedColumn};
use super::{Piece, Pieces};
use crate::error::excerpt;
use crate::graph::hints;
use crate::graph::input_order::{InputLayout, OrderedRecords};
use crate::graph::{NameKind, end_field_for};
use crate::io::arrow::{InputSchema, array_of, arrow_field, names_as_column};
use crate::output::Stream;
use crate::{Diagnostic, Report};

/// The key of the metadata that pandas reads.
const PANDAS: &str = "pandas";
const BATCH_ROWS: usize = 1 << 16;
/// Arrow's usual strings have 32-bit offsets.
const BATCH_BYTES: usize = 1 << 30;

/// What all pieces are written as.
struct Layout {
    ends: [Field; 2],
    types: ColumnTypes,
    /// For each value column, whether its keys can be counted in a thousand times finer units.
    has_room: Vec<bool>,
    /// For each value column, whether it has a null.
    has_null: Vec<bool>,
    /// For every column, at least the number of its distinct values.
    distinct: Vec<usize>,
}

pub fn write(graph: Pieces, out: &mut Stream, report: &mut Report) -> Result<()> {
    let (layout, mut out, mut file) = (Layout::of(graph, report)?, Some(out), None);
    let given = InputSchema::read(graph.layout.map_or(&[], |layout| &layout.arrow))?;
    report.extend(given.ordered_columns().map(|column| {
        let loss =
            format!("the order of the categories of the column {} not written", excerpt(column));
        Diagnostic::loss(loss).in_column(column)
    }));
    let arrangement =
        graph.layout.unwrap_or(&InputLayout::default()).arrangement(graph.columns().len());
    graph.for_each(|piece| {
        let columns = layout.columns(piece);
        let fields =
            arrangement.iter().map(|&at| arrow_field(&columns[at].field, layout.distinct[at]));
        let schema = given.schema_of(fields.collect());
        let mut metadata = HashMap::<_, _>::from_iter(
            pandas_types(&columns[2..], &layout.has_null).map(|own| (PANDAS.to_owned(), own)),
        );
        metadata.extend(schema.metadata().iter().map(|(key, value)| (key.clone(), value.clone())));
        let schema = Arc::new(schema.with_metadata(metadata));
        if let Some(out) = out.take() {
            file = Some(open(out, schema.clone())?);
        }
        let file = file.as_mut().expect("the first piece opened it");
        Ok(write_batches(piece, &columns, &arrangement, schema, graph.most_held, file)?)
    })?;
    Ok(file.map(ArrowWriter::close).transpose().map(drop)?)
}

/// Only the plain and the dictionary encoding are used: some readers get the others wrong.
pub fn open<'a, 'o>(
    out: &'a mut Stream<'o>,
    schema: Arc<Schema>,
) -> parquet::errors::Result<ArrowWriter<&'a mut Stream<'o>>> {
    let sorted = BTreeMap::from_iter(schema.metadata().iter()).into_iter();
    let metadata = sorted.map(|(key, value)| KeyValue::new(key.clone(), value.clone()));
    let properties = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_key_value_metadata(Some(metadata.collect()))
        .build();
    ArrowWriter::try_new(out, schema, Some(properties))
}

impl Layout {
    fn of(graph: Pieces, report: &mut Report) -> Result<Self> {
        let (types, mut has_room) =
            (ColumnTypes::of(graph, report)?, vec![true; graph.columns().len()]);
        let stated = graph.table.filter(|_| !graph.is_renumbered).map(|table| &table.ends);
        let (mut kinds, mut fit) = ([NameKind::default(); 2], [true; 2]);
        let mut distinct = vec![0; has_room.len()];
        let mut has_null = vec![false; has_room.len()];
        graph.for_each(|piece| {
            for side in Side::BOTH {
                let names = &piece.names[side];
                kinds[side] = kinds[side].join(NameKind::of(names));
                fit[side] = fit[side]
                    && stated
                        .is_some_and(|ends| names_as_column(&ends[side], names).0 == ends[side]);
            }
            for (index, column) in types.apply(piece.columns()).enumerate() {
                has_room[index] &= has_room_for_milliseconds(&column);
                has_null[index] |= column.dictionary.exceptions.iter().any(|own| own.key.is_none());
                distinct[index] += column.dictionary.count();
            }
            Ok(())
        })?;
        for (column, &has_room) in graph.columns().iter().zip(&has_room) {
            report.extend(change_of_unit(&column.field, has_room));
        }
        let end = |side: Side| {
            let name = graph.table.map_or(side.to_string(), |table| table.ends[side].name.clone());
            let mut plain = end_field_for(name, kinds[side]);
            plain.is_nullable = stated.is_some_and(|ends| ends[side].is_nullable);
            stated.filter(|_| fit[side]).map_or(plain, |ends| ends[side].clone())
        };
        let distinct = graph
            .sides
            .iter()
            .map(|side| side.count as usize + usize::from(graph.layout.is_some()))
            .chain(distinct)
            .collect();
        Ok(Self { ends: Side::BOTH.map(end), types, has_room, has_null, distinct })
    }

    fn columns<'a>(&self, piece: Piece<'a>) -> Vec<TypedColumn<'a>> {
        let ends = self.ends.iter().zip(piece.names).map(|(field, names)| {
            let (field, mut dictionary) = names_as_column(field, names);
            OrderedRecords::add_missing_names(&mut dictionary);
            TypedColumn { field, dictionary: Cow::Owned(dictionary) }
        });
        let values = self.types.apply(piece.columns()).zip(&self.has_room);
        ends.chain(values.map(|(column, &has_room)| portable(column, has_room))).collect()
    }
}

/// What makes pandas read integers and booleans with nulls as such, and not as floats or objects.
fn pandas_types(columns: &[TypedColumn], has_null: &[bool]) -> Option<String> {
    let describe = |(TypedColumn { field, .. }, &has_null): (&TypedColumn, &bool)| {
        let kind = field.kind.to_string();
        let nullable = match &*kind {
            "bool" => "boolean".into(),
            _ if kind.contains("int") => kind.replace("uint", "UInt").replace("int", "Int"),
            _ => return None,
        };
        let is_plain = hints::get(field, "dictionary").is_none() && !kind.starts_with("time");
        (has_null && is_plain).then(|| {
            json!({
                "name": field.name,
                "field_name": field.name,
                "pandas_type": kind,
                "numpy_type": nullable,
                "metadata": null,
            })
        })
    };
    let columns = Vec::from_iter(columns.iter().zip(has_null).filter_map(describe));
    let all = json!({ "index_columns": [], "column_indexes": [], "columns": columns });
    (!columns.is_empty()).then(|| all.to_string())
}

/// What [`portable`] does to a column, or cannot do.
fn change_of_unit(field: &Field, has_room: bool) -> Option<Diagnostic> {
    let name = excerpt(&field.name);
    let change = match field.kind {
        ValueType::Timestamp { unit: TimeUnit::Second, .. } | ValueType::Time(TimeUnit::Second) => {
            match has_room {
                true => Diagnostic::note(format!("the column {name} is written in milliseconds")),
                false => Diagnostic::loss(format!(
                    "the seconds of the column {name} are too many for Parquet's milliseconds, so \
                     most readers will see bare numbers"
                )),
            }
        }
        ValueType::Date if hints::has(field, "date64") => {
            Diagnostic::note(format!("the column {name} is written as dates of 32 bits"))
        }
        _ => return None,
    };
    Some(change.in_column(&field.name))
}

fn has_room_for_milliseconds(TypedColumn { field, dictionary }: &TypedColumn) -> bool {
    let limit = if matches!(field.kind, ValueType::Time(_)) { i32::MAX.into() } else { i64::MAX };
    let mut keys = (0..dictionary.count() as u32).filter_map(|cell| dictionary.cell(cell).key());
    keys.all(|key| key.unsigned_abs() <= limit as u128 / 1000)
}

/// Parquet has no unit of seconds and no dates of 64 bits; readers would see bare integers.
fn portable(mut column: TypedColumn, has_room: bool) -> TypedColumn {
    let TypedColumn { field: Field { kind, hint, .. }, dictionary } = &mut column;
    match kind {
        ValueType::Date => hint.clear(),
        ValueType::Timestamp { unit: unit @ TimeUnit::Second, .. }
        | ValueType::Time(unit @ TimeUnit::Second)
            if has_room =>
        {
            let Dictionary { keys, exceptions, .. } = dictionary.to_mut();
            let exception_keys = exceptions.iter_mut().flat_map(|exception| &mut exception.key);
            keys.iter_mut().chain(exception_keys).for_each(|key| *key *= 1000);
            *unit = TimeUnit::Millisecond;
        }
        _ => {}
    }
    column
}

fn write_batches(
    graph: Piece,
    columns: &[TypedColumn],
    arrangement: &[usize],
    schema: Arc<Schema>,
    most_held: usize,
    file: &mut ArrowWriter<&mut Stream>,
) -> parquet::errors::Result<()> {
    let longest = |column: &TypedColumn| column.dictionary.texts.iter().map(str::len).max();
    let row_bytes: usize =
        columns.iter().map(|c| size_of::<i128>() + longest(c).unwrap_or(0)).sum();
    let rows = (BATCH_BYTES.min(most_held) / row_bytes).clamp(1, BATCH_ROWS);
    for start in (0..graph.record_count()).step_by(rows) {
        let span = start..graph.record_count().min(start + rows);
        let mut ends = [Vec::new(), Vec::new()];
        graph.for_each_record(span.clone(), |[left, right], _| {
            ends[0].push(left);
            ends[1].push(right);
        });
        let values = graph.columns().iter().map(|column| &column.cells[span.clone()]);
        let cells = Vec::from_iter(ends.iter().map(Vec::as_slice).chain(values));
        let arrays = (schema.fields().iter().zip(arrangement))
            .map(|(field, &at)| array_of(field.data_type(), &columns[at].dictionary, cells[at]));
        file.write(&RecordBatch::try_new(
            schema.clone(),
            arrays.collect::<std::result::Result<_, _>>()?,
        )?)?;
        if file.memory_size() > most_held {
            file.flush()?;
        }
    }
    Ok(())
}

impl From<ParquetError> for Failure {
    fn from(error: ParquetError) -> Self {
        match error {
            // A closed pipe and a full disk must stay what they are.
            ParquetError::External(cause) if cause.is::<io::Error>() => {
                (*cause.downcast::<io::Error>().expect("the type was just checked")).into()
            }
            other => io::Error::other(other).into(),
        }
    }
}
