//! Graphs as sets of edges: several joined by their names, a share of one, and one less another.

use bigc_format::raw::Lists;
use bigc_format::{Reader, Side};

use super::intake::{Attached, Intake};
use super::values::{ValueTable, concatenated};
use super::{Graph, Key, find_name};
use crate::Result;
use crate::error::Fault;

impl Intake {
    /// Takes an edge for each record of `graph`, in their order.
    pub fn add_graph(&self, graph: &Graph, keeps_isolated: bool) -> Result<(), Fault> {
        let mut sink = self.sink();
        let mut keys = Side::BOTH.map(|s| vec![Key::default(); graph.vertex_count(s) as usize]);
        for side in Side::BOTH {
            for ((key, vertex), is_linked) in keys[side].iter_mut().zip(0..).zip(graph.linked(side))
            {
                if is_linked || keeps_isolated {
                    *key = sink.name_key(side, graph.names[side].get(vertex))?;
                }
                if !is_linked && keeps_isolated {
                    sink.vertex(side, *key);
                }
            }
        }
        let rows = graph.lists.iter().zip(&keys[0]);
        let edges = rows.flat_map(|(row, &left)| row.iter().map(move |&right| (left, right)));
        for (edge, (left, right)) in edges.enumerate() {
            graph.records(edge).for_each(|_| sink.edge(left, keys[1][right as usize]));
        }
        Ok(())
    }
}

impl Graph {
    /// All vertices and edges of `graphs`. With `keeps_repeats`, all their records too, and then
    /// their columns must be of the same types. The names' columns get no names or types.
    pub(crate) fn union(
        graphs: impl Iterator<Item = Result<Graph>>,
        keeps_repeats: bool,
    ) -> Result<Graph> {
        let intake = Intake::default();
        let mut tables = Vec::new();
        for graph in graphs {
            let graph = graph?;
            intake.add_graph(&graph, true)?;
            tables.extend(graph.table.map(|table| table.columns));
        }
        if !keeps_repeats {
            return Ok(intake.finish(None)?);
        }
        let column = |index: usize| concatenated(&Vec::from_iter(tables.iter().map(|t| &t[index])));
        let columns = (0..tables.first().map_or(0, Vec::len)).map(column).collect();
        drop(tables);
        Ok(intake.finish_with_values(None, Attached { ends: None, columns })?)
    }

    /// The records that `is_kept` accepts by their ends and their number. Of the vertices that are
    /// left without an edge, it has those that `stay`. It has no extras.
    pub(crate) fn retained(
        &self,
        is_kept: impl Fn([u32; 2], usize) -> bool,
        stay: impl Fn(Side, u32) -> bool,
    ) -> Graph {
        let mut is_used = Side::BOTH
            .map(|side| Vec::from_iter((0..self.vertex_count(side)).map(|own| stay(side, own))));
        let (mut offsets, mut items) = (vec![0], Vec::new());
        let (mut starts, mut records) = (vec![0], Vec::new());
        for left in 0..self.lists.rows() {
            for (edge, &right) in (self.lists.offsets()[left as usize]..).zip(self.lists.row(left))
            {
                let kept = self.records(edge).filter(|&record| is_kept([left, right], record));
                records.extend(kept.map(|record| record as u32));
                if starts[items.len()] < records.len() as u32 {
                    (is_used[0][left as usize], is_used[1][right as usize]) = (true, true);
                    items.push(right);
                    starts.push(records.len() as u32);
                }
            }
            offsets.extend(is_used[0][left as usize].then_some(items.len()));
        }
        let used = is_used.map(|own| Vec::from_iter((0..).zip(own).filter(|v| v.1).map(|v| v.0)));
        let mut ranks = vec![0; self.lists.columns() as usize];
        used[Side::Right].iter().zip(0..).for_each(|(&right, rank)| ranks[right as usize] = rank);
        items.iter_mut().for_each(|right| *right = ranks[*right as usize]);
        let table = self.table.as_ref().map(|table| ValueTable {
            starts: (records.len() > items.len()).then_some(starts),
            order: table.order.clone(),
            ..table.with_columns(table.columns.iter().map(|own| own.restricted(&records)).collect())
        });
        let names = Side::BOTH.map(|side| {
            self.kinds()[side].table(used[side].iter().map(|&vertex| self.names[side].get(vertex)))
        });
        Graph::new(names, Lists::from_parts(offsets, items, used[1].len() as u32), table)
    }

    /// Drops the edges that the file has too. The graph must have no values or repeats.
    pub(crate) fn subtract(&mut self, reader: &Reader) -> Result<()> {
        let own_vertices = |side: Side| -> Result<Vec<Option<u32>>> {
            let names = reader.name_table(side)?;
            Ok((0..names.count()).map(|v| find_name(&self.names[side], names.get(v))).collect())
        };
        let own = [own_vertices(Side::Left)?, own_vertices(Side::Right)?];
        let side = reader.stored_side();
        if own.iter().any(|vertices| vertices.iter().all(Option::is_none)) {
            return Ok(());
        }
        let mut is_kept = vec![true; self.lists.edges()];
        let mut batches = reader.batches();
        while let Some(batch) = batches.next_batch()? {
            for (vertex, neighbors) in batch.rows() {
                let Some(vertex) = own[side][vertex as usize] else { continue };
                for neighbor in neighbors.iter().filter_map(|&v| own[side.other()][v as usize]) {
                    let ends = [vertex, neighbor];
                    let (left, right) = (ends[side], ends[side.other()]);
                    if let Ok(place) = self.lists.row(left).binary_search(&right) {
                        is_kept[self.lists.offsets()[left as usize] + place] = false;
                    }
                }
            }
        }
        let mut lists = Lists::new(self.lists.columns());
        let mut is_kept = is_kept.into_iter();
        for row in self.lists.iter() {
            lists.push(&Vec::from_iter(
                row.iter().copied().filter(|_| is_kept.next() == Some(true)),
            ));
        }
        self.lists = lists;
        Ok(())
    }
}
