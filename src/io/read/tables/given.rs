//! A side's table as the user gives it, and the search for its names.

use std::path::Path;
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Schema};
use bigc_format::raw::TextNames;
use bigc_format::{Field, Side, ValueType};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;

use super::{InputFacts, check_row_count, text};
use crate::error::{Fault, excerpt};
use crate::graph::vertex_table::{NamedTable, Segment};
use crate::graph::{end_field, numbered};
use crate::io::arrow::{end_field_of, extend_column, to_stream};
use crate::io::read::columns::{list, locate};
use crate::io::read::parquet::catching_panics;
use crate::io::read::source::Source;
use crate::io::read::{Format, Reading, Settings};
use crate::{ColumnBuilder, Diagnostic, Error, Report, Result};

/// The vertices of one side in an order of your own, with any further columns. It goes into
/// [`ReadOptions::tables`](crate::ReadOptions::tables).
///
/// Its rows become the rows or the columns of the matrix, and it may have vertices without an edge.
/// The names are in its [key](Self::with_key), or else in the column that is called as the side is, or
/// else in a pandas index of text. With a matrix, row `k` of the table is row `k`, and needs no name.
#[derive(Clone, Debug)]
pub struct VertexTable {
    rows: Rows,
    key: Option<String>,
}

#[derive(Clone, Debug)]
enum Rows {
    /// At least one batch.
    Typed(Vec<RecordBatch>),
    /// The fields of each column, which may start with a header.
    Text(Arc<[TextNames]>),
}

impl VertexTable {
    /// The most columns of a table, its key included. Each takes memory even if it holds little.
    pub const MOST_COLUMNS: usize = 16_384;

    /// Reads a CSV, TSV or Parquet file into memory.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Source::open(path).and_then(Self::from_source).map_err(|fault| fault.in_file(path))
    }

    /// Takes columns of any Arrow types.
    pub fn from_arrow(batches: impl RecordBatchReader) -> Result<Self> {
        let schema = batches.schema();
        Self::check_width(schema.fields().len())?;
        let failure = |cause| Error::Table(format!("the source of a table failed: {cause}"));
        let mut batches = batches.collect::<Result<Vec<_>, _>>().map_err(failure)?;
        batches.resize(batches.len().max(1), RecordBatch::new_empty(schema));
        Ok(Self { rows: Rows::Typed(batches), key: None })
    }

    /// Says which column has the names, by its name or by its number from 1.
    #[must_use]
    pub fn with_key(self, column: impl Into<String>) -> Self {
        Self { key: Some(column.into()), ..self }
    }

    pub(in crate::io::read) fn check_width(columns: usize) -> Result<()> {
        let most = Self::MOST_COLUMNS;
        match columns <= most {
            true => Ok(()),
            false => Err(Error::Table(format!(
                "a table has at most {most} columns, and this has {columns}; leave some out"
            ))),
        }
    }

    pub(super) fn from_source(source: Source) -> Result<Self, Fault> {
        let settings = Settings::default();
        let mut reading = Reading::new(&settings);
        let source = source.decompressed(&mut reading)?;
        if Format::from_magic(&source.head) != Some(Format::Parquet) {
            return Ok(Self { rows: Rows::Text(text::read(source, &reading)?.into()), key: None });
        }
        let file = source.into_file(&reading)?;
        catching_panics(|| {
            let builder = ParquetRecordBatchReaderBuilder::try_new(file)?;
            let schema = builder.schema().clone();
            let batches = builder.with_batch_size(1 << 16).build()?;
            // The batches themselves lack the file's metadata.
            let batches = batches.map(|batch| batch?.with_schema(schema.clone()));
            Ok(Self::from_arrow(arrow_array::RecordBatchIterator::new(batches, schema.clone()))?)
        })
    }

    /// A table of text that has no header, with the names first.
    pub(super) fn labelled(self, labels: &[&str], metadata: (&str, &str)) -> Result<Self> {
        let Rows::Text(columns) = &self.rows else { return Ok(self.with_key("1")) };
        let batch = text::as_texts(columns, labels)?;
        let schema = Schema::clone(batch.schema_ref())
            .with_metadata([metadata].map(|(key, value)| (key.to_owned(), value.to_owned())));
        let batch = batch.with_schema(schema.into()).expect("only its metadata is new");
        Ok(Self { rows: Rows::Typed(vec![batch]), key: Some("1".into()) })
    }

    /// `in_dataset` gives the names that a matrix would get without a table.
    pub(super) fn settle(
        self,
        side: Side,
        input: &InputFacts,
        in_dataset: impl FnOnce() -> Result<Option<NamedTable>>,
        report: &mut Report,
    ) -> Result<NamedTable> {
        let (batches, key) = match self.rows {
            Rows::Typed(batches) => (batches, self.key),
            Rows::Text(columns) => text::typed(&columns, self.key, side, input, report)
                .map(|own| (vec![own.0], own.1))?,
        };
        let schema = batches[0].schema();
        let rows = batches.iter().map(RecordBatch::num_rows).sum();
        if let Some(shape) = input.shape {
            check_row_count(side, rows as u64, shape.counts[side])?;
        }
        let key = find_key(&schema, key.as_deref(), side, &input.labels[side])?;
        let others = Vec::from_iter((0..schema.fields().len()).filter(|&own| Some(own) != key));
        let rest = batches.iter().map(|batch| batch.project(&others).expect("they are its own"));
        let is_bare = others.is_empty() && schema.metadata().is_empty();
        let arrow = if is_bare { Vec::new() } else { to_stream(&Vec::from_iter(rest))? };
        let segments = vec![Segment { rows, arrow }];
        match (key, input.shape) {
            (Some(key), _) => named(side, &batches, key, segments),
            (None, Some(shape)) => {
                let names = numbered(shape.first.into(), rows as u32);
                let own = NamedTable::of_sorted(end_field(side.to_string(), &names), names);
                let mut table = in_dataset()?.unwrap_or(own);
                check_row_count(side, table.names.count().into(), rows as u64)?;
                table.rows.segments = segments;
                let note = format!(
                    "the {side} vertices are numbered; `{side}_key` names them by a column of the table"
                );
                report.push(Diagnostic::note(note));
                Ok(table)
            }
            (None, None) => Err(Error::Table(format!(
                "the {side} table has no column {}; say with `{side}_key` which of {} has the names",
                excerpt(&input.labels[side]),
                list(&labels_of(&schema))
            ))),
        }
    }
}

fn labels_of(schema: &Schema) -> Vec<&str> {
    schema.fields().iter().map(|field| &**field.name()).collect()
}

fn find_key(schema: &Schema, key: Option<&str>, side: Side, label: &str) -> Result<Option<usize>> {
    let labels = labels_of(schema);
    if let Some(key) = key {
        let found = locate(&format!("`{side}_key`"), key, &labels, labels.len());
        return found.map(Some).map_err(|fault| Error::Table(Error::from(fault).to_string()));
    }
    let index_of_text = || {
        let pandas: Value = serde_json::from_str(schema.metadata().get("pandas")?).ok()?;
        let [Value::String(index)] = &pandas["index_columns"].as_array()?[..] else { return None };
        let (place, field) = schema.column_with_name(index)?;
        let is_text = *field.data_type() != DataType::Null
            && end_field_of(field).ok()?.kind == ValueType::Text;
        is_text.then_some(place)
    };
    Ok(labels.iter().position(|&own| own == label).or_else(index_of_text))
}

/// The table whose names are in the column `key` of `batches`.
fn named(
    side: Side,
    batches: &[RecordBatch],
    key: usize,
    segments: Vec<Segment>,
) -> Result<NamedTable> {
    let arrow = batches[0].schema_ref().field(key);
    let field = end_field_of(arrow).map_err(|cause| {
        let name = excerpt(arrow.name());
        Error::Table(format!(
            "the column {name} of the {side} table {cause}; pick another with `{side}_key`"
        ))
    })?;
    let mut column = ColumnBuilder::new(Field::new("", field.kind.clone()));
    batches.iter().try_for_each(|batch| extend_column(&mut column, batch.column(key)))?;
    let column = column.build()?;
    let spellings = column.spellings();
    let names = Vec::from_iter(column.cells.iter().map(|&cell| Some(spellings.get(cell))));
    if let Some(row) = names.iter().position(|&name| name == Some("")) {
        return Err(Error::Table(format!(
            "row {} of the {side} table has a null or empty name; mend or remove it",
            row + 1
        )));
    }
    NamedTable::new(side, field, &names, segments)
}
