//! A side's table as Arrow batches.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use arrow_array::{Array, ArrayRef, DictionaryArray, Int32Array, RecordBatch, RecordBatchOptions};
use arrow_array::{UInt64Array, cast::AsArray, make_array, new_null_array};
use arrow_schema::{ArrowError, DataType, Field as ArrowField, Schema, SchemaRef};
use arrow_select::dictionary::garbage_collect_any_dictionary;
use arrow_select::filter::filter_record_batch;
use arrow_select::take::take;
use bigc_format::{Error as FileError, Name};

use super::retype::retyped;
use super::{array_of, arrow_field, from_stream, names_as_column, to_stream};
use crate::error::excerpt;
use crate::graph::find_name;
use crate::graph::vertex_table::{NO_VERTEX, NamedTable, Segment, TableRows};
use crate::{Error, Result};

/// So many of the longest names still fit the 32-bit offsets of Arrow's usual strings.
const MOST_ROWS: usize = 1 << 15;

impl Segment {
    /// Its columns, in at least one batch.
    pub fn batches(&self) -> Result<Vec<RecordBatch>> {
        let batches = match self.arrow.is_empty() {
            true => vec![batch_of(Schema::empty().into(), Vec::new(), self.rows)?],
            false => from_stream(&self.arrow)?,
        };
        let rows = batches.iter().map(RecordBatch::num_rows).try_fold(0, usize::checked_add);
        match rows == Some(self.rows) {
            true => Ok(batches),
            false => Err(FileError::Damaged("a table's rows are miscounted").into()),
        }
    }

    /// The stream of the rows that are kept, with no trace of the others.
    pub fn filtered_stream(&self, mut is_kept: &[bool]) -> Result<Vec<u8>> {
        let filter = |batch: RecordBatch| {
            let is_kept = is_kept.split_off(..batch.num_rows()).expect("it has so many rows");
            let kept = filter_record_batch(&batch, &is_kept.to_vec().into()).map_err(unfit)?;
            let arrays = kept.columns().iter().zip(kept.schema_ref().fields());
            let arrays = arrays.map(|(array, field)| compacted(array, field).map_err(unfit));
            batch_of(kept.schema(), arrays.collect::<Result<_>>()?, kept.num_rows())
        };
        to_stream(&self.batches()?.into_iter().map(filter).collect::<Result<Vec<_>>>()?)
    }
}

impl NamedTable {
    /// The names and then the other columns, in at least one batch. A column is null in the rows of
    /// the segments that lack it.
    pub fn to_batches(&self) -> Result<Vec<RecordBatch>> {
        let batches = self.rows.batches()?;
        let columns = common_schema(&batches)?;
        let (mut key, mut names) = names_as_column(&self.rows.key, &self.names);
        let null = names.count() as u32;
        names.exceptions.push(Default::default());
        let has_gaps = self.rows.vertices.contains(&NO_VERTEX);
        key.is_nullable |= has_gaps;
        let key = arrow_field(&key, null as usize);
        let fields = [&key].into_iter().chain(columns.fields().iter().map(AsRef::as_ref));
        let fields = Vec::from_iter(
            fields.map(|own| own.clone().with_nullable(own.is_nullable() || has_gaps)),
        );
        let schema = Arc::new(Schema::new_with_metadata(fields, columns.metadata().clone()));

        let batch = |source: &RecordBatch, vertices: &[u32], first: usize| {
            let cells = Vec::from_iter(vertices.iter().map(|&vertex| vertex.min(null)));
            let mut rows = first as u64..;
            let rows = cells.iter().map(|&cell| (cell < null).then(|| rows.next()).flatten());
            let rows = UInt64Array::from_iter(rows);
            let column = |place| match conformed(source, &columns, place) {
                all if rows.null_count() == 0 => Ok(all.slice(first, rows.len())),
                all if rows.null_count() == rows.len() => {
                    Ok(new_null_array(all.data_type(), rows.len()))
                }
                all => take(&all, &rows, None),
            };
            let arrays = [array_of(key.data_type(), &names, &cells)].into_iter();
            let arrays = arrays.chain((0..columns.fields().len()).map(column));
            batch_of(schema.clone(), arrays.collect::<Result<_, _>>().map_err(unfit)?, cells.len())
        };
        let (mut rest, mut named) = (&self.rows.vertices[..], Vec::new());
        for source in &batches {
            for first in (0..source.num_rows()).step_by(MOST_ROWS) {
                let mut ends = (1..).zip(rest).filter(|own| *own.1 != NO_VERTEX).map(|own| own.0);
                let end = ends.nth(MOST_ROWS.min(source.num_rows() - first) - 1);
                let vertices = end.and_then(|end| rest.split_off(..end));
                named.push(batch(source, vertices.expect("each row has a vertex"), first)?);
            }
        }
        if !rest.is_empty() || named.is_empty() {
            let none = || RecordBatch::new_empty(columns.clone().into());
            named.push(batch(&batches.last().cloned().unwrap_or_else(none), rest, 0)?);
        }
        Ok(named)
    }

    /// The same rows in the types of the `known` table, as far as those hold their values, and the first
    /// name whose row has other values there. Fails if the two disagree on a column's type.
    pub fn fitted_to(&self, known: &NamedTable) -> Result<(Self, Option<String>)> {
        let known_batches = known.rows.batches()?;
        let (mut table, schema) = (self.clone(), common_schema(&known_batches)?);
        for segment in table.rows.segments.iter_mut().filter(|own| !own.arrow.is_empty()) {
            let batches = segment.batches()?;
            let retyped = retyped(&batches, &schema)?;
            if retyped[0].schema_ref() != batches[0].schema_ref() {
                segment.arrow = to_stream(&retyped)?;
            }
        }
        let difference = table.first_difference(known, known_batches)?;
        Ok((table, difference))
    }

    /// `other` are the batches of `known`.
    fn first_difference(
        &self,
        known: &NamedTable,
        other: Vec<RecordBatch>,
    ) -> Result<Option<String>> {
        let own = self.rows.batches()?;
        let schema = common_schema(&[&other[..], &own].concat())?;
        let given = labels_of(own[0].schema_ref());
        let is_given = |&place: &usize| given.contains(&**schema.field(place).name());
        let places = Vec::from_iter((0..schema.fields().len()).filter(is_given));
        let columns =
            |batch| Vec::from_iter(places.iter().map(|&place| conformed(batch, &schema, place)));
        let [own, other] = [&own, &other].map(|batches| {
            let rows = (0..)
                .zip(batches)
                .flat_map(|(index, own)| (0..own.num_rows()).map(move |row| (index, row)));
            (Vec::from_iter(batches.iter().map(columns)), Vec::<(usize, usize)>::from_iter(rows))
        });
        let mut vertices = known.rows.vertices.clone();
        vertices.retain(|&vertex| vertex != NO_VERTEX);
        let known_rows = TableRows::positions(&vertices, known.names.count());
        let differs = |&(name, (batch, row)): &(Name, (usize, usize))| {
            find_name(&known.names, name).is_some_and(|vertex| {
                let (known_batch, known_row) = other.1[known_rows[vertex as usize] as usize];
                let mut pairs = own.0[batch].iter().zip(&other.0[known_batch]);
                pairs.any(|(own, known)| *own.slice(row, 1) != *known.slice(known_row, 1))
            })
        };
        Ok(self
            .row_names()
            .flatten()
            .zip(own.1.iter().copied())
            .find(differs)
            .map(|own| own.0.to_string()))
    }
}

impl TableRows {
    /// Decodes every column.
    pub fn verify(&self) -> Result<()> {
        common_schema(&self.batches()?).map(drop)
    }

    fn batches(&self) -> Result<Vec<RecordBatch>> {
        Ok(self.segments.iter().map(Segment::batches).collect::<Result<Vec<_>>>()?.concat())
    }
}

/// `array` without the texts and the unordered categories that only rows outside it had.
fn compacted(array: &ArrayRef, field: &ArrowField) -> Result<ArrayRef, ArrowError> {
    let array = match array.as_any_dictionary_opt() {
        Some(own) if field.dict_is_ordered() != Some(true) => garbage_collect_any_dictionary(own)?,
        _ => array.clone(),
    };
    match array.data_type() {
        DataType::Utf8View => return Ok(Arc::new(array.as_string_view().gc())),
        DataType::BinaryView => return Ok(Arc::new(array.as_binary_view().gc())),
        _ => {}
    }
    let data = array.to_data();
    let inner = ArrowField::new("", DataType::Null, true);
    let children = data.child_data().iter().map(|own| compacted(&make_array(own.clone()), &inner));
    let children = children.map(|own| Ok(own?.to_data())).collect::<Result<_, ArrowError>>()?;
    data.into_builder().child_data(children).build().map(make_array)
}

pub fn batch_of(schema: SchemaRef, arrays: Vec<ArrayRef>, rows: usize) -> Result<RecordBatch> {
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    RecordBatch::try_new_with_options(schema, arrays, &options).map_err(unfit)
}

/// The columns of all `batches`, by their names. Fails if two disagree on a type.
fn common_schema(batches: &[RecordBatch]) -> Result<Schema> {
    let Some(first) =
        batches.iter().map(RecordBatch::schema_ref).find(|own| **own != Schema::empty().into())
    else {
        return Ok(Schema::empty());
    };
    let mut fields = Vec::from_iter(first.fields().iter().map(|field| ArrowField::clone(field)));
    // Of two columns with one name, the first is matched.
    let places = fields.iter().enumerate().rev().map(|(place, own)| (own.name().clone(), place));
    let mut places = HashMap::<_, _>::from_iter(places);
    let mut schemas = Vec::from_iter(batches.iter().map(RecordBatch::schema_ref));
    schemas.dedup();
    for field in schemas.iter().filter(|&&other| other != first).flat_map(|own| own.fields()) {
        let place = *places.entry(field.name().clone()).or_insert(fields.len());
        match fields.get_mut(place) {
            Some(own) => *own = common_field(own, field)?,
            None => fields.push(ArrowField::clone(field)),
        }
    }
    for labels in schemas.into_iter().map(|schema| labels_of(schema)) {
        let lacking = fields.iter_mut().filter(|field| !labels.contains(&**field.name()));
        lacking.for_each(|field| field.set_nullable(true));
    }
    Ok(Schema::new_with_metadata(fields, first.metadata().clone()))
}

fn labels_of(schema: &Schema) -> HashSet<&str> {
    schema.fields().iter().map(|field| &**field.name()).collect()
}

fn common_field(own: &ArrowField, other: &ArrowField) -> Result<ArrowField> {
    use DataType::{Dictionary, Int32, Null};
    let kind = match (own.data_type(), other.data_type()) {
        (kind, Null) | (Null, kind) => kind.clone(),
        (kind, other) if kind == other => kind.clone(),
        // pandas takes the narrowest indices that hold the categories.
        (Dictionary(_, values), Dictionary(_, others)) if values == others => {
            Dictionary(Int32.into(), values.clone())
        }
        (kind, other) => {
            return Err(Error::Table(format!(
                "the column {} of the table is {kind}, and {other} in the new rows; convert those",
                excerpt(own.name())
            )));
        }
    };
    Ok(own.clone().with_data_type(kind).with_nullable(own.is_nullable() || other.is_nullable()))
}

/// The column at `place` of the [common schema](common_schema), as `batch` has it.
fn conformed(batch: &RecordBatch, schema: &Schema, place: usize) -> ArrayRef {
    let field = schema.field(place);
    // Two columns may share a name.
    let is_in_place =
        batch.schema_ref().fields().get(place).is_some_and(|own| own.name() == field.name());
    let found =
        if is_in_place { Some(batch.column(place)) } else { batch.column_by_name(field.name()) };
    match found.map(|array| (array, array.as_any_dictionary_opt())) {
        Some((array, _)) if array.data_type() == field.data_type() => array.clone(),
        Some((array, Some(dictionary))) if !dictionary.values().is_empty() => {
            let indices = dictionary.normalized_keys().into_iter().map(|index| index as i32);
            let indices = Int32Array::new(indices.collect(), array.nulls().cloned());
            Arc::new(DictionaryArray::new(indices, dictionary.values().clone()))
        }
        _ => new_null_array(field.data_type(), batch.num_rows()),
    }
}

fn unfit(cause: ArrowError) -> Error {
    Error::Table(format!("Arrow cannot hold the table ({cause})"))
}
