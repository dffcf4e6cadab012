//! A graph that is ready to be written, wherever it lies.

use std::borrow::Cow;

use bigc_format::raw::NameTable;
use bigc_format::{Reader, Side};

use super::{
    ExportOptions, NameSummary, Piece, Pieces, SpilledExport, Visit, conclude, write,
    write_unsorted,
};
use crate::graph::input_order::InputOrder;
use crate::graph::vertex_table::TableRows;
use crate::graph::{GraphSchema, numbered};
use crate::output::Stream;
use crate::{Diagnostic, DiagnosticKind, Error, Graph, Maps, Report, Result};

pub struct Export<'a> {
    pub source: ExportSource<'a>,
    pub extras: ExtrasOfSource,
}

pub enum ExportSource<'a> {
    /// With an order, the graph is [keyed](InputOrder::keyed).
    InMemory(&'a Graph, Option<&'a InputOrder>),
    /// A file that is written in stored order, as it is decoded.
    Streamed(&'a Reader, Option<&'a Maps>, Option<&'a [usize]>),
    OnDisk(&'a SpilledExport<'a>),
}

/// What a graph has that an output does not get.
#[derive(Clone, Copy, Default)]
pub struct ExtrasOfSource {
    pub order: bool,
    pub incomplete_records: bool,
    pub tables: [bool; 2],
    pub attachments: bool,
}

impl ExtrasOfSource {
    /// Fails if one of them is a loss that the `options` do not allow.
    pub fn diagnostics(self, options: &ExportOptions) -> Result<Vec<Diagnostic>> {
        let format = options.to;
        let mut found = Vec::new();
        found.extend(self.order.then(|| {
            Diagnostic::note(format!("{format} is sorted, so the input's order is not in it"))
        }));
        found.extend(self.incomplete_records.then(|| {
            Diagnostic::loss("the records that lack a name not written; only an output in the input's order, with its names, has them")
        }));
        found.extend(Side::BOTH.into_iter().filter(|&side| self.tables[side]).map(|side| {
            Diagnostic::note(format!(
                "the {side} table is not in this output; `table = {side}` writes it"
            ))
        }));
        found.extend(self.attachments.then(|| {
            Diagnostic::note("the attachments, such as an AnnData's, are not in this output")
        }));
        match found.iter().find(|own| options.strict && own.kind == DiagnosticKind::Loss) {
            Some(loss) => Err(Error::Export(format!("{loss}; leave out `strict` to accept that"))),
            None => Ok(found),
        }
    }
}

impl Export<'_> {
    /// As [`Graph::export`], or with `freqs` as [`Graph::export_with_freqs`].
    pub fn write(
        &self,
        out: &mut Stream,
        freqs: Option<&mut Stream>,
        options: &ExportOptions,
    ) -> Result<Report> {
        let left_out = self.extras.diagnostics(options)?;
        let mut report = match self.source {
            ExportSource::InMemory(graph, order) => write_whole(graph, order, out, freqs, options),
            ExportSource::Streamed(file, maps, columns) => {
                write_unsorted(file, maps, columns, out, options)
            }
            ExportSource::OnDisk(graph) => graph.export(out, freqs, options),
        }?;
        report.extend(left_out);
        Ok(report)
    }

    /// Writes a side's names in their order, one a line.
    #[cfg(feature = "cli")]
    pub fn write_names(&self, side: Side, out: &mut Stream) -> Result<()> {
        let mut write = Maps::line_writer(out);
        match self.source {
            ExportSource::InMemory(Graph { names, .. }, _) => {
                (0..names[side].count()).try_for_each(|vertex| write(names[side].get(vertex)))
            }
            ExportSource::Streamed(..) => unreachable!("an unsorted graph is never renumbered"),
            ExportSource::OnDisk(graph) => graph.names[side].for_each(write),
        }
    }
}

impl Graph {
    pub(super) fn export_to(
        &self,
        out: &mut Stream,
        freqs: Option<&mut Stream>,
        options: &ExportOptions,
    ) -> Result<Report> {
        let order = self.input_order().filter(|_| options.to.lists_records());
        let incomplete = self.extras.incomplete.as_deref();
        let extras = ExtrasOfSource {
            order: order != self.input_order(),
            incomplete_records: incomplete.is_some() && !options.takes_missing_names(),
            tables: self.extras.tables.each_ref().map(Option::is_some),
            attachments: !self.extras.attachments.is_empty(),
        };
        let shown = Vec::from_iter(0..self.table.as_ref().map_or(0, |table| table.shown_count()));
        let mut graph = match (order, incomplete.filter(|_| !extras.incomplete_records)) {
            (None, _) if extras.order => Cow::Owned(self.with_columns(&shown)),
            (None, _) => Cow::Borrowed(self),
            (Some(order), incomplete) => {
                let columns = order.stored_columns(&shown, shown.len());
                let keyed = order.keyed(self.with_columns(&columns));
                let mut schema = GraphSchema::of(&keyed);
                Cow::Owned(match incomplete.map(|own| order.keyed(own.with_columns(&columns))) {
                    Some(incomplete) => {
                        let both = Graph::union([keyed, incomplete].into_iter().map(Ok), true)?;
                        schema.name_kinds = both.kinds();
                        both.conformed(&schema)
                    }
                    None => keyed,
                })
            }
        };
        for side in Side::BOTH.into_iter().filter(|_| options.goes_by_position()) {
            let Some(TableRows { vertices, .. }) = self.extras.tables[side].as_deref() else {
                continue;
            };
            let names = numbered(options.to.first_position(), vertices.len() as u32);
            let positions = TableRows::positions(vertices, self.vertex_count(side));
            graph = Cow::Owned(graph.into_owned().renamed(side, names, &positions));
        }
        Export { source: ExportSource::InMemory(&graph, order), extras }.write(out, freqs, options)
    }
}

fn write_whole(
    graph: &Graph,
    order: Option<&InputOrder>,
    out: &mut Stream,
    freqs: Option<&mut Stream>,
    options: &ExportOptions,
) -> Result<Report> {
    let number = |names: &NameTable| numbered(options.to.first_position(), names.count());
    let numbers = graph.names.each_ref().map(number);
    let names = if options.renumber { &numbers } else { &graph.names };
    let mut sides = <[NameSummary; 2]>::default();
    for side in Side::BOTH {
        let linked = (0..).zip(graph.linked(side));
        linked.for_each(|(vertex, is_linked)| sides[side].add(names[side].get(vertex), is_linked));
    }
    let in_order = order.map(|order| order.restore(graph));
    let in_order = in_order.as_ref();
    let table = in_order.map(|records| &records.table).or(graph.table.as_ref());
    let piece =
        Piece { names, lists: &graph.lists, table, in_order, is_first: true, is_continued: false };
    let graph = Pieces {
        pieces: &|visit: &mut Visit| visit(piece),
        is_split: false,
        table,
        layout: order.map(|order| &order.layout),
        sides: &sides,
        edges: graph.edge_count(),
        records: graph.record_count(),
        is_renumbered: options.renumber,
        most_held: usize::MAX,
    };
    conclude(write(graph, options, out, freqs), options, out)
}
