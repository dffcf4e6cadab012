//! A Parquet file.

mod schema;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BooleanArray, Int64Array, RecordBatch};
use arrow_schema::ArrowError;
use arrow_select::nullif::nullif;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::errors::ParquetError;

use super::arrays::{
    add_batch, builder, candidate, end_field, expect_columns, keep_schema, report_dense,
    report_losses,
};
use super::columns::list;
use super::labels::{Role, role};
use super::sides::choose_ends_of_frame;
use super::source::Source;
use super::{Format, Reading};
use crate::error::{Fault, excerpt};
use schema::{Content, ParquetSchema, not_read};

pub fn read(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Parquet, "Parquet")?;
    let file = source.into_file(reading)?;
    catching_panics(|| read_table(file, reading))
}

/// The parquet crate panics on some damaged files.
pub fn catching_panics<T>(read: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(read))
        .unwrap_or_else(|_| Err(Fault::damaged("its pages contradict each other")))
}

fn read_table(file: File, reading: &mut Reading) -> Result<(), Fault> {
    let mut schema = ParquetSchema::open(&file)?;
    let names: Vec<String> = schema.columns.iter().map(|c| c.field.name().clone()).collect();
    let labels: Vec<&str> = names.iter().map(String::as_str).collect();
    let ends = reading.choose_sides(&labels, |reading| match &reading.settings.columns {
        Some(columns) => columns.locate(&labels, labels.len()),
        None => guess_ends(&schema, &labels, reading),
    })?;
    let [left, right] = ends.map(|column| excerpt(labels[column]));
    reading.note(format!("left is {left} and right is {right}"));
    let kept = reading.kept_beside(ends, &labels)?;
    let chosen = [&ends[..], &kept].concat();
    schema.prepare(&chosen, &file)?;
    let fields = Vec::from_iter(schema.columns.iter().map(|column| &column.field));
    let end_fields = [end_field(fields[ends[0]], reading)?, end_field(fields[ends[1]], reading)?];
    let builders = kept.iter().map(|&own| builder(fields[own], schema.columns[own].is_in_struct));
    expect_columns(ends, &kept, builders.collect::<Result<_, _>>()?, reading);
    let rows = read_batches(file, &schema, &chosen, &labels, reading)?;
    report_losses(&fields, &chosen, rows, reading);
    reading.keep_built(Some(end_fields))
}

/// Pandas shows its index first and saves it last.
fn guess_ends(
    schema: &ParquetSchema,
    labels: &[&str],
    reading: &mut Reading,
) -> Result<[usize; 2], Fault> {
    let is_named = |column: &usize| !labels[*column].starts_with("__index_level_");
    let levels: Vec<usize> = schema.index.iter().copied().filter(is_named).collect();
    let others = (0..labels.len()).filter(|column| is_named(column) && !levels.contains(column));
    let candidate = |index: usize| {
        let column = &schema.columns[index];
        let mut candidate = candidate(index, &column.field);
        candidate.holds_no_names |=
            matches!(column.content, Content::Range { start: 0 | 1, step: 1 })
                && !matches!(role(labels[index]), Role::User | Role::Item | Role::Entity);
        candidate
    };
    let candidates: Vec<_> = levels.iter().copied().chain(others).map(candidate).collect();
    if candidates.len() < 2 {
        return Err(Fault::new(format!(
            "an edge needs two columns, but it has only {}",
            list(labels)
        )));
    }
    let (ends, ambiguity) = choose_ends_of_frame(&candidates, levels.len());
    reading.weigh(ambiguity).map(|()| ends)
}

/// Reads the `chosen` columns: the two ends, then one for each of the builders. Returns the number of
/// rows.
fn read_batches(
    file: File,
    schema: &ParquetSchema,
    chosen: &[usize],
    labels: &[&str],
    reading: &mut Reading,
) -> Result<u64, Fault> {
    let contents = chosen.iter().map(|&column| schema.columns[column].content);
    let leaves = Vec::from_iter(contents.clone().filter_map(|content| match content {
        Content::Leaf(leaf) => Some(leaf),
        Content::Range { .. } => None,
    }));
    let step = reading.step_with_texts(reading.builders.len(), schema.row_bytes(&leaves)?);
    let mask = ProjectionMask::leaves(schema.metadata.parquet_schema(), leaves.iter().copied());
    let batches = ParquetRecordBatchReaderBuilder::new_with_metadata(file, schema.metadata.clone());
    keep_schema(&RecordBatch::new_empty(schema.stated(chosen).into()), reading)?;
    let mut rows = 0;
    for batch in batches.with_projection(mask).with_batch_size(step).build()? {
        let batch = batch?;
        let mut stored = Vec::new();
        batch.columns().iter().try_for_each(|array| flatten(array.clone(), &mut stored))?;
        let array = |content: Content| match content {
            // A batch has its columns in the order of the file.
            Content::Leaf(leaf) => {
                stored[leaves.iter().filter(|&&other| other < leaf).count()].clone()
            }
            Content::Range { start, step } => {
                let ids = (rows as i64..).map(|row| start.wrapping_add(row.wrapping_mul(step)));
                Arc::new(Int64Array::from_iter_values(ids.take(batch.num_rows())))
            }
        };
        let arrays = Vec::from_iter(contents.clone().map(array));
        if rows == 0 {
            report_dense(&arrays, chosen, labels, reading);
        }
        add_batch(arrays, rows, reading)?;
        rows += batch.num_rows() as u64;
    }
    if schema.row_count() != i128::from(rows) {
        return Err(Fault::damaged("it has not the rows that it declares"));
    }
    Ok(rows)
}

/// Takes a struct apart. Its members are null where it is.
fn flatten(array: ArrayRef, leaves: &mut Vec<ArrayRef>) -> Result<(), ArrowError> {
    let Some(members) = array.as_struct_opt().map(|all| all.columns()) else {
        leaves.push(array);
        return Ok(());
    };
    let is_null: BooleanArray = (0..array.len()).map(|row| Some(array.is_null(row))).collect();
    members.iter().try_for_each(|member| flatten(nullif(member, &is_null)?, leaves))
}

impl From<ParquetError> for Fault {
    fn from(error: ParquetError) -> Self {
        match error {
            ParquetError::NYI(part) => not_read(&excerpt(&part)),
            _ => Fault::damaged(error),
        }
    }
}

impl From<ArrowError> for Fault {
    fn from(error: ArrowError) -> Self {
        match error {
            ArrowError::NotYetImplemented(part) => not_read(&excerpt(&part)),
            _ => Fault::damaged(error),
        }
    }
}
