//! Columns of one type, one after the other.

use std::borrow::Cow;

use bigc_format::raw::{Cell, Exception, Notation};

use super::ValueColumn;

/// Each share is a number of records, and their column or else nulls. At least one has a column. The
/// largest of those gives the field and the notation.
pub fn concatenated(shares: &[(usize, Option<&ValueColumn>)]) -> ValueColumn {
    let columns = shares.iter().rev().filter_map(|share| share.1);
    let model = columns.max_by_key(|column| column.cells.len()).expect("some share has a column");
    let (mut field, notation) = (model.field.clone(), &model.dictionary.notation);
    let columns = shares.iter().map(|share| share.1.map(|column| column.in_notation(notation)));
    let (columns, null) = (Vec::from_iter(columns), Exception::default());
    let (mut found, mut cells) = (Vec::new(), Vec::new());
    for (&(records, _), column) in shares.iter().zip(&columns) {
        let start = found.len() as u32;
        field.is_nullable |= column.as_ref().is_none_or(|column| column.field.is_nullable);
        match column.as_deref() {
            Some(ValueColumn { dictionary, cells: own, .. }) => {
                found.extend((0..dictionary.count() as u32).map(|cell| dictionary.cell(cell)));
                cells.extend(own.iter().map(|cell| start + cell));
            }
            None => {
                found.push(Cell::Exception(&null));
                cells.resize(cells.len() + records, start);
            }
        }
    }
    ValueColumn::new(field, notation.clone(), &found, cells)
}

impl ValueColumn {
    /// The same values with the same spellings: those that `notation` does not give are exceptions.
    pub(crate) fn in_notation(&self, notation: &Notation) -> Cow<'_, Self> {
        let Self { field, dictionary, cells } = self;
        if dictionary.notation == *notation {
            return Cow::Borrowed(self);
        }
        let (spellings, mut usual) = (self.spellings(), String::new());
        let mut changed = |index: u32| {
            let (key, spelling) = (dictionary.cell(index).key()?, spellings.get(index));
            usual.clear();
            notation.spell(&field.kind, key, &mut usual);
            Some(Exception {
                key: Some(key),
                spelling: (usual != spelling).then(|| spelling.into()),
            })
        };
        let changed = Vec::from_iter((0..spellings.count()).map(&mut changed));
        let found = (0..).zip(&changed).map(|(index, changed)| match changed {
            Some(exception) => Cell::Exception(exception),
            None => dictionary.cell(index),
        });
        Cow::Owned(Self::new(
            field.clone(),
            notation.clone(),
            &Vec::from_iter(found),
            cells.clone(),
        ))
    }
}
