//! A table that a program holds as Arrow batches.

use std::path::Path;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{DataType, Field as ArrowField};
use bigc_format::Field;

use super::arrays::{add_batch, report_category_order, report_unchosen};
use super::columns::list;
use super::{Format, Input, ReadOptions, Reading, Report};
use crate::error::{Fault, excerpt};
use crate::io::arrow::{end_field_of, named_rows, value_field_of};
use crate::{ColumnBuilder, Graph, Result};

impl Graph {
    /// Reads a stream of Arrow batches. The options mean what they do for Parquet, and messages
    /// call the input `the table`. Without values, the graph still keeps the names and types of its
    /// two columns.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// use arrow_array::{ArrayRef, Int32Array, RecordBatch, RecordBatchIterator, StringArray};
    ///
    /// let users: ArrayRef = Arc::new(StringArray::from(vec!["ana", "bo"]));
    /// let films: ArrayRef = Arc::new(Int32Array::from(vec![7, 7]));
    /// let batch = RecordBatch::try_from_iter([("user", users), ("film", films)])?;
    /// let batches = RecordBatchIterator::new([Ok(batch.clone())], batch.schema());
    /// let (graph, _) = bigc::Graph::read_arrow(batches, &bigc::ReadOptions::default())?;
    ///
    /// let reader = bigc::Reader::from_bytes(bigc::compress(&graph, &Default::default()).bytes)?;
    /// assert_eq!(bigc::ArrowRecords::new(reader.into(), &[])?.read_all()?, [batch]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn read_arrow(
        batches: impl RecordBatchReader,
        options: &ReadOptions,
    ) -> Result<(Graph, Report)> {
        Input::arrow(batches).into_graph(options)
    }
}

impl<'i> Input<'i> {
    pub fn arrow(batches: impl RecordBatchReader + 'i) -> Self {
        Self::new(Path::new("the table"), |reading| {
            reading.kept_ends = Some(read_batches(batches, reading)?);
            reading.end_part()
        })
    }
}

/// Returns the fields of the two ends.
fn read_batches(
    batches: impl RecordBatchReader,
    reading: &mut Reading,
) -> Result<[Field; 2], Fault> {
    reading.found(Format::Parquet, "Arrow")?;
    let schema = batches.schema();
    let labels: Vec<&str> = schema.fields().iter().map(|field| &**field.name()).collect();
    let ends = match &reading.settings.columns {
        Some(columns) => columns.locate(&labels, labels.len())?,
        None if labels.len() >= 2 => [0, 1],
        None => {
            return Err(Fault::new(format!("an edge needs two columns, not [{}]", list(&labels))));
        }
    };
    let kept = reading.kept_beside(ends, &labels)?;
    let chosen = [&ends[..], &kept].concat();
    let builder = |&column: &usize| value_field(schema.field(column)).map(ColumnBuilder::new);
    reading.builders = kept.iter().map(builder).collect::<Result<_, _>>()?;
    let end_fields = || -> Result<_, Fault> {
        Ok([end_field(schema.field(ends[0]))?, end_field(schema.field(ends[1]))?])
    };

    let mut rows = 0;
    for batch in batches {
        let batch = batch.and_then(|batch| batch.project(&chosen));
        let batch = batch.map_err(|cause| Fault::new(format!("its source failed: {cause}")))?;
        // Nulls come before types: pandas turns integers into floats to make room for one.
        if !reading.settings.skip_incomplete {
            check_names(&batch, rows)?;
        }
        end_fields()?;
        // A large batch is taken in slices, as its values are widened on the way.
        let step = reading.step(kept.len());
        for start in (0..batch.num_rows()).step_by(step) {
            let slice = batch.slice(start, step.min(batch.num_rows() - start));
            add_batch(slice.columns().to_vec(), rows, reading)?;
            rows += slice.num_rows() as u64;
        }
    }

    report_unchosen(&labels, &chosen, rows, reading);
    chosen.iter().for_each(|&column| report_meaning(schema.field(column), reading));
    reading.keep_built(Some(end_fields()?))?;
    end_fields()
}

/// Reports what a column's type says beyond its stored values.
fn report_meaning(field: &ArrowField, reading: &mut Reading) {
    report_category_order(field, reading);
    let is_uuid = *field.data_type() == DataType::FixedSizeBinary(16);
    if let Some(extension) = field.extension_type_name().filter(|_| !is_uuid) {
        let (name, extension, plain) =
            (excerpt(field.name()), excerpt(extension), field.data_type());
        reading.lose(format!("the type {extension} of the column {name} stored as plain {plain}"));
    }
}

/// Rows are counted from 0, as the program that holds them does.
fn check_names(batch: &RecordBatch, rows_before: u64) -> Result<(), Fault> {
    for (array, field) in batch.columns().iter().zip(batch.schema_ref().fields()).take(2) {
        if let Some(row) = named_rows(array)?.iter().position(|&is_named| !is_named) {
            return Err(Fault::new(format!(
                "row {} (from 0) has a null or empty name in the column {}; `skip_incomplete` \
                 leaves such rows out",
                rows_before + row as u64,
                excerpt(field.name())
            )));
        }
    }
    Ok(())
}

fn end_field(field: &ArrowField) -> Result<Field, Fault> {
    end_field_of(field).map_err(|cause| refusal(field, cause, "pick others with `columns`"))
}

fn value_field(field: &ArrowField) -> Result<Field, Fault> {
    value_field_of(field).map_err(|cause| refusal(field, cause, "list the others in `values`"))
}

fn refusal(field: &ArrowField, cause: &str, way_out: &str) -> Fault {
    Fault::new(format!("the column {} {cause}; convert it, or {way_out}", excerpt(field.name())))
}
