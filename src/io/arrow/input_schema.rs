//! What an Arrow table says besides its values: metadata, and categories with their order. It is kept
//! with the input's order, as a table that has no rows.

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, new_empty_array};
use arrow_schema::{Field as ArrowField, Schema};

use super::{batch_of, from_stream, to_stream};
use crate::Result;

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
}
