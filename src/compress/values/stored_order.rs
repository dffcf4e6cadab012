//! A graph's records in the order in which one side stores them, cut into blocks.

use bigc_format::raw::values::RecordRows;
use bigc_format::raw::{RowRun, inverse, listed_rows};
use rayon::prelude::*;

use super::codebook::Numbering;
use crate::compress::codec::Placement;
use crate::compress::runs::side_without_search;
use crate::graph::values::{edges_when_rearranged, edges_when_transposed};
use crate::{Graph, Side};

/// A block ends at this many edges and rows for each of its streams. Each stream pays some bits for
/// a block, and a query decodes the lists of all rows before its own.
const BLOCK_WEIGHT: usize = 32;
const MOST_WEIGHED_STREAMS: usize = 4;
/// Where a query decodes a whole segment anyway, blocks only serve to share the writing out.
const SEGMENT_BLOCK_WEIGHT: usize = 1 << 14;
/// Where there are runs, a block also ends at this many records and rows. Each piece of a scan
/// decodes the records before a row that it repeats, and one pair can have millions.
const MOST_BEFORE_REPEATED: usize = 1 << 13;

pub struct StoredOrder {
    pub records: RecordRows,
    /// If any pair is repeated: a record for each edge, and how many more it has.
    pub pairs: Option<(RecordRows, Vec<u64>)>,
    /// The first row of each block, then the number of rows.
    pub bounds: Vec<usize>,
    block_weight: usize,
    /// The number of vertices on the other side.
    pub neighbor_count: usize,
    /// Whether the vertices are so many, and repeat so seldom, that a model of each cannot pay.
    pub is_scattered: bool,
}

impl StoredOrder {
    pub fn new(
        graph: &Graph,
        placement: &Placement,
        numberings: &[Numbering],
        leader: usize,
        is_seekable: bool,
    ) -> Self {
        let table = graph.table.as_ref().expect("the graph has values");
        let (pairs, edges) = placed_edges(graph, placement);
        let streams = table.shown_count() + usize::from(table.starts.is_some());
        let weight = if is_seekable {
            BLOCK_WEIGHT * streams.clamp(1, MOST_WEIGHED_STREAMS)
        } else {
            SEGMENT_BLOCK_WEIGHT
        };
        let bounds = block_bounds(&pairs, &placement.batch_rows, weight);

        let (mut records, order, pairs) = match table.starts {
            None => (pairs, edges, None),
            Some(_) => {
                let (mut records, mut order, mut repeats) =
                    (RecordRows::default(), Vec::new(), Vec::new());
                for (vertex, own) in pairs.rows(&(0..pairs.vertices.len())) {
                    for (&neighbor, &edge) in pairs.neighbors[own.clone()].iter().zip(&edges[own]) {
                        let (start, pair) =
                            (order.len(), table.records(edge as usize..edge as usize + 1));
                        repeats.push(pair.len() as u64 - 1);
                        order.extend(pair.map(|record| record as u32));
                        records.neighbors.resize(order.len(), neighbor);
                        if let Some(leader) = table.columns.get(leader) {
                            order[start..].sort_by_key(|&record| leader.cells[record as usize]);
                        }
                    }
                    records.end_row(vertex);
                }
                (records, order, Some((pairs, repeats)))
            }
        };
        for (column, numbering) in table.columns.iter().zip(numberings) {
            let code = |&record: &u32| numbering.codes[column.cells[record as usize] as usize];
            records.codes.push(order.par_iter().map(code).collect());
        }
        Self {
            records,
            pairs,
            bounds,
            block_weight: weight,
            neighbor_count: graph.vertex_count(placement.side.other()) as usize,
            is_scattered: side_without_search(&graph.lists, &[placement.side]).is_some(),
        }
    }

    /// The same, where the rows of `runs` have no records. The row after each starts a block.
    pub fn without(&self, runs: &[RowRun]) -> Self {
        let count = self.records.vertices.len() as u32;
        let listed = || listed_rows(count, runs).map(|row| row as usize);
        let thinned = |record_rows: &RecordRows| {
            let (mut kept, mut listed) = (RecordRows::default(), listed().peekable());
            kept.codes.resize(record_rows.codes.len(), Vec::new());
            for (row, (vertex, records)) in record_rows.rows(&record_rows.all_rows()).enumerate() {
                if listed.next_if_eq(&row).is_some() {
                    kept.copy_records(record_rows, records);
                }
                kept.end_row(vertex);
            }
            kept
        };
        let pairs = self.pairs.as_ref().map(|(pairs, repeats)| {
            let own = listed().flat_map(|row| &repeats[pairs.records(&(row..row + 1))]);
            (thinned(pairs), own.copied().collect())
        });
        let records = thinned(&self.records);
        let mut stored = Self { records, pairs, bounds: Vec::new(), ..*self };
        stored.cut_around(runs);
        stored
    }

    /// Cuts the blocks anew, for `runs` whose rows have no records.
    pub fn cut_around(&mut self, runs: &[RowRun]) {
        let count = self.records.vertices.len();
        let edges = self.pairs.as_ref().map_or(&self.records, |(pairs, _)| pairs);
        let mut bounds = Vec::new();
        let mut next = usize::MAX;
        for row in listed_rows(count as u32, runs).map(|row| row as usize) {
            if row != next
                || is_full(edges, &bounds, row, self.block_weight)
                || is_full(&self.records, &bounds, row, MOST_BEFORE_REPEATED)
            {
                bounds.push(row);
            }
            next = row + 1;
        }
        bounds.push(count);
        self.bounds = bounds;
    }

    pub fn block_count(&self) -> usize {
        self.bounds.len() - 1
    }
}

/// The edges in stored order, and the index of each in the graph.
fn placed_edges(graph: &Graph, placement: &Placement) -> (RecordRows, Vec<u32>) {
    let lists = graph.lists.of_side(placement.side);
    let positions = placement.columns.as_deref().map(inverse);
    let mut edges = edges_when_rearranged(&lists, &placement.rows, positions.as_deref());
    let neighbors = edges.par_iter().map(|&edge| lists.items()[edge as usize]).collect();
    let starts =
        bigc_format::raw::running_totals(placement.rows.iter().map(|&row| lists.degree(row)));
    drop(lists);
    if placement.side == Side::Right {
        let in_graph = edges_when_transposed(&graph.lists);
        edges.par_iter_mut().for_each(|edge| *edge = in_graph[*edge as usize]);
    }
    (RecordRows { vertices: placement.rows.clone(), starts, neighbors, codes: Vec::new() }, edges)
}

/// A scan decodes each batch by itself, so each starts a block.
fn block_bounds(pairs: &RecordRows, batch_rows: &[u32], weight: usize) -> Vec<usize> {
    let (mut bounds, mut batch_rows) = (Vec::new(), batch_rows.iter().peekable());
    for row in 0..pairs.vertices.len() {
        let starts_batch = batch_rows.next_if(|&&first| first as usize == row).is_some();
        if starts_batch || is_full(pairs, &bounds, row, weight) {
            bounds.push(row);
        }
    }
    bounds.push(pairs.vertices.len());
    bounds
}

/// Whether the block at the last of `bounds`, if there is one, has no room for `row`.
fn is_full(record_rows: &RecordRows, bounds: &[usize], row: usize, weight: usize) -> bool {
    bounds
        .last()
        .is_none_or(|&first| row - first + record_rows.records(&(first..row)).len() >= weight)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_that_runs_repeat_shares_no_block_with_a_pair_of_many_records() {
        let bounds_after = |many: usize| {
            let (mut pairs, mut records) = (RecordRows::default(), RecordRows::default());
            for (row, count) in (0..).zip([many, 1, 1, 1]) {
                pairs.push_row(row, &[0]);
                records.push_row(row, &vec![0; count]);
            }
            let pairs = Some((pairs, vec![many as u64 - 1, 0, 0, 0]));
            let stored = StoredOrder {
                records,
                pairs,
                bounds: vec![0, 4],
                block_weight: 32,
                neighbor_count: 1,
                is_scattered: false,
            };
            stored.without(&[RowRun { rows: 2..4, distance: 1, shift: 0 }]).bounds
        };
        assert_eq!(bounds_after(100), [0, 4]);
        assert_eq!(bounds_after(MOST_BEFORE_REPEATED), [0, 1, 4]);
    }
}
