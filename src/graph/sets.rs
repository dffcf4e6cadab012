//! Graphs as sets of edges: several joined by their names, a share of one, and one less another.

use bigc_format::raw::Lists;
use bigc_format::{Reader, Side};

use super::intake::{Attached, Intake};
use super::values::{concatenated, rank_numbers};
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

    /// The edges of the vertices of `side` that are `wanted`, and no vertex without an edge. The columns
    /// may keep cells that no record has.
    pub(crate) fn restricted(&self, side: Side, wanted: &[bool]) -> Graph {
        let mut offsets = vec![0];
        let mut items = vec![];
        let mut edges = vec![];
        let mut lefts = vec![];
        for left in
            (0..self.lists.rows()).filter(|&left| side == Side::Right || wanted[left as usize])
        {
            let own = self.lists.row(left).iter().zip(self.lists.offsets()[left as usize]..);
            for (&right, edge) in own.filter(|own| side == Side::Left || wanted[*own.0 as usize]) {
                items.push(u64::from(right));
                edges.push(edge as u32);
            }
            if offsets.last() != Some(&items.len()) {
                offsets.push(items.len());
                lefts.push(u64::from(left));
            }
        }
        let (rights, items) = rank_numbers(&items);
        let lists = Lists::from_parts(offsets, items, rights.len() as u32);
        let names = |side: Side, vertices: Vec<u64>| {
            let names = vertices.into_iter().map(|vertex| self.names[side].get(vertex as u32));
            self.kinds()[side].table(names)
        };
        let table = self.table.as_ref().map(|table| table.rearranged(&edges));
        Graph { names: [names(Side::Left, lefts), names(Side::Right, rights)], lists, table }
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
