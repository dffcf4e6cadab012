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
    let (ends, mut records) = by_row(&blocks, rows);
    drop(blocks);
    let start = |row: usize| row.checked_sub(1).map_or(0, |before| ends[before]);
    let degrees = || (0..ends.len()).map(|row| (ends[row] - start(row)) as usize);
    let mut rest = &mut records[..];
    let filled = degrees().filter(|&degree| degree > 0);
    let filled: Vec<_> = filled.filter_map(|degree| rest.split_off_mut(..degree)).collect();
    let edges: usize = filled.into_par_iter().map(|row| sort_row(row, values)).sum();

    let mut items = Vec::with_capacity(edges);
    let mut starts = (edges < records.len()).then(|| Vec::with_capacity(edges + 1));
    let mut end = 0;
    let offsets = running_totals(degrees().map(|degree| {
        let before = items.len();
        for pair in pairs(&records[end..end + degree]) {
            items.push((pair[0] >> 32) as u32);
            starts.iter_mut().for_each(|starts| starts.push(end as u32));
            end += pair.len();
        }
        items.len() - before
    }));
    starts.iter_mut().for_each(|starts| starts.push(end as u32));
    for ValueColumn { cells, .. } in values {
        *cells = records.par_iter().map(|&record| cells[record as u32 as usize]).collect();
    }
    (Lists::from_parts(offsets, items, columns), starts)
}

/// Where each row ends, and each record as its right end above its number in the input.
fn by_row(blocks: &[Block], rows: u32) -> (Vec<u32>, Vec<u64>) {
    let streaks = || blocks.iter().flat_map(Block::all_streaks);
    let mut next = vec![0u32; rows as usize];
    streaks().for_each(|(left, rights)| next[left as usize] += rights.len() as u32);
    let count = next.iter_mut().fold(0, |start, slot| start + std::mem::replace(slot, start));
    let mut records = vec![0; count as usize];
    let mut numbers = 0..;
    streaks().for_each(|(left, rights)| {
        let next = &mut next[left as usize];
        for (&right, number) in rights.iter().zip(&mut numbers) {
            records[*next as usize] = u64::from(right) << 32 | number;
            *next += 1;
        }
    });
    (next, records)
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
