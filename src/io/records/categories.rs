//! Columns of categories, with those of the input in their order.

use std::collections::BTreeMap;

use arrow_array::{Array, ArrayRef, make_array};
use arrow_schema::{ArrowError, DataType, Field as ArrowField};
use arrow_select::concat::concat;
use bigc_format::raw::{Cell, Dictionary};

use crate::io::arrow::{InputSchema, array_of, end_field_of, extend_column, value_field_of};
use crate::{ColumnBuilder, ValueColumn};

impl InputSchema {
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
