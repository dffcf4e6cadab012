//! Columns for the formats that store values, not their spellings.

use std::borrow::Cow;

use bigc_format::raw::{Dictionary, Float};
use bigc_format::{Field, ValueType};

use crate::error::{counted, excerpt};
use crate::graph::values::is_null_word;
use crate::io::hints;
use crate::io::read::text::parse_real;
use crate::{Report, ValueColumn};

/// The cells of a column under their own indices, but not always in order.
pub struct TypedColumn<'a> {
    pub field: Field,
    pub dictionary: Cow<'a, Dictionary>,
}

impl<'a> TypedColumn<'a> {
    /// Reports the words that become nulls.
    pub fn new(column: &'a ValueColumn, report: &mut Report) -> Self {
        if let Some(reals) = Self::of_reals(column) {
            return reals;
        }
        let nulls = column.dictionary.oddities.iter().filter(|oddity| oddity.key.is_none());
        let words = nulls.filter_map(|oddity| oddity.spelling.as_deref());
        let words: Vec<_> = words.filter(|word| !is_null_word(word)).collect();
        if let Some(first) = words.first() {
            report.losses.push(format!(
                "{} such as {} in the {} column {} written as null; `to = csv` keeps every word",
                counted(words.len() as u64, "word"),
                excerpt(first),
                column.field.kind,
                excerpt(&column.field.name)
            ));
        }
        Self { field: column.field.clone(), dictionary: Cow::Borrowed(&column.dictionary) }
    }

    /// Matrix Market's reals are doubles, though narrower numbers may spell the same.
    fn of_reals(column: &ValueColumn) -> Option<Self> {
        hints::get(&column.field, hints::MTX).filter(|field| !field.ends_with("integer"))?;
        let spellings = column.spellings();
        let keys = spellings.iter().map(|text| parse_real(text).map(Float::key));
        let dictionary = Dictionary { keys: keys.collect::<Option<_>>()?, ..Dictionary::default() };
        let mut field = column.field.clone();
        field.kind = ValueType::Float64;
        Some(Self { field, dictionary: Cow::Owned(dictionary) })
    }
}
