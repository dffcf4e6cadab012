//! Takes the Arrow arrays of a table, whether they come from Parquet or from a program.

use arrow_array::{ArrayRef, BooleanArray};
use arrow_schema::Field;
use arrow_select::filter::filter;
use bigc_format::Side;
use rayon::prelude::*;

use super::Reading;
use crate::error::{Fault, excerpt};
use crate::io::arrow::{extend_column, keys_of_names, named_rows};

/// `arrays` are the two ends, then one for each of the builders.
pub fn add_batch(
    mut arrays: Vec<ArrayRef>,
    rows_before: u64,
    reading: &mut Reading,
) -> Result<(), Fault> {
    let named = named_rows(&arrays[0])?.into_iter().zip(named_rows(&arrays[1])?);
    let complete: Vec<bool> = named.map(|(left, right)| left && right).collect();
    if let Some(row) = complete.iter().position(|&complete| !complete) {
        if !reading.settings.skip_incomplete {
            let row = rows_before + row as u64 + 1;
            return Err(Fault::new(format!(
                "row {row} has a null or empty name; `skip_incomplete` leaves such rows out"
            )));
        }
        let complete = BooleanArray::from(complete);
        reading.left_out.incomplete += complete.false_count() as u64;
        arrays = arrays.iter().map(|array| filter(array, &complete)).collect::<Result<_, _>>()?;
    }
    let intake = &reading.intake;
    let keys = |side: Side| keys_of_names(&arrays[side as usize], side, &mut intake.sink());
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

/// Reports the columns that are not `chosen`, in a table of so many `rows`.
pub fn report_unchosen(labels: &[&str], chosen: &[usize], rows: u64, reading: &mut Reading) {
    let lost = (0..labels.len()).filter(|column| !chosen.contains(column));
    let lost: Vec<&str> = lost.map(|column| labels[column]).collect();
    reading.left_out.add_columns(if lost.is_empty() { 0 } else { rows }, &lost);
}

pub fn report_category_order(field: &Field, reading: &mut Reading) {
    if field.dict_is_ordered() == Some(true) {
        let name = excerpt(field.name());
        reading.lose(format!("the order of the categories of the column {name} not stored"));
    }
}
