//! Columns of one type, one after the other.

use bigc_format::raw::Cell;

use super::ValueColumn;

/// There is at least one column. The longest gives the field and the notation.
pub fn concatenated(columns: &[&ValueColumn]) -> ValueColumn {
    let longest = columns.iter().rev().max_by_key(|column| column.cells.len());
    let longest = longest.expect("there is a column");
    let notation = &longest.dictionary.notation;
    let mut field = longest.field.clone();
    field.is_nullable = columns.iter().any(|column| column.field.is_nullable);
    let columns = Vec::from_iter(columns.iter().map(|column| column.in_notation(notation)));
    let mut found: Vec<Cell> = Vec::new();
    let mut cells = Vec::new();
    for column in &columns {
        let start = found.len() as u32;
        found
            .extend((0..column.dictionary.count() as u32).map(|cell| column.dictionary.cell(cell)));
        cells.extend(column.cells.iter().map(|cell| start + cell));
    }
    ValueColumn::new(field, notation.clone(), &found, cells)
}
