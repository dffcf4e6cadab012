//! Writes a graph in the formats that other tools read.
//!
//! Each writer checks all names and values before its first byte: each is escaped by the format's own
//! rule or refused, never changed.

mod adjacency;
mod binary;
mod capacity;
mod edges;
mod export;
mod failure;
mod in_order;
mod isolated;
mod konect;
mod mtx;
mod npz;
mod numerals;
mod options;
mod parallel;
#[cfg(feature = "parquet")]
mod parquet;
mod piece;
mod pieces;
mod positions;
mod preamble;
mod records;
mod spelling;
mod spilled;
mod table;
mod typed;
mod unsorted;
#[cfg(feature = "parquet")]
mod vertex_table;

use std::io::{self, Write};

use crate::output::Stream;
use bigc_format::raw::Section;
use bigc_format::{Reader, Side};
use capacity::check_only_pairs;
pub use export::{Export, ExportSource, ExtrasOfSource};
use failure::{Failure, Result, refuse};
use isolated::LinkedVertices;
pub use options::{ExportOptions, Formulas};
use piece::Piece;
use pieces::{NameSummary, Pieces, Visit};
use positions::Positions;
pub use spilled::SpilledExport;
#[cfg(feature = "parquet")]
pub use vertex_table::export_table;

use super::Format;
use crate::error::counted;
use crate::{Diagnostic, Error, Graph, Maps, Report};

impl Graph {
    /// Writes the graph in another format, sorted by left and then right name, and flushes `out`.
    /// If it has kept its input's order, a format that lists records gets them in that.
    /// Fails if the format has no place for the graph's values or repeated pairs.
    ///
    /// ```
    /// use bigc::{ExportOptions, Format, Graph};
    ///
    /// let mut text = Vec::new();
    /// Graph::from_edges([("ana", 7)])?.export(&mut text, &ExportOptions::new(Format::Csv))?;
    /// assert_eq!(text, b"left,right\nana,7\n");
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn export(
        &self,
        mut out: impl Write + Send,
        options: &ExportOptions,
    ) -> crate::Result<Report> {
        self.export_to(&mut out, None, options)
    }

    /// Writes a PISA index whose frequencies are the graph's one column of values. `options.to`
    /// must be [`Format::Docs`].
    pub fn export_with_freqs(
        &self,
        mut docs: impl Write + Send,
        mut freqs: impl Write + Send,
        options: &ExportOptions,
    ) -> crate::Result<Report> {
        self.export_to(&mut docs, Some(&mut freqs), options)
    }
}

/// Streams a file as TSV or CSV in stored order, with all its values, without holding the graph in
/// memory. `maps` give a relabelled file its names back.
pub fn export_unsorted(
    reader: &Reader,
    maps: Option<&Maps>,
    out: impl Write + Send,
    options: &ExportOptions,
) -> crate::Result<Report> {
    export_unsorted_with(reader, maps, crate::graph::all_columns(reader).as_deref(), out, options)
}

/// The same with the value columns that [`Graph::decode_with`] takes.
pub fn export_unsorted_with(
    reader: &Reader,
    maps: Option<&Maps>,
    columns: Option<&[usize]>,
    mut out: impl Write + Send,
    options: &ExportOptions,
) -> crate::Result<Report> {
    write_unsorted(reader, maps, columns, &mut out, options)
}

fn write_unsorted(
    reader: &Reader,
    maps: Option<&Maps>,
    columns: Option<&[usize]>,
    out: &mut Stream,
    options: &ExportOptions,
) -> crate::Result<Report> {
    options.check_unsorted()?;
    let incomplete_records = reader.section(Section::IncompleteRecords).is_some();
    let left_out =
        ExtrasOfSource { incomplete_records, ..Default::default() }.diagnostics(options)?;
    options
        .check_strict(|lenient| write_unsorted(reader, maps, columns, &mut io::sink(), lenient))?;
    let names = match maps {
        Some(maps) => maps.labels(reader)?,
        None => [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?],
    };
    let linked = LinkedVertices::new(reader);
    let mut report = Report::default();
    let written = match reader.schema().zip(columns) {
        Some((schema, columns)) => {
            unsorted::write((reader, &linked), (&names, schema), columns, options, out, &mut report)
        }
        None => edges::write_unsorted((reader, &linked), &names, options, out)
            .map(|note| report.extend(note.map(Diagnostic::note))),
    };
    report.extend(linked.losses(options.to).chain(left_out));
    let written = written.map(|()| report);
    conclude(written, options, out)
}

fn conclude(
    written: Result<Report>,
    options: &ExportOptions,
    out: &mut Stream,
) -> crate::Result<Report> {
    let mut report = written.map_err(|Failure(error)| error)?;
    out.flush().map_err(Error::Write)?;
    report.format = options.to.to_string();
    report.extend(options.ignored());
    Ok(report)
}

/// Returns notes and losses.
fn write(
    graph: Pieces,
    options: &ExportOptions,
    out: &mut Stream,
    freqs: Option<&mut Stream>,
) -> Result<Report> {
    options.check_strict(|lenient| {
        let mut no_freqs = io::sink();
        let freqs = freqs.is_some().then_some(&mut no_freqs as &mut Stream);
        write(graph, lenient, &mut io::sink(), freqs).map_err(|Failure(error)| error)
    })?;
    let format = options.to;
    let mut report = Report::default();
    if freqs.is_some() && format != Format::Docs {
        return Err(Error::Options("only `to = docs` has frequencies beside it".into()).into());
    }
    let mut positions = || Positions::of(graph, format, &mut report);
    // The sides on which the format can hold a vertex that has no edge.
    let mut complete: &[Side] = &Side::BOTH;
    match format {
        Format::Mtx => mtx::write(positions()?, out, &mut report)?,
        Format::Npz => npz::write(positions()?, out, &mut report)?,
        Format::Docs => write_index(positions()?, out, freqs, &mut report)?,
        Format::Zuckerli => {
            check_only_pairs(graph, format)?;
            binary::write_zuckerli(positions()?, out)?;
        }
        Format::Tsv | Format::Csv => {
            match graph.table {
                Some(table) if let Some(layout) = graph.layout => {
                    in_order::write(graph, &table.schema(), layout, options, out, &mut report)?
                }
                Some(table) => table::write(graph, &table.schema(), options, out, &mut report)?,
                None => {
                    report.extend(edges::write_table(graph, options, out)?.map(Diagnostic::note))
                }
            }
            complete = &[];
        }
        Format::Konect => {
            if !konect::write(graph, out, &mut report)? {
                let note = "the names were kept, though KONECT counts from 1; `renumber` does that";
                report.push(Diagnostic::note(note).about_option("renumber"));
                complete = &[];
            }
        }
        Format::Adjacency => {
            check_only_pairs(graph, format)?;
            adjacency::write(graph, out)?;
            complete = &[Side::Left];
        }
        #[cfg(feature = "parquet")]
        Format::Parquet => {
            parquet::write(graph, out, &mut report)?;
            complete = &[];
        }
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => return refuse(super::NO_PARQUET),
        Format::Jsonl | Format::Gmt => {
            let cause = format!("{format} is only read; write `to = csv` instead");
            return Err(Failure(Error::Options(cause)));
        }
        Format::CellRanger => {
            let cause = "10x is a folder of a matrix and two tables; write each of those by itself";
            return Err(Failure(Error::Options(cause.into())));
        }
        Format::Baskets => {
            let cause = "baskets are only read; write `to = adjacency` instead";
            return Err(Failure(Error::Options(cause.into())));
        }
    }
    for side in Side::BOTH.into_iter().filter(|side| !complete.contains(side)) {
        report.extend(isolated::loss(graph.isolated_vertices(side), side, format));
    }
    Ok(report)
}

fn write_index(
    matrix: Positions,
    docs: &mut Stream,
    freqs: Option<&mut Stream>,
    report: &mut Report,
) -> Result<()> {
    let graph = matrix.graph;
    match freqs {
        Some(freqs) => {
            binary::write_freqs(matrix, freqs, report)?;
            freqs.flush()?;
        }
        None if graph.columns().len() == 1 => {
            return refuse(
                "docs keeps its values in a .freqs file beside it, so write to a file, or leave \
                 them out with `no_values`",
            );
        }
        None => check_only_pairs(graph, Format::Docs)?,
    }
    let unused = u64::from(matrix.counts[Side::Left]) - graph.sides[Side::Left].count;
    if let count @ 1.. = graph.sides[Side::Left].isolated + unused {
        report.push(Diagnostic::loss(format!(
            "the index has {}, which PISA refuses; compress with `drop_isolated`, and write with \
             `renumber`",
            counted(count, "empty list")
        )));
    }
    binary::write_docs(matrix, docs)
}
