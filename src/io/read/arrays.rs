//! Takes the Arrow arrays of a table, whether they come from Parquet or from a program.

use arrow_array::{Array, ArrayRef, BooleanArray, RecordBatch};
use arrow_schema::{DataType, Field as ArrowField};
use arrow_select::filter::filter;
use bigc_format::raw::Cell;
use bigc_format::{Field, Side, ValueType};
use rayon::prelude::*;

use super::Reading;
use super::dense::is_dense;
use super::sides::Candidate;
use crate::error::{Fault, excerpt};
use crate::graph::input_order::{Form, InputOrder, Presence};
use crate::io::arrow::{InputSchema, Unsupported, end_field_of, value_field_of};
use crate::io::arrow::{extend_column, keys_of_names, named_rows, spelled};
use crate::{ColumnBuilder, Diagnostic};

/// So many rows and columns show whether a table is a dense matrix.
const SAMPLE_SIDE: usize = 200;

/// The column `index` of a table as a candidate for a side.
pub fn candidate(index: usize, field: &ArrowField) -> Candidate<'_> {
    let kind = field.data_type();
    let holds_no_names = kind.is_floating() || kind.is_temporal() || *kind == DataType::Boolean;
    Candidate { index, label: field.name(), holds_no_names }
}

pub fn end_field(field: &ArrowField, reading: &Reading) -> Result<Field, Fault> {
    // Pandas turns integers into floats to make room for a missing one.
    let takes_nulls = reading.settings.skip_incomplete || reading.keeps_order;
    if *field.data_type() == DataType::Float64 && takes_nulls {
        return Ok(Field::new(field.name(), ValueType::Int64));
    }
    end_field_of(field).map_err(|cause| {
        let cure = if cause == Unsupported::Lists { "explode" } else { "cast" };
        let name = excerpt(field.name());
        Fault::new(format!("the column {name} {cause}; {cure} it, or pick others with `columns`"))
    })
}

pub fn builder(field: &ArrowField, is_in_struct: bool) -> Result<ColumnBuilder, Fault> {
    let found = if is_in_struct { Err(Unsupported::Nested) } else { value_field_of(field) };
    found.map(ColumnBuilder::new).map_err(|cause| {
        let name = excerpt(field.name());
        Fault::new(format!(
            "the column {name} {cause}; leave it out by listing the others in `values = A,B`"
        ))
    })
}

/// Makes the builders for the `kept` columns of a table, and one for the forms if the order is kept.
pub fn expect_columns(
    ends: [usize; 2],
    kept: &[usize],
    builders: Vec<ColumnBuilder>,
    reading: &mut Reading,
) {
    let [forms, ..] = InputOrder::hidden_fields();
    reading.place_ends(ends, kept);
    reading.builders = builders;
    reading.builders.extend(reading.keeps_order.then(|| ColumnBuilder::new(forms)));
}

/// If the order is kept, so are the metadata and the categories of the table that starts with `first`.
pub fn keep_schema(first: &RecordBatch, reading: &mut Reading) -> Result<(), Fault> {
    if reading.keeps_order {
        reading.file.order.layout.arrow = InputSchema::of(first).to_bytes()?;
    }
    Ok(())
}

/// `arrays` are the two ends, then the values.
pub fn add_batch(
    mut arrays: Vec<ArrayRef>,
    rows_before: u64,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let mut named = [named_rows(&arrays[0])?, named_rows(&arrays[1])?];
    let complete: Vec<bool> =
        named[0].iter().zip(&named[1]).map(|(left, right)| left & right).collect();
    let is_skipping = reading.settings.skip_incomplete;
    if let Some(row) =
        complete.iter().position(|&own| !own).filter(|_| is_skipping || !reading.keeps_order)
    {
        if !is_skipping {
            let row = rows_before + row as u64 + 1;
            return Err(Fault::new(format!(
                "row {row} has a null or empty name; `skip_incomplete` leaves such rows out"
            )));
        }
        let complete = BooleanArray::from(complete);
        reading.left_out.incomplete += complete.false_count() as u64;
        arrays = arrays.iter().map(|array| filter(array, &complete)).collect::<Result<_, _>>()?;
        named = [(); 2].map(|()| vec![true; arrays[0].len()]);
    }
    if let Some(forms) = reading.builders.get_mut(arrays.len() - 2) {
        add_forms(&arrays, &named, forms);
    }
    let intake = &reading.intake;
    let keys =
        |side: Side| keys_of_names(&arrays[side as usize], &named[side], side, &mut intake.sink());
    let values = reading.builders.par_iter_mut().zip(&arrays[2..]);
    let ((lefts, rights), extended) = rayon::join(
        || rayon::join(|| keys(Side::Left), || keys(Side::Right)),
        || values.try_for_each(|(builder, array)| extend_column(builder, array)),
    );
    let mut sink = intake.sink();
    lefts?.into_iter().zip(rights?).for_each(|(left, right)| sink.edge(left, right));
    drop(sink);
    extended.and_then(|()| reading.relieve())
}

fn add_forms(ends: &[ArrayRef], named: &[Vec<bool>; 2], forms: &mut ColumnBuilder) {
    let nulls = [0, 1].map(|side| ends[side].logical_nulls());
    let plain = Form::PLAIN.to_string();
    for (row, (&left, &right)) in named[0].iter().zip(&named[1]).enumerate() {
        let names = [0, 1].map(|side| match &nulls[side] {
            _ if [left, right][side] => Presence::Named,
            Some(nulls) if nulls.is_null(row) => Presence::Null,
            _ if ends[side].data_type().is_floating() => Presence::Null,
            _ => Presence::Empty,
        });
        match (Form { names, template: "" }) {
            Form::PLAIN => forms.push(Cell::Text(&plain)),
            other => forms.push(Cell::Text(&other.to_string())),
        }
    }
}

/// Warns if the table that starts with `arrays` is a matrix with a column for each right vertex. They are
/// the `chosen` ones of the columns with these `labels`.
pub fn report_dense(arrays: &[ArrayRef], chosen: &[usize], labels: &[&str], reading: &mut Reading) {
    if reading.settings.columns.is_some() {
        return;
    }
    let rows = arrays[0].len().min(SAMPLE_SIDE);
    let columns =
        arrays.iter().take(SAMPLE_SIDE).map_while(|own| spelled(&own.slice(0, rows)).ok());
    let columns = Vec::from_iter(columns);
    let cells = |row: usize| Vec::from_iter(columns.iter().map(|column| &*column[row]));
    let labels = Vec::from_iter(chosen.iter().map(|&column| labels[column].to_owned()));
    if is_dense(&Vec::from_iter((0..rows).map(cells)), &labels) {
        let loss = format!(
            "this looks like a dense matrix, but the cells of the column {} were taken for names; \
             give a row for each cell that is not zero (pandas' stack does) or a sparse matrix, or \
             confirm the sides with `columns`",
            excerpt(&labels[1])
        );
        reading.say(Diagnostic::loss(loss).in_column(&labels[1]).about_option("columns"));
    }
}

/// Reports the columns that are not `chosen` in a table of so many `rows`, and what the types of the
/// others say beyond their values.
pub fn report_losses(fields: &[&ArrowField], chosen: &[usize], rows: u64, reading: &mut Reading) {
    let lost = (0..fields.len()).filter(|column| !chosen.contains(column));
    let lost: Vec<&str> = lost.map(|column| &**fields[column].name()).collect();
    reading.left_out.add_columns(if lost.is_empty() { 0 } else { rows }, &lost);
    // A set of pairs from a file keeps no types anyway.
    let keeps_types = reading.keeps_ends || reading.keeps_repeats();
    let given = InputSchema::read(&reading.file.order.layout.arrow).ok();
    for field in chosen.iter().filter(|_| keeps_types).map(|&column| fields[column]) {
        let name = excerpt(field.name());
        if given
            .as_ref()
            .and_then(|given| given.field(field.name()))
            .is_some_and(|own| own.dict_is_ordered() == field.dict_is_ordered())
        {
            continue;
        }
        let mut lose = |loss: String| reading.say(Diagnostic::loss(loss).in_column(field.name()));
        if field.dict_is_ordered() == Some(true) {
            lose(format!("the order of the categories of the column {name} not stored"));
        }
        let plain = field.data_type();
        let is_uuid = *plain == DataType::FixedSizeBinary(16);
        if let Some(extension) = field.extension_type_name().filter(|_| !is_uuid).map(excerpt) {
            lose(format!("the type {extension} of the column {name} stored as plain {plain}"));
        }
    }
}
