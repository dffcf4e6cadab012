//! Reads all columns of a table that is no edge list.

use std::io::Read;

use bigc_format::raw::TextNames;

use super::syntax::Head;
use crate::error::{Fault, counted, excerpt};
use crate::io::read::text::chunks::Text;
use crate::io::read::text::records::{Delimiter, Record, Records};
use crate::io::read::{Reading, VertexTable};

/// The fields of each column, of which there is at least one. Empty lines are passed over.
pub fn read_columns(
    stream: impl Read,
    is_csv: bool,
    reading: &Reading,
) -> Result<Vec<TextNames>, Fault> {
    let mut text = Text::open(stream, reading)?;
    text.fill_head()?;
    let head = Head { text: text.head(), line: 1, settings: reading.settings };
    // A lone column of names may hold any mark, so another than the usual must be on every line.
    let is_on_every_line = |delimiter: &Delimiter| {
        head.lines().all(|line| delimiter.field_length(line.as_bytes()) < line.len())
    };
    let marks = [
        Delimiter::TAB,
        Delimiter::DoubleColon,
        Delimiter::COMMA,
        Delimiter::SEMICOLON,
        Delimiter::BAR,
    ];
    let usual = if is_csv { Delimiter::COMMA } else { Delimiter::TAB };
    let delimiter = [usual].into_iter().chain(marks).find(is_on_every_line).unwrap_or(usual);
    let syntax = head.sample(delimiter).syntax;
    let mut columns = Vec::<TextNames>::new();
    while let (line, chunk) = text.next_chunk(syntax)?
        && !chunk.is_empty()
    {
        let (mut records, mut record) = (Records::new(&chunk, line, syntax), Record::default());
        while records.read(&mut record)? {
            record.check_field_count()?;
            if record.raw.is_empty() {
                continue;
            }
            if columns.is_empty() {
                VertexTable::check_width(record.fields.len())?;
                columns.resize(record.fields.len(), TextNames::default());
            }
            if record.fields.len() != columns.len() {
                let fields = counted(record.fields.len() as u64, "field");
                let (raw, width) = (excerpt(record.raw), columns.len());
                let cause = format!(
                    "{raw} has {fields} separated by {delimiter}, not {width}; mend the line"
                );
                return Err(Fault::at(record.line, cause));
            }
            columns
                .iter_mut()
                .zip(&record.fields)
                .for_each(|(column, field)| column.push(&field.text));
        }
    }
    columns.resize(columns.len().max(1), TextNames::default());
    Ok(columns)
}
