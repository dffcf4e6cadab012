//! A file's records as a series of small graphs.

use std::mem::take;
use std::ops::Range;

use bigc_format::raw::NameTable;
use bigc_format::{Name, Reader, Records, Side};

use super::decode::{key, names_of, value_columns};
use super::intake::{Attached, End, Intake};
use super::{Graph, NameKind};
use crate::Result;

/// Collects records under the numbers of their vertices, and looks the names up at the end.
pub struct Excerpt<'r> {
    reader: &'r Reader,
    /// As [`Graph::decode_with`] takes them.
    columns: Option<&'r [usize]>,
    /// It reads nothing, and only gives the values of codes.
    records: Records<'r>,
    intake: Intake,
    codes: Vec<Vec<u64>>,
    /// The records and lone vertices so far.
    count: usize,
}

impl<'r> Excerpt<'r> {
    pub fn new(reader: &'r Reader, columns: Option<&'r [usize]>) -> Result<Self> {
        let wanted = columns.unwrap_or_default();
        let (records, codes) = (reader.stored_records(wanted)?, vec![Vec::new(); wanted.len()]);
        Ok(Self { reader, columns, records, intake: Intake::default(), codes, count: 0 })
    }

    /// Hands the whole file to `visit` in graphs of up to `most` records, or of as many vertices that
    /// have no edge. `names` are the file's.
    pub fn slices(
        mut self,
        names: &[NameTable; 2],
        most: usize,
        keeps_isolated: bool,
        mut visit: impl FnMut(Graph) -> Result<()>,
    ) -> Result<()> {
        let side = self.reader.stored_side();
        let mut linked = names.each_ref().map(|names| vec![false; names.count() as usize]);
        let mut records = self.reader.stored_records(self.columns.unwrap_or_default())?;
        for batch in 0..records.batch_count() {
            records.read_batch(batch)?;
            for (vertex, own) in records.rows() {
                linked[side][vertex as usize] |= !own.is_empty();
            }
            records.neighbors().iter().for_each(|&v| linked[side.other()][v as usize] = true);
            let mut rest = 0..records.len();
            while !rest.is_empty() {
                if self.count == most {
                    visit(self.take_graph(Some(names))?)?;
                }
                let end = rest.end.min(rest.start + most - self.count);
                self.add_records(&records, side, rest.start..end)?;
                rest.start = end;
            }
        }
        for side in Side::BOTH.into_iter().filter(|_| keeps_isolated) {
            let mut lone = (0..).zip(&linked[side]).filter(|pair| !pair.1).map(|pair| pair.0);
            while let Some(first) = lone.next() {
                if self.count == most {
                    visit(self.take_graph(Some(names))?)?;
                }
                let vertices = [first].into_iter().chain(&mut lone).take(most - self.count);
                self.add_vertices(side, &Vec::from_iter(vertices))?;
            }
        }
        visit(self.take_graph(Some(names))?)
    }

    fn add_vertices(&mut self, side: Side, vertices: &[u32]) -> Result<()> {
        let mut sink = self.intake.sink();
        self.count += vertices.len();
        vertices.iter().try_for_each(|&vertex| key(vertex).map(|key| sink.vertex(side, key)))
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Adds some `records`, which are rows of `side`.
    pub fn add_records(&mut self, records: &Records, side: Side, span: Range<usize>) -> Result<()> {
        let mut sink = self.intake.sink();
        for (vertex, own) in records.rows() {
            for record in own.start.max(span.start)..own.end.min(span.end) {
                let ends = [key(vertex)?, key(records.neighbors()[record])?];
                sink.edge(ends[side], ends[side.other()]);
            }
        }
        for (place, codes) in self.codes.iter_mut().enumerate() {
            codes.extend(&records.codes(place)[span.clone()]);
        }
        self.count += span.len();
        Ok(())
    }

    /// What has been added since the last call. Without the file's `names`, each is looked up.
    pub fn take_graph(&mut self, names: Option<&[NameTable; 2]>) -> Result<Graph> {
        let intake = take(&mut self.intake);
        self.count = 0;
        let mut graph = match self.reader.stored_schema().zip(self.columns) {
            None => intake.finish(None)?,
            Some((schema, columns)) => {
                let codes = |place: usize| take(&mut self.codes[place]);
                let columns = value_columns(&self.records, schema, columns, codes)?;
                let ends = Some(schema.ends.clone().map(End::Typed));
                let mut graph = intake.finish_with_values(None, Attached { ends, columns })?;
                graph.table.iter_mut().for_each(|table| table.is_named = schema.is_named);
                graph
            }
        };
        for side in Side::BOTH {
            let vertices =
                (0..graph.vertex_count(side)).map(|rank| match graph.names[side].get(rank) {
                    Name::Unsigned(vertex) => vertex as u32,
                    _ => unreachable!("the intake was given numbers"),
                });
            graph.names[side] = match names {
                Some(names) => {
                    let named = vertices.map(|vertex| names[side].get(vertex));
                    NameKind::ending_in(named.clone().next_back()).table(named)
                }
                None => names_of(self.reader, side, vertices)?,
            };
        }
        if graph.table.is_some() && self.reader.info()?.is_relabelled {
            graph.retype_ends();
        }
        Ok(graph)
    }
}
