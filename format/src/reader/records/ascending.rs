//! Puts the records of a stored row in the order of their neighbours.

use std::ops::Range;

use crate::sort::Sorter;
use crate::values::Sheet;

/// Working memory for that.
#[derive(Default)]
pub struct RecordSorter {
    /// For each neighbour in the row, its first record there.
    firsts: Vec<usize>,
    distinct: Vec<u32>,
    order: Vec<usize>,
    sorter: Sorter,
}

impl RecordSorter {
    /// Appends the records `own` of `sheet`, whose neighbours are below `limit`, to `out`.
    pub fn append(&mut self, sheet: &Sheet, own: Range<usize>, limit: u32, out: &mut Sheet) {
        let neighbors = &sheet.neighbors[own.clone()];
        let columns = out.codes.iter_mut().zip(&sheet.codes).filter(|(_, known)| !known.is_empty());
        if neighbors.is_sorted() {
            out.neighbors.extend_from_slice(neighbors);
            return columns.for_each(|(ours, known)| ours.extend_from_slice(&known[own.clone()]));
        }
        let order = self.order(neighbors, limit);
        out.neighbors.extend(order.iter().map(|&record| neighbors[record]));
        for (ours, known) in columns {
            let known = &known[own.clone()];
            ours.extend(order.iter().map(|&record| known[record]));
        }
    }

    /// Sorting the neighbours alone and looking their records up is quicker than sorting pairs.
    fn order(&mut self, neighbors: &[u32], limit: u32) -> &[usize] {
        let Self { firsts, distinct, order, sorter } = self;
        if firsts.len() < limit as usize {
            // Zeroed pages cost nothing until they are written.
            *firsts = vec![0; limit as usize];
        }
        (0..neighbors.len()).rev().for_each(|record| firsts[neighbors[record] as usize] = record);
        distinct.clear();
        distinct.extend_from_slice(neighbors);
        if neighbors.array_windows().fold(false, |any, [a, b]| any | (a == b)) {
            distinct.dedup();
        }
        sorter.sort(distinct, limit);
        order.clear();
        let firsts = distinct.iter().map(|&neighbor| firsts[neighbor as usize]);
        if distinct.len() == neighbors.len() {
            order.extend(firsts);
        } else {
            let of_pair = |first: usize| {
                (first..neighbors.len())
                    .take_while(move |&record| neighbors[record] == neighbors[first])
            };
            order.extend(firsts.flat_map(of_pair));
        }
        order
    }
}
