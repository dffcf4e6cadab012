//! Columns for the text formats that hold only numbers.

use bigc_format::ValueType;
use bigc_format::raw::{Notation, TextNames};

use super::capacity::refuse_column;
use super::failure::Result;
use crate::error::excerpt;
use crate::graph::hints;
use crate::io::read::text::parse_real;
use crate::{Format, ValueColumn};

/// Each cell as it was typed if any program reads that as a number, and else in the usual way.
/// With `may_be_empty`, an empty field stays one.
pub fn numerals(column: &ValueColumn, format: Format, may_be_empty: bool) -> Result<TextNames> {
    use ValueType::*;
    let ValueColumn { field, dictionary, .. } = column;
    let kind = match &field.kind {
        Date | Timestamp { .. } | Time(_) | Duration(_) => {
            return refuse_column(format, field, &format!("its type is {}", field.kind));
        }
        Bool => &UInt8,
        kind => kind,
    };
    let (mut numerals, notation) = (TextNames::default(), Notation::usual_for(kind));
    let is_foreign = format == Format::Mtx && hints::get(field, hints::MTX).is_none();
    for (typed, cell) in column.spellings().iter().zip(0..) {
        let mut usual = String::new();
        numerals.push(match (typed.trim_ascii(), dictionary.cell(cell).key()) {
            // SciPy takes no plus sign.
            (typed, _) if is_foreign && typed.parse::<f64>().is_ok() => {
                typed.trim_start_matches('+')
            }
            (typed, _) if !is_foreign && parse_real(typed).is_some() => typed,
            ("", _) if may_be_empty => "",
            (_, Some(key)) => {
                notation.spell(kind, key, &mut usual);
                &usual
            }
            ("", None) => return refuse_column(format, field, "it has missing values"),
            (word, None) => {
                return refuse_column(format, field, &format!("{} is no number", excerpt(word)));
            }
        });
    }
    Ok(numerals)
}
