//! Records in the input's order, under the input's Arrow schema.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{DataType, Field as ArrowField, SchemaRef};
use bigc_format::raw::{Dictionary, Float};
use bigc_format::{Field, Side};

use super::layout::{Layout, refusal, rows_a_batch};
use crate::Result;
use crate::graph::hints;
use crate::graph::input_order::{InputLayout, OrderedRecords};
use crate::io::arrow::{InputSchema, arrow_field, batch_of, names_as_column};

pub struct OrderedLayout {
    /// The sides and the values, and their order in the table.
    fields: Vec<Field>,
    arrangement: Vec<usize>,
    given: InputSchema,
    pub schema: SchemaRef,
}

impl OrderedLayout {
    /// Unless the records are of one write, they may have more categories than its input had.
    pub fn new(plain: &Layout, input: &InputLayout, is_one_write: bool) -> Result<Self> {
        let given = InputSchema::read(&input.arrow)?;
        let arrangement = input.arrangement(plain.columns.len());
        let field = |&place: &usize| {
            let own = &plain.fields[place];
            let stated = given.field(&own.name);
            let field = match given.categories(&own.name) {
                Some(_) if is_one_write => arrow_field(own, 0),
                Some(_) => arrow_field(own, usize::MAX),
                None => ArrowField::new(&own.name, plain.types[place].clone(), own.is_nullable),
            };
            match stated {
                // Such names were floats, to make room for a missing one.
                Some(stated) if place < 2 && *stated.data_type() == DataType::Float64 => {
                    stated.clone()
                }
                Some(stated) => field.with_dict_is_ordered(stated.dict_is_ordered() == Some(true)),
                None => field.with_metadata(arrow_field(own, 0).metadata().clone()),
            }
        };
        let schema = Arc::new(given.schema_of(arrangement.iter().map(field).collect()));
        Ok(Self { fields: plain.fields.clone(), arrangement, given, schema })
    }

    pub fn batches(&self, records: &OrderedRecords) -> Result<Vec<RecordBatch>> {
        let names = Side::BOTH.map(|side| self.name_cells(records, side));
        let values = records.table.columns.iter().map(|column| (&column.dictionary, &column.cells));
        let columns = Vec::from_iter(names.iter().zip(&records.ends).chain(values));
        let rows = rows_a_batch(columns.iter().flat_map(|own| own.0.texts.iter()));
        let starts = (0..records.len().max(1)).step_by(rows);
        let spans = Vec::from_iter(starts.map(|start| start..records.len().min(start + rows)));
        let column = |(field, &place): (&Arc<ArrowField>, &usize)| {
            let (dictionary, cells) = columns[place];
            let array = |cells| self.given.array(field, dictionary, cells).map_err(refusal);
            match field.data_type() {
                // The batches share their categories.
                DataType::Dictionary(..) => array(cells).map(|all| {
                    spans.iter().map(|span| all.slice(span.start, span.len())).collect()
                }),
                _ => spans.iter().map(|span| array(&cells[span.clone()])).collect(),
            }
        };
        let arrays: Vec<Vec<ArrayRef>> = self
            .schema
            .fields()
            .iter()
            .zip(&self.arrangement)
            .map(column)
            .collect::<Result<_>>()?;
        let batch = |(index, span): (usize, &std::ops::Range<usize>)| {
            batch_of(
                self.schema.clone(),
                arrays.iter().map(|own| own[index].clone()).collect(),
                span.len(),
            )
        };
        spans.iter().enumerate().map(batch).collect()
    }

    fn name_cells(&self, records: &OrderedRecords, side: Side) -> Dictionary {
        let mut field = self.fields[side as usize].clone();
        // A column of nulls has only the placeholder.
        field.hint = if hints::has(&field, hints::NULL) { String::new() } else { field.hint };
        let (_, mut cells) = names_as_column(&field, &records.names[side]);
        if self.given.field(&field.name).is_some_and(|own| *own.data_type() == DataType::Float64) {
            cells.keys.iter_mut().for_each(|key| *key = (*key as f64).key());
        }
        OrderedRecords::add_missing_names(&mut cells);
        cells
    }
}
