//! Equal columns, which are bisected as one: that is faster, and keeps them in one run.

use bigc_format::raw::Lists;
use rayon::prelude::*;

use super::Leaf;
use crate::order::hash::scatter;

/// The first column equal to each column.
pub struct Twins(Vec<u32>);

impl Twins {
    pub fn find(columns: &Lists) -> Self {
        let hash = |list: &[u32]| {
            list.iter().fold(0u64, |sum, &row| sum.wrapping_add(scatter(row.into()))) >> 32
        };
        let key = |column| hash(columns.row(column)) << 32 | u64::from(column);
        let mut keys: Vec<u64> = (0..columns.rows()).into_par_iter().map(key).collect();
        keys.par_sort_unstable();
        let list = |&key: &u64| columns.row(key as u32);
        let mut firsts: Vec<u32> = (0..columns.rows()).collect();
        for alike in keys.chunk_by_mut(|a, b| a >> 32 == b >> 32) {
            alike.sort_by_key(list);
            for equal in alike.chunk_by(|a, b| list(a) == list(b)) {
                equal[1..].iter().for_each(|&key| firsts[key as u32 as usize] = equal[0] as u32);
            }
        }
        Self(firsts)
    }

    /// One leaf for each set of equal columns, in input order.
    pub fn leaves(&self) -> Vec<Leaf> {
        let mut widths = vec![0; self.0.len()];
        for &first in &self.0 {
            widths[first as usize] += 1;
        }
        let firsts = widths.into_iter().zip(0..).filter(|&(width, _)| width > 0);
        firsts.map(|(width, column)| Leaf { column, width, code: 0 }).collect()
    }

    /// The code of each column's leaf.
    pub fn codes(self, leaves: &[Leaf]) -> Vec<u32> {
        let mut codes = vec![0; self.0.len()];
        for leaf in leaves {
            codes[leaf.column as usize] = leaf.code;
        }
        self.0.into_iter().map(|first| codes[first as usize]).collect()
    }
}
