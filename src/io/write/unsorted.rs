//! A file's records as TSV or CSV in stored order, holding only a few batches at a time.

use std::ops::Range;

use bigc_format::raw::{NameTable, TextNames};
use bigc_format::{Reader, Records, Schema, Side};
use rayon::prelude::*;

use super::ExportOptions;
use super::failure::Result;
use super::isolated::LinkedVertices;
use super::parallel::lines_a_piece;
use super::preamble::TableWriter;
use super::records::RecordLines;
use super::spelling::quoted;
use super::table::{fields, preamble};
use crate::conversion::{Changes, Form};
use crate::output::Stream;
use crate::{Diagnostic, Report, ValueColumn};

/// How the values of one column are written. Texts and exceptions may need escaping or be
/// refused, so they are all spelled before the first line.
struct Irregular {
    first_code: u64,
    fields: TextNames,
}

pub fn write(
    (reader, linked): (&Reader, &LinkedVertices),
    (names, schema): (&[NameTable; 2], &Schema),
    columns: &[usize],
    options: &ExportOptions,
    out: &mut Stream,
    report: &mut Report,
) -> Result<()> {
    let records = reader.records_with(columns)?;
    let mut schema = schema.clone();
    schema.values = columns.iter().map(|&column| schema.values[column].clone()).collect();
    let mut irregulars = Vec::new();
    for (place, field) in schema.values.iter().enumerate() {
        let (first_code, dictionary) = records.irregular_cells(place)?;
        let column = ValueColumn { field: field.clone(), dictionary, cells: Vec::new() };
        irregulars
            .push(Irregular { first_code, fields: fields(&column, &mut false, options, report)? });
        report.extend(Changes::of_stored(reader, columns[place], field, Form::Text)?.diagnostics());
    }
    let lines = RecordLines::for_table(names, &schema.ends[0].name, options)?;
    let values: Vec<TextNames> = irregulars.iter().map(|column| column.fields.clone()).collect();
    let preamble = |head: &str| preamble(head, names, &schema, &values, options);
    let (mut table, size) = (TableWriter::new(out), lines_a_piece(names, &values));
    let (threads, count) = (rayon::current_num_threads(), records.batch_count());
    let buffers = (0..threads).map(|_| reader.records_with(columns));
    let mut buffers = buffers.collect::<bigc_format::Result<Vec<_>>>()?;
    for first in (0..count).step_by(threads) {
        let read = |(records, index)| Batch::read(records, index, linked);
        let wave = buffers.par_iter_mut().zip(first..count).map(read);
        let wave = wave.collect::<Result<Vec<_>>>()?;
        let pieces = Vec::from_iter(wave.iter().flat_map(|batch| batch.pieces(size)));
        let spell = |piece: usize, text: &mut Vec<u8>| {
            let (batch, piece) = &pieces[piece];
            batch.push_lines(piece, reader.stored_side(), &lines, &irregulars, text);
            Ok(())
        };
        table.write(pieces.len(), &spell, preamble)?;
    }
    report.extend(table.finish(preamble)?.map(Diagnostic::note));
    Ok(())
}

/// Decoded records, which are spelled a piece at a time, however long their rows are.
struct Batch<'a, 'r> {
    records: &'a Records<'r>,
    rows: Vec<(u32, Range<usize>)>,
}

impl<'a, 'r> Batch<'a, 'r> {
    fn read(records: &'a mut Records<'r>, index: usize, linked: &LinkedVertices) -> Result<Self> {
        records.read_batch(index)?;
        let rows = Vec::from_iter(records.rows());
        rows.iter()
            .for_each(|(vertex, own)| linked.mark(*vertex, &records.neighbors()[own.clone()]));
        Ok(Self { records, rows })
    }

    fn pieces(&self, size: usize) -> impl Iterator<Item = (&Self, Range<usize>)> {
        let count = self.records.len();
        (0..count).step_by(size).map(move |start| (self, start..count.min(start + size)))
    }

    fn push_lines(
        &self,
        piece: &Range<usize>,
        side: Side,
        lines: &RecordLines,
        irregulars: &[Irregular],
        text: &mut Vec<u8>,
    ) {
        let (records, mut fields) = (self.records, vec![String::new(); irregulars.len()]);
        let rows = &self.rows[self.rows.partition_point(|(_, own)| own.end <= piece.start)..];
        for (vertex, own) in rows.iter().take_while(|(_, own)| own.start < piece.end) {
            for record in own.start.max(piece.start)..own.end.min(piece.end) {
                for (place, (field, irregular)) in fields.iter_mut().zip(irregulars).enumerate() {
                    field.clear();
                    match records.codes(place)[record].checked_sub(irregular.first_code) {
                        Some(index) => field.push_str(irregular.fields.get(index as u32)),
                        None => {
                            records.spell(place, record, field);
                            if lines.separator == b',' && field.contains(',') {
                                *field = quoted(field);
                            }
                        }
                    }
                }
                let mut ends = [*vertex; 2];
                ends[side.other()] = records.neighbors()[record];
                lines.push(ends, fields.iter().map(String::as_str), text);
            }
        }
    }
}
