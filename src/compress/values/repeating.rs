//! Finds the rows that have the records of an earlier row, as those of a stencil do.

use bigc_format::raw::RowRun;
use bigc_format::raw::values::RecordRows;

use crate::compress::runs::{Patterns, cover};

/// Codes that agree in these low bits are counted as one, which keeps the counts in cache.
const COUNTED_CODES: usize = 1 << 14;
/// Models take about this share of what the codes' frequencies alone would.
const MODELLED_SHARE: f32 = 0.7;
/// About what a record adds to the index of the blocks.
const INDEX_BITS: f32 = 0.5;

/// The runs of `records`, if they promise a smaller file.
pub fn find_runs(records: &RecordRows) -> Option<Vec<RowRun>> {
    let slot = |code: &u64| *code as usize % COUNTED_CODES;
    let prices = |codes: &Vec<u64>| {
        let mut counts = vec![0u32; COUNTED_CODES.min(codes.iter().map(slot).max()? + 1)];
        codes.iter().for_each(|code| counts[slot(code)] += 1);
        let bits = |count: u32| MODELLED_SHARE * (codes.len() as f32 / count as f32).log2();
        // A constant column takes no bits, and no index.
        let price =
            |count| if count as usize == codes.len() { 0.0 } else { bits(count) + INDEX_BITS };
        Some(Vec::from_iter(counts.into_iter().map(price)))
    };
    let prices: Vec<Vec<f32>> = records.codes.iter().map(prices).collect::<Option<_>>()?;
    let own = |row: u32| records.records(&(row as usize..row as usize + 1));
    let bits = |row| {
        let of_column = |(codes, prices): (&Vec<u64>, &Vec<f32>)| {
            codes[own(row)].iter().map(|code| prices[slot(code)]).sum::<f32>()
        };
        records.codes.iter().zip(&prices).map(of_column).sum::<f32>().into()
    };
    // The neighbours may differ, but not which records share one.
    let numbers = |row| {
        let pairs =
            records.neighbors[own(row)].chunk_by(|a, b| a == b).map(|pair| pair.len() as u64);
        let codes = records.codes.iter().flat_map(move |codes| codes[own(row)].iter().copied());
        [own(row).len() as u64].into_iter().chain(pairs).chain(codes)
    };
    cover(&Patterns::new(records.vertices.len() as u32, numbers, bits), None)
}
