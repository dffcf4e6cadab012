//! A Parquet file.

mod schema;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BooleanArray, Int64Array};
use arrow_schema::{ArrowError, DataType};
use arrow_select::nullif::nullif;
use bigc_format::Field;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::errors::ParquetError;

use super::arrays::{add_batch, report_category_order, report_unchosen};
use super::columns::list;
use super::ends::{Candidate, choose_ends_of_frame};
use super::labels::{Role, role};
use super::source::Source;
use super::{Format, Reading};
use crate::ColumnBuilder;
use crate::error::{Fault, excerpt};
use crate::io::arrow::{end_field_of, value_field_of};
use schema::{Column, Place, Table};

pub fn read(source: Source, reading: &mut Reading) -> Result<(), Fault> {
    reading.found(Format::Parquet, "Parquet")?;
    let file = source.into_file(reading)?;
    // The parquet crate panics on some damaged files.
    catch_unwind(AssertUnwindSafe(|| read_table(file, reading)))
        .unwrap_or_else(|_| Err(Fault::damaged("its pages contradict each other")))
}

fn read_table(file: File, reading: &mut Reading) -> Result<(), Fault> {
    let mut table = Table::open(&file)?;
    let names: Vec<String> = table.columns.iter().map(|c| c.field.name().clone()).collect();
    let labels: Vec<&str> = names.iter().map(String::as_str).collect();
    let ends = choose_ends(&table, &labels, reading)?;
    let kept = reading.kept_beside(ends, &labels)?;
    let chosen = [&ends[..], &kept].concat();
    table.prepare(&chosen, &file)?;
    let end_fields = [end_field(&table.columns[ends[0]])?, end_field(&table.columns[ends[1]])?];
    let builder = |&column: &usize| value_field(&table.columns[column]).map(ColumnBuilder::new);
    reading.builders = kept.iter().map(builder).collect::<Result<_, _>>()?;

    let places: Vec<Place> = chosen.iter().map(|&column| table.columns[column].place).collect();
    let rows = read_batches(file, &table, &places, reading)?;

    report_unchosen(&labels, &chosen, rows, reading);
    kept.iter().for_each(|&column| report_category_order(&table.columns[column].field, reading));
    reading.keep_built(Some(end_fields))
}

fn choose_ends(table: &Table, labels: &[&str], reading: &mut Reading) -> Result<[usize; 2], Fault> {
    let ends = match (reading.ends_as_before(labels)?, &reading.settings.columns) {
        (Some(ends), _) => ends,
        (_, Some(columns)) => columns.locate(labels, labels.len())?,
        _ => guess_ends(table, labels, reading)?,
    };
    let [left, right] = ends.map(|column| labels[column]);
    reading.note(format!("left is {} and right is {}", excerpt(left), excerpt(right)));
    reading.end_names.get_or_insert([left.into(), right.into()]);
    Ok(ends)
}

/// Pandas shows its index first and saves it last.
fn guess_ends(table: &Table, labels: &[&str], reading: &mut Reading) -> Result<[usize; 2], Fault> {
    let is_named = |column: &usize| !labels[*column].starts_with("__index_level_");
    let levels: Vec<usize> = table.index.iter().copied().filter(is_named).collect();
    let others = (0..labels.len()).filter(|column| is_named(column) && !levels.contains(column));
    let candidate = |index: usize| {
        let own = table.columns[index].field.data_type();
        let holds_measures = own.is_floating() || own.is_temporal() || *own == DataType::Boolean;
        let counts_rows =
            matches!(table.columns[index].place, Place::Range { start: 0 | 1, step: 1 })
                && !matches!(role(labels[index]), Role::User | Role::Item | Role::Entity);
        Candidate { index, label: labels[index], holds_no_names: holds_measures || counts_rows }
    };
    let candidates: Vec<_> = levels.iter().copied().chain(others).map(candidate).collect();
    if candidates.len() < 2 {
        return Err(Fault::new(format!(
            "an edge needs two columns, but it has only {}",
            list(labels)
        )));
    }
    let (ends, doubt) = choose_ends_of_frame(&candidates, levels.len());
    reading.weigh(doubt).map(|()| ends)
}

fn end_field(Column { field, .. }: &Column) -> Result<Field, Fault> {
    end_field_of(field).map_err(|cause| {
        let cure = if cause == "holds lists" { "explode" } else { "cast" };
        let name = excerpt(field.name());
        Fault::new(format!("the column {name} {cause}; {cure} it, or pick others with `columns`"))
    })
}

fn value_field(Column { field, is_in_struct, .. }: &Column) -> Result<Field, Fault> {
    let found = if *is_in_struct { Err("is nested") } else { value_field_of(field) };
    found.map_err(|cause| {
        let name = excerpt(field.name());
        Fault::new(format!(
            "the column {name} {cause}; leave it out by listing the others in `values = A,B`"
        ))
    })
}

/// Reads `places`: the two ends, then one for each of the builders. Returns the number of rows.
fn read_batches(
    file: File,
    table: &Table,
    places: &[Place],
    reading: &mut Reading,
) -> Result<u64, Fault> {
    let leaves = places.iter().filter_map(|place| match *place {
        Place::Leaf(leaf) => Some(leaf),
        Place::Range { .. } => None,
    });
    let mask = ProjectionMask::leaves(table.metadata.parquet_schema(), leaves.clone());
    let batches = ParquetRecordBatchReaderBuilder::new_with_metadata(file, table.metadata.clone());
    let (mut rows, step) = (0, reading.step(reading.builders.len()));
    for batch in batches.with_projection(mask).with_batch_size(step).build()? {
        let (batch, mut stored) = (batch?, Vec::new());
        batch.columns().iter().try_for_each(|array| flatten(array.clone(), &mut stored))?;
        let array = |place: &Place| match *place {
            // A batch has its columns in the order of the file.
            Place::Leaf(leaf) => {
                stored[leaves.clone().filter(|&other| other < leaf).count()].clone()
            }
            Place::Range { start, step } => {
                let ids = (rows as i64..).map(|row| start.wrapping_add(row.wrapping_mul(step)));
                Arc::new(Int64Array::from_iter_values(ids.take(batch.num_rows())))
            }
        };
        add_batch(places.iter().map(array).collect(), rows, reading)?;
        rows += batch.num_rows() as u64;
    }
    if table.row_count() != i128::from(rows) {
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
        refusal(&error.to_string())
    }
}

impl From<ArrowError> for Fault {
    fn from(error: ArrowError) -> Self {
        refusal(&error.to_string())
    }
}

/// The crates tell damage from what they cannot read by their words alone.
fn refusal(message: &str) -> Fault {
    let lowered = message.to_ascii_lowercase();
    if lowered.contains("ncrypt") {
        Fault::new("this Parquet file is encrypted; decrypt it first")
    } else if ["nyi:", "not supported", "disabled feature"].iter().any(|w| lowered.contains(w)) {
        let cause = excerpt(message);
        Fault::new(format!(
            "it uses a part of Parquet that is not read ({cause}); write it again with pyarrow"
        ))
    } else {
        Fault::damaged(message)
    }
}
