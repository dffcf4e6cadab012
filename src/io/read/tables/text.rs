//! A side's table in a CSV or TSV file.

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::{Field as ArrowField, Schema};
use bigc_format::raw::{Cell, Notation, TextNames};
use bigc_format::{Field, Side, ValueType};

use super::InputFacts;
use crate::error::{Fault, excerpt};
use crate::graph::values::{Guess, Survey, is_null_word};
use crate::io::arrow::{array_of, arrow_field, batch_of};
use crate::io::read::columns::is_name;
use crate::io::read::labels::is_known_label;
use crate::io::read::source::Source;
use crate::io::read::words::is_number;
use crate::io::read::{Format, Reading, foreign, text};
use crate::{Diagnostic, Error, Report, Result, ValueColumn};

/// The fields of each column.
pub fn read(source: Source, reading: &Reading) -> Result<Vec<TextNames>, Fault> {
    foreign::check_binary(&source.head, &source.name)?;
    let is_csv = Format::from_name(&source.name) == Some(Format::Csv);
    text::read_columns(source.stream, is_csv, reading)
}

/// The table with a type for each column, and its key.
pub fn typed(
    columns: &[TextNames],
    key: Option<String>,
    side: Side,
    input: &InputFacts,
    report: &mut Report,
) -> Result<(RecordBatch, Option<String>)> {
    let has_header = has_header(columns, key.as_deref(), side, input)?;
    let label = |(index, column): (usize, &TextNames)| match index {
        _ if has_header => column.get(0).to_owned(),
        0 => input.labels[side].clone(),
        _ => format!("column{}", index + 1),
    };
    let first_line = if has_header { "is its header" } else { "is a vertex" };
    report.push(Diagnostic::note(format!("the first line of the {side} table {first_line}")));
    let labels = columns.iter().enumerate().map(label);
    let texts = labels.zip(columns).map(|(label, own)| text_column(label, own, has_header.into()));
    let typed = Vec::from_iter(texts.map(|column| with_exact_type(column, side, report)));
    Ok((batch(&typed)?, key.or((columns.len() == 1).then(|| "1".into()))))
}

/// The table with these first `labels`, and with every column as text.
pub fn as_texts(columns: &[TextNames], labels: &[&str]) -> Result<RecordBatch> {
    let label =
        |index: usize| labels.get(index).map_or(format!("column{}", index + 1), |&own| own.into());
    let texts = columns.iter().enumerate().map(|(index, own)| text_column(label(index), own, 0));
    batch(&Vec::from_iter(texts))
}

fn has_header(
    columns: &[TextNames],
    key: Option<&str>,
    side: Side,
    input: &InputFacts,
) -> Result<bool> {
    let rows = columns[0].count();
    if rows == 0 {
        return Ok(false);
    }
    let place = key.and_then(|key| key.parse::<usize>().ok()?.checked_sub(1));
    let first = place.and_then(|place| columns.get(place)).unwrap_or(&columns[0]);
    Ok(match input.shape {
        _ if key.is_some_and(is_name) => true,
        Some(shape) => u64::from(rows) == shape.counts[side] + 1,
        None if (input.has_vertex)(side, first.get(0))? => false,
        None if columns.iter().any(|column| column.get(0) == input.labels[side]) => true,
        None if is_number(first.get(0)) => false,
        None => {
            columns.len() > 1
                || is_known_label(first.get(0))
                || first.iter().nth(1).is_some_and(is_number)
        }
    })
}

fn text_column(label: String, fields: &TextNames, skipped: usize) -> ValueColumn {
    let found = Vec::from_iter(fields.iter().skip(skipped).map(Cell::Text));
    let cells = (0..found.len() as u32).collect();
    ValueColumn::new(Field::new(label, ValueType::Text), Notation::default(), &found, cells)
}

/// An Arrow column has no spellings, so it gets a type only if that spells every value as it was typed.
fn with_exact_type(column: ValueColumn, side: Side, report: &mut Report) -> ValueColumn {
    let mut survey = Survey::new(usize::MAX);
    survey.add(&column);
    survey.finish();
    let mut typing = survey.infer(Guess::Anything);
    if typing.kind == ValueType::Text {
        return column;
    }
    typing.notation = Notation::usual_for(&typing.kind);
    let typed = typing.column(Field::new(&column.field.name, typing.kind.clone()), column.clone());
    let words = typed.dictionary.exceptions.iter().filter_map(|own| own.spelling.as_deref());
    let name = format!("the column {} of the {side} table", excerpt(&column.field.name));
    if let Some(odd) = words.clone().find(|word| !word.is_empty() && !is_null_word(word)) {
        let (kind, odd) = (typing.kind, excerpt(odd));
        report.push(Diagnostic::note(format!("{name} is text, since {kind} would not keep {odd}")));
        return column;
    }
    let null = words.clone().find(|word| !word.is_empty());
    report
        .extend(null.map(|word| Diagnostic::note(format!("{} is null in {name}", excerpt(word)))));
    typed
}

fn batch(columns: &[ValueColumn]) -> Result<RecordBatch> {
    let fields = Vec::from_iter(columns.iter().map(|column| arrow_field(&column.field, 0)));
    let array = |(column, field): (&ValueColumn, &ArrowField)| -> Result<ArrayRef> {
        let bytes = |&cell: &u32| match column.dictionary.cell(cell) {
            Cell::Text(text) => text.len(),
            _ => 0,
        };
        let fits = column.cells.iter().map(bytes).sum::<usize>() <= i32::MAX as usize;
        let array =
            fits.then(|| array_of(field.data_type(), &column.dictionary, &column.cells).ok());
        let name = excerpt(field.name());
        array.flatten().ok_or_else(|| {
            Error::Table(format!(
                "the column {name} is past the limit of 2 GiB; give the table as Parquet"
            ))
        })
    };
    let arrays = columns.iter().zip(&fields).map(array).collect::<Result<_>>()?;
    batch_of(Schema::new(fields).into(), arrays, columns[0].cells.len())
}
