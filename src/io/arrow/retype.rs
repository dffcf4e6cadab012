//! Gives the new rows of a table the types that it has, where those hold their values.

use arrow_array::{Array, ArrayRef, RecordBatch, new_null_array};
use arrow_schema::{DataType, Field as ArrowField, Schema};
use bigc_format::ValueType;
use bigc_format::raw::Cell;

use super::{array_of, batch_of, extend_column, value_field_of};
use crate::graph::values::cast_key;
use crate::{ColumnBuilder, Result};

/// `batches`, of which there is at least one, with each column that can in its type among the `known`.
pub fn retyped(batches: &[RecordBatch], known: &Schema) -> Result<Vec<RecordBatch>> {
    let schema = batches[0].schema();
    let retype = |(place, field): (usize, &ArrowField)| {
        let own = Vec::from_iter(batches.iter().map(|batch| batch.column(place).clone()));
        let other =
            known.field_with_name(field.name()).ok().filter(|other| !is_alike(field, other));
        let cast = |other: &ArrowField| {
            let arrays =
                own.iter().map(|array| cast(array, field, other)).collect::<Option<_>>()?;
            Some((other.clone().with_nullable(true), arrays))
        };
        other.and_then(cast).unwrap_or_else(|| (field.clone(), own))
    };
    let columns = schema.fields().iter().map(AsRef::as_ref).enumerate().map(retype);
    let (fields, arrays): (Vec<_>, Vec<Vec<_>>) = columns.unzip();
    let schema = std::sync::Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()));
    let batch = |(index, old): (usize, &RecordBatch)| {
        batch_of(
            schema.clone(),
            arrays.iter().map(|own| own[index].clone()).collect(),
            old.num_rows(),
        )
    };
    batches.iter().enumerate().map(batch).collect()
}

/// Whether the two can stand in one table as they are.
fn is_alike(field: &ArrowField, other: &ArrowField) -> bool {
    match (field.data_type(), other.data_type()) {
        (DataType::Null, _) | (_, DataType::Null) => true,
        (DataType::Dictionary(_, own), DataType::Dictionary(_, other)) => own == other,
        (own, other) => own == other,
    }
}

/// `None` if a value would change. Text takes anything as it is spelled.
fn cast(array: &ArrayRef, from: &ArrowField, to: &ArrowField) -> Option<ArrayRef> {
    let [own, field] =
        [from, to].map(|field| value_field_of(&field.clone().with_nullable(true)).ok());
    let (mut column, field) = (ColumnBuilder::new(own?), field?);
    extend_column(&mut column, array).ok()?;
    let mut column = column.build().ok()?;
    // A column of a CSV that has only empty fields is text.
    let is_blank = |&cell: &u32| match column.dictionary.cell(cell) {
        Cell::Text(text) => text.is_empty(),
        other => other.is_null(),
    };
    if field.kind == ValueType::Text {
        column = column.into_text(field, true);
    } else if column.cells.iter().all(is_blank) {
        return Some(new_null_array(to.data_type(), array.len()));
    } else if column.field.kind == ValueType::Text {
        return None;
    } else {
        for key in &mut column.dictionary.keys {
            *key = cast_key(&column.field.kind, &field.kind, *key)?;
        }
    }
    array_of(to.data_type(), &column.dictionary, &column.cells).ok()
}
