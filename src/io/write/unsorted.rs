//! A file's records as TSV or CSV in stored order, holding only a few batches at a time.

use std::sync::Mutex;

use bigc_format::raw::{NameTable, TextNames};
use bigc_format::{Reader, Records, Schema};

use super::isolated::Met;
use super::records::RecordLines;
use super::table::{fields, write_under_opening};
use super::{ExportOptions, Result, Stream};
use crate::{Report, ValueColumn};

/// How the values of one column are written. Texts and odd spellings may need escaping or be
/// refused, so they are all spelled before the first line.
struct Irregular {
    first_code: u64,
    fields: TextNames,
}

pub fn write(
    (reader, met): (&Reader, &Met),
    (names, schema): (&[NameTable; 2], &Schema),
    columns: &[usize],
    options: &ExportOptions,
    out: &mut Stream,
) -> Result<Report> {
    let (mut report, records, mut schema) =
        (Report::default(), reader.records_with(columns)?, schema.clone());
    schema.values = columns.iter().map(|&column| schema.values[column].clone()).collect();
    let mut irregulars = Vec::new();
    for (place, field) in schema.values.iter().enumerate() {
        let (first_code, dictionary) = records.irregular_cells(place)?;
        let column = ValueColumn { field: field.clone(), dictionary, cells: Vec::new() };
        irregulars.push(Irregular { first_code, fields: fields(&column, options, &mut report)? });
    }
    let lines = RecordLines::for_table(names, &schema.ends[0].name, options)?;
    let count = records.batch_count();
    let spare = Mutex::new(vec![records]);
    let spell = |index, text: &mut Vec<u8>| {
        let used = spare.lock().unwrap().pop();
        let mut records = used.map_or_else(|| reader.records_with(columns), Ok)?;
        records.read_batch(index)?;
        records.rows().for_each(|(vertex, own)| met.mark(vertex, &records.neighbors()[own]));
        push_lines(reader, &records, &lines, &irregulars, text);
        spare.lock().unwrap().push(records);
        Ok(())
    };
    let values: Vec<TextNames> = irregulars.iter().map(|column| column.fields.clone()).collect();
    let note = write_under_opening((names, &schema, &values), options, count, spell, out)?;
    report.notes.extend(note);
    Ok(report)
}

fn push_lines(
    reader: &Reader,
    records: &Records,
    lines: &RecordLines,
    irregulars: &[Irregular],
    text: &mut Vec<u8>,
) {
    let mut fields = vec![String::new(); irregulars.len()];
    for (vertex, own) in records.rows() {
        for record in own {
            for (place, (field, irregular)) in fields.iter_mut().zip(irregulars).enumerate() {
                field.clear();
                match records.codes(place)[record].checked_sub(irregular.first_code) {
                    Some(index) => field.push_str(irregular.fields.get(index as u32)),
                    None => records.spell(place, record, field),
                }
            }
            let mut ends = [vertex; 2];
            ends[reader.stored_side().other()] = records.neighbors()[record];
            lines.push(ends, fields.iter().map(String::as_str), text);
        }
    }
}
