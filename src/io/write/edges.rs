//! TSV and CSV without values.

use bigc_format::raw::NameTable;
use bigc_format::{Reader, Side};

use super::failure::Result;
use super::isolated::LinkedVertices;
use super::parallel::lines_a_piece;
use super::piece::rows_in;
use super::preamble::{Preamble, TableWriter};
use super::records::RecordLines;
use super::{ExportOptions, Pieces};
use crate::Format;
use crate::io::read::text::{CSV_HEADER, TextSamples, VERBATIM_BANNER, Written};
use crate::output::Stream;

/// What [`CSV_HEADER`] starts with.
const LABEL: &str = "left";

pub fn write_table(
    graph: Pieces,
    options: &ExportOptions,
    out: &mut Stream,
) -> Result<Option<String>> {
    let mut table = TableWriter::new(out);
    let mut samples = TextSamples::new(&["", ""]);
    graph.check_first(|piece| {
        samples.add(piece.names, &[]);
        RecordLines::for_table(piece.names, LABEL, options).map(drop)
    })?;
    graph.for_each(|piece| {
        let (lines, size) =
            (RecordLines::for_table(piece.names, LABEL, options)?, lines_a_piece(piece.names, &[]));
        if piece.is_first {
            samples.add(piece.names, &[]);
        }
        let spell = |index: usize, text: &mut Vec<u8>| {
            for (vertex, row) in rows_in(piece.lists, index * size..(index + 1) * size) {
                lines.push_row(Side::Left, vertex, row, text);
            }
            Ok(())
        };
        let count = piece.lists.edges().div_ceil(size);
        table.write(count, &spell, |head| preamble(head, &samples.names, options))
    })?;
    table.finish(|head| preamble(head, &samples.names, options))
}

/// Writes a file's edges as TSV or CSV in stored order, holding a batch for each thread, and a few
/// pieces of text.
pub fn write_unsorted(
    (reader, linked): (&Reader, &LinkedVertices),
    names: &[NameTable; 2],
    options: &ExportOptions,
    out: &mut Stream,
) -> Result<Option<String>> {
    let (lines, side) = (RecordLines::for_table(names, LABEL, options)?, reader.stored_side());
    let (mut table, size) = (TableWriter::new(out), lines_a_piece(names, &[]));
    reader.for_each_wave(|batches| {
        let pieces = Vec::from_iter(batches.iter().flat_map(|batch| batch.pieces(size)));
        let spell = |piece: usize, text: &mut Vec<u8>| {
            pieces[piece].clone().for_each(|(vertex, row)| {
                linked.mark(vertex, row);
                lines.push_row(side, vertex, row, text);
            });
            Ok(())
        };
        table.write(pieces.len(), &spell, |head| preamble(head, names, options))
    })?;
    table.finish(|head| preamble(head, names, options))
}

fn preamble(head: &str, names: &[NameTable; 2], options: &ExportOptions) -> Result<Preamble> {
    let cause = "some names could be taken for a header, a comment, quotes or padding";
    let written = Written { format: Format::Tsv, names, values: &[], labels: None };
    Ok(if options.to == Format::Csv {
        (format!("{CSV_HEADER}\n"), None)
    } else if written.reads_back(head) {
        Preamble::default()
    } else if options.banner {
        let note = format!("{cause}, so the first line is a comment that says they are not");
        (format!("{VERBATIM_BANNER}\n"), Some(note))
    } else {
        let note = format!("{cause}; read this back with `delimiter = tab` `verbatim`");
        (String::new(), Some(note))
    })
}
