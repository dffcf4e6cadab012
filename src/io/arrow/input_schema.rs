//! What an Arrow table says besides its values: metadata, and categories with their order. It is kept
//! with the input's order, as a table that has no rows.

use std::collections::BTreeMap;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch, make_array, new_empty_array};
use arrow_schema::{ArrowError, DataType, Field as ArrowField, Schema};
use arrow_select::concat::concat;
use bigc_format::raw::{Cell, Dictionary};

use super::{
    array_of, batch_of, end_field_of, extend_column, from_stream, to_stream, value_field_of,
};
use crate::{ColumnBuilder, Result, ValueColumn};

pub struct InputSchema(RecordBatch);

impl InputSchema {
    /// That of the table that starts with `first`.
    pub fn of(first: &RecordBatch) -> Self {
        Self(first.slice(0, 0))
    }

    /// `bytes` are empty if the input was no Arrow table.
    pub fn read(bytes: &[u8]) -> Result<Self> {
        match bytes.is_empty() {
            true => Ok(Self(RecordBatch::new_empty(Schema::empty().into()))),
            false => Ok(Self::of(&from_stream(bytes)?[0])),
        }
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        to_stream(std::slice::from_ref(&self.0))
    }

    /// The schema of `fields`, with the input's metadata.
    pub fn schema_of(&self, fields: Vec<ArrowField>) -> Schema {
        let own = self.0.schema_ref();
        let with_metadata = |field: ArrowField| match self.field(field.name()) {
            Some(given) => field.with_metadata(given.metadata().clone()),
            None => field,
        };
        Schema::new_with_metadata(
            Vec::from_iter(fields.into_iter().map(with_metadata)),
            own.metadata().clone(),
        )
    }

    pub fn field(&self, name: &str) -> Option<&ArrowField> {
        self.0.schema_ref().field_with_name(name).ok()
    }

    /// The categories of the column `name`, if it has any.
    pub fn categories(&self, name: &str) -> Option<&ArrayRef> {
        Some(self.0.column_by_name(name)?.as_any_dictionary_opt()?.values())
    }

    /// The columns whose categories have an order.
    pub fn ordered_columns(&self) -> impl Iterator<Item = &str> {
        let ordered =
            self.0.schema_ref().fields().iter().filter(|own| own.dict_is_ordered() == Some(true));
        ordered.map(|field| &**field.name())
    }

    /// The first column whose categories have an order in `later`, and are not this one's.
    pub fn first_reordered<'l>(&self, later: &'l Self) -> Option<&'l str> {
        later.ordered_columns().find(|name| self.categories(name) != later.categories(name))
    }

    /// The same without the categories that could tell of removed records: all but those of value
    /// columns that have an order, and so are a scale. The names are the first two columns.
    pub fn forgetting(&self) -> Result<Self> {
        let (mut fields, mut arrays) = (Vec::new(), Vec::new());
        for (place, (field, array)) in
            self.0.schema_ref().fields().iter().zip(self.0.columns()).enumerate()
        {
            let is_scale = place >= 2 && field.dict_is_ordered() == Some(true);
            fields.push(ArrowField::clone(field).with_dict_is_ordered(is_scale));
            arrays.push(if is_scale { array.clone() } else { new_empty_array(field.data_type()) });
        }
        let schema = Schema::new_with_metadata(fields, self.0.schema_ref().metadata().clone());
        batch_of(schema.into(), arrays, 0).map(Self)
    }

    /// Like [`array_of`]. A column of categories has the input's, and then any others that it needs.
    pub fn array(
        &self,
        field: &ArrowField,
        dictionary: &Dictionary,
        cells: &[u32],
    ) -> Result<ArrayRef, ArrowError> {
        let found =
            self.categories(field.name()).and_then(|given| Some((given, column_of(given, field)?)));
        let (DataType::Dictionary(indices, values), Some((given, column))) =
            (field.data_type(), found)
        else {
            return array_of(field.data_type(), dictionary, cells);
        };
        let plain = |cell| Cell::key(cell).map_or(cell, Cell::Key);
        let places = column.cells.iter().zip(0..given.len() as u32).rev();
        let mut places: BTreeMap<Cell, u32> =
            places.map(|(&cell, at)| (column.dictionary.cell(cell), at)).collect();
        let mut is_used = vec![false; dictionary.count()];
        cells.iter().for_each(|&cell| is_used[cell as usize] = true);
        let (mut others, mut place_of) = (Vec::new(), vec![u32::MAX; dictionary.count()]);
        for cell in (0..dictionary.count() as u32)
            .filter(|&own| is_used[own as usize] && !dictionary.cell(own).is_null())
        {
            place_of[cell as usize] =
                *places.entry(plain(dictionary.cell(cell))).or_insert_with(|| {
                    others.push(cell);
                    (given.len() + others.len() - 1) as u32
                });
        }
        let all = concat(&[given, &array_of(values, dictionary, &others)?])?;
        let keys = (0..all.len() as i128).collect();
        let numbers =
            Dictionary { keys, exceptions: vec![Default::default()], ..Dictionary::default() };
        let cells = cells.iter().map(|&cell| place_of[cell as usize].min(all.len() as u32));
        let indices = array_of(indices, &numbers, &Vec::from_iter(cells))?.to_data().into_builder();
        indices
            .data_type(field.data_type().clone())
            .child_data(vec![all.to_data()])
            .build()
            .map(make_array)
    }
}

/// `None` unless they are categories of the type of `field`.
fn column_of(categories: &ArrayRef, field: &ArrowField) -> Option<ValueColumn> {
    let DataType::Dictionary(_, values) = field.data_type() else { return None };
    let field = ArrowField::clone(field).with_nullable(true);
    let mut column =
        ColumnBuilder::new(value_field_of(&field).or_else(|_| end_field_of(&field)).ok()?);
    (categories.data_type() == &**values).then_some(())?;
    extend_column(&mut column, categories).ok().and_then(|()| column.build().ok())
}
