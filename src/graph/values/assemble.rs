//! Records in the order of the input to sorted lists, with the records in the order of the edges.

use bigc_format::raw::{Lists, running_totals};
use rayon::prelude::*;

use super::ValueColumn;
use crate::graph::block::Block;

/// Records are numbered in 32 bits.
pub const MAX_RECORDS: u64 = u32::MAX as u64;

/// The lists, and the starts of a [`ValueTable`](super::ValueTable). `values` are sorted to match.
pub fn assemble_records(
    blocks: Vec<Block>,
    rows: u32,
    columns: u32,
    values: &mut [ValueColumn],
) -> (Lists, Option<Vec<u32>>) {
    let (bounds, mut records) = by_row(&blocks, rows);
    drop(blocks);
    let mut rest = &mut records[..];
    let own: Vec<_> =
        bounds.windows(2).filter_map(|ends| rest.split_off_mut(..ends[1] - ends[0])).collect();
    let degrees: Vec<usize> = own.into_par_iter().map(|row| sort_row(row, values)).collect();

    let offsets = running_totals(degrees.into_iter());
    let edges = offsets[rows as usize];
    let mut items = Vec::with_capacity(edges);
    let mut starts = (edges < records.len()).then(|| Vec::with_capacity(edges + 1));
    let mut end = 0;
    for pair in bounds.windows(2).flat_map(|ends| pairs(&records[ends[0]..ends[1]])) {
        items.push((pair[0] >> 32) as u32);
        starts.iter_mut().for_each(|starts| starts.push(end));
        end += pair.len() as u32;
    }
    starts.iter_mut().for_each(|starts| starts.push(end));
    for ValueColumn { cells, .. } in values {
        *cells = records.par_iter().map(|&record| cells[record as u32 as usize]).collect();
    }
    (Lists::from_parts(offsets, items, columns), starts)
}

/// Where each row starts, and each record as its right end above its number in the input.
fn by_row(blocks: &[Block], rows: u32) -> (Vec<usize>, Vec<u64>) {
    let streaks = || blocks.iter().flat_map(Block::all_streaks);
    let mut counts = vec![0; rows as usize];
    streaks().for_each(|(left, rights)| counts[left as usize] += rights.len());
    let bounds = running_totals(counts.iter().copied());
    let (mut next, mut records, mut numbers) =
        (bounds.clone(), vec![0; bounds[rows as usize]], 0..);
    streaks().for_each(|(left, rights)| {
        let next = &mut next[left as usize];
        for (&right, number) in rights.iter().zip(&mut numbers) {
            records[*next] = u64::from(right) << 32 | number;
            *next += 1;
        }
    });
    (bounds, records)
}

fn pairs(row: &[u64]) -> impl Iterator<Item = &[u64]> {
    row.chunk_by(|a, b| a >> 32 == b >> 32)
}

/// Returns the row's number of distinct pairs.
fn sort_row(row: &mut [u64], values: &[ValueColumn]) -> usize {
    row.sort_unstable();
    let cells = |record: u64| values.iter().map(move |column| column.cells[record as u32 as usize]);
    let pairs = row.chunk_by_mut(|a, b| a >> 32 == b >> 32);
    pairs.map(|pair| pair.sort_unstable_by(|&a, &b| cells(a).cmp(cells(b)))).count()
}
