//! Columns for the formats that store values, not their spellings.

use std::borrow::Cow;

use bigc_format::raw::{Dictionary, Float};
use bigc_format::{Field, ValueType};

use super::Pieces;
use super::failure::Result;
use crate::conversion::{Changes, Form, holds_mtx_reals};
use crate::io::read::text::parse_real;
use crate::{Report, ValueColumn};

/// The cells of a column under their own indices, but not always in order.
pub struct TypedColumn<'a> {
    pub field: Field,
    pub dictionary: Cow<'a, Dictionary>,
}

/// How the columns of all pieces are taken: for each, whether as reals.
pub struct ColumnTypes(Vec<bool>);

impl ColumnTypes {
    /// Reports what the columns lose.
    pub fn of(graph: Pieces, report: &mut Report) -> Result<Self> {
        let mut found = vec![(true, Changes::default()); graph.columns().len()];
        graph.for_each(|piece| {
            for (column, (are_reals, changes)) in piece.columns().iter().zip(&mut found) {
                *are_reals = *are_reals && reals(column).is_some();
                changes.add(&column.field, &column.dictionary, Form::Typed);
            }
            Ok(())
        })?;
        let typed = found.iter().filter(|(are_reals, _)| !are_reals);
        report.extend(typed.flat_map(|(_, changes)| changes.diagnostics()));
        Ok(Self(found.into_iter().map(|(are_reals, _)| are_reals).collect()))
    }

    /// The `columns` of one piece.
    pub fn apply<'a>(&self, columns: &'a [ValueColumn]) -> impl Iterator<Item = TypedColumn<'a>> {
        columns.iter().zip(&self.0).map(|(column, &are_reals)| {
            let (field, dictionary) = (column.field.clone(), Cow::Borrowed(&column.dictionary));
            are_reals.then(|| reals(column)).flatten().unwrap_or(TypedColumn { field, dictionary })
        })
    }
}

/// A column of Matrix Market's reals as doubles.
fn reals(column: &ValueColumn) -> Option<TypedColumn<'static>> {
    holds_mtx_reals(&column.field).then_some(())?;
    let spellings = column.spellings();
    let keys = spellings.iter().map(|text| parse_real(text).map(Float::key));
    let dictionary = Dictionary { keys: keys.collect::<Option<_>>()?, ..Dictionary::default() };
    let mut field = column.field.clone();
    field.kind = ValueType::Float64;
    Some(TypedColumn { field, dictionary: Cow::Owned(dictionary) })
}
