//! Columns for the formats that store values, not their spellings.

use std::borrow::Cow;
use std::collections::BTreeSet;

use bigc_format::raw::{Dictionary, Float};
use bigc_format::{Field, ValueType};

use super::Whole;
use super::failure::Result;
use crate::error::{counted, excerpt};
use crate::graph::hints;
use crate::graph::values::is_null_word;
use crate::io::read::text::parse_real;
use crate::{Diagnostic, Report, ValueColumn};

/// The cells of a column under their own indices, but not always in order.
pub struct TypedColumn<'a> {
    pub field: Field,
    pub dictionary: Cow<'a, Dictionary>,
}

/// How the columns of all pieces are taken: for each, whether as reals.
pub struct ColumnTypes(Vec<bool>);

impl ColumnTypes {
    /// Reports the words that become nulls.
    pub fn of(graph: Whole, report: &mut Report) -> Result<Self> {
        let mut found = vec![(true, BTreeSet::<String>::new()); graph.columns().len()];
        graph.for_each(|piece| {
            for (column, (are_reals, words)) in piece.columns().iter().zip(&mut found) {
                *are_reals = *are_reals && reals(column).is_some();
                let nulls =
                    column.dictionary.exceptions.iter().filter(|exception| exception.key.is_none());
                let spelled = nulls.filter_map(|exception| exception.spelling.as_deref());
                words.extend(spelled.filter(|word| !is_null_word(word)).map(String::from));
            }
            Ok(())
        })?;
        for (ValueColumn { field, .. }, (are_reals, words)) in graph.columns().iter().zip(&found) {
            if let Some(first) = words.first().filter(|_| !are_reals) {
                let loss = format!(
                    "{} such as {} in the {} column {} written as null; `to = csv` keeps every word",
                    counted(words.len() as u64, "word"),
                    excerpt(first),
                    field.kind,
                    excerpt(&field.name)
                );
                report.push(Diagnostic::loss(loss).in_column(&field.name));
            }
        }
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

/// Matrix Market's reals are doubles, though narrower numbers may spell the same.
fn reals(column: &ValueColumn) -> Option<TypedColumn<'static>> {
    hints::get(&column.field, hints::MTX).filter(|field| !field.ends_with("integer"))?;
    let spellings = column.spellings();
    let keys = spellings.iter().map(|text| parse_real(text).map(Float::key));
    let dictionary = Dictionary { keys: keys.collect::<Option<_>>()?, ..Dictionary::default() };
    let mut field = column.field.clone();
    field.kind = ValueType::Float64;
    Some(TypedColumn { field, dictionary: Cow::Owned(dictionary) })
}
