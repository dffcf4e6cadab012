//! A table that a program holds as Arrow batches.

use std::path::Path;

use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::Field as ArrowField;

use super::ambiguity::{Ambiguity, Weight};
use super::arrays::{
    add_batch, builder, candidate, end_field, expect_columns, keep_schema, report_dense,
    report_losses,
};
use super::columns::list;
use super::order::reordered;
use super::sides::choose_ends;
use super::{Format, Input, ReadOptions, Reading, Report};
use crate::error::{Fault, excerpt};
use crate::io::arrow::{InputSchema, named_rows};
use crate::{Diagnostic, Graph, Result};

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
            reading.keeps_ends = true;
            read_batches(Box::new(batches), reading).and_then(|()| reading.end_file())
        })
    }
}

fn read_batches(
    batches: Box<dyn RecordBatchReader + '_>,
    reading: &mut Reading,
) -> Result<(), Fault> {
    reading.found(Format::Parquet, "Arrow")?;
    let schema = batches.schema();
    let fields: Vec<&ArrowField> = schema.fields().iter().map(|field| &**field).collect();
    let labels: Vec<&str> = fields.iter().map(|field| &**field.name()).collect();
    let ends = reading.choose_sides(&labels, |reading| match &reading.settings.columns {
        Some(columns) => columns.locate(&labels, labels.len()),
        None if labels.len() >= 2 => Ok(first_two(&fields, reading)),
        None => Err(Fault::new(format!("an edge needs two columns, not [{}]", list(&labels)))),
    })?;
    let kept = reading.kept_beside(ends, &labels)?;
    let chosen = [&ends[..], &kept].concat();
    let builders = kept.iter().map(|&own| builder(fields[own], false));
    expect_columns(ends, &kept, builders.collect::<Result<_, _>>()?, reading);
    keep_schema(&RecordBatch::new_empty(schema.project(&chosen)?.into()), reading)?;
    let end_fields = |reading: &Reading| -> Result<_, Fault> {
        Ok([end_field(fields[ends[0]], reading)?, end_field(fields[ends[1]], reading)?])
    };

    let mut rows = 0;
    let mut first = None;
    for batch in batches {
        let batch = batch.and_then(|batch| batch.project(&chosen));
        let batch = batch.map_err(|cause| Fault::new(format!("its source failed: {cause}")))?;
        // Nulls come before types: pandas turns integers into floats to make room for one.
        if !reading.settings.skip_incomplete && !reading.keeps_order {
            check_names(&batch, rows)?;
        }
        end_fields(reading)?;
        if rows == 0 {
            report_dense(batch.columns(), &chosen, &labels, reading);
            keep_schema(&batch, reading)?;
            first = reading.keeps_order.then(|| InputSchema::of(&batch));
        }
        if let Some(name) = first
            .as_ref()
            .and_then(|own| own.first_reordered(&InputSchema::of(&batch)).map(String::from))
        {
            reading.say(reordered(&name));
        }
        // A large batch is taken in slices, as its values are widened on the way.
        let bytes =
            batch.columns().iter().filter_map(|own| own.to_data().get_slice_memory_size().ok());
        let row_bytes = bytes.sum::<usize>() / batch.num_rows().max(1);
        let step = reading.step_with_texts(kept.len(), row_bytes as u64);
        for start in (0..batch.num_rows()).step_by(step) {
            let slice = batch.slice(start, step.min(batch.num_rows() - start));
            add_batch(slice.columns().to_vec(), rows, reading)?;
            rows += slice.num_rows() as u64;
        }
    }
    report_losses(&fields, &chosen, rows, reading);
    reading.keep_built(Some(end_fields(reading)?))
}

/// A program's table has its sides first. This warns if the same table in a file would give others.
fn first_two(fields: &[&ArrowField], reading: &mut Reading) -> [usize; 2] {
    let candidates = fields.iter().enumerate().map(|(index, field)| candidate(index, field));
    let (named, ambiguity) = choose_ends(&Vec::from_iter(candidates));
    if named != [0, 1] {
        let [taken, named] =
            [[0, 1], named].map(|ends| list(&ends.map(|own| &**fields[own].name())));
        let loss = format!(
            "the edges were taken from the first two columns, {taken}, though the names point to \
             {named}; say which with `columns`"
        );
        reading.say(Diagnostic::loss(loss).about_option("columns"));
    } else if let Some(Ambiguity { weight: Weight::Even, text, .. }) = ambiguity {
        let loss = format!("the first two columns were taken, but {text}");
        reading.say(Diagnostic::loss(loss).about_option("columns"));
    }
    [0, 1]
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
