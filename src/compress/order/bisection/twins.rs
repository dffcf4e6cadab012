//! Equal columns, which are bisected as one: that is faster, and keeps them in one run.

use bigc_format::raw::Lists;
use rayon::prelude::*;

use crate::compress::order::hash::scatter;

/// The columns, grouped by content.
pub struct Twins {
    /// The first column of each group, ascending.
    distinct: Vec<u32>,
    /// The group of each column.
    groups: Vec<u32>,
}

impl Twins {
    pub fn find(columns: &Lists) -> Self {
        const EMPTY: (u32, u32) = (0, u32::MAX);
        let hash = |column| {
            let terms = columns.row(column).iter().map(|&row| scatter(row.into()));
            terms.fold(0, u64::wrapping_add) as u32
        };
        // Each hash is replaced by the column's group once that is known.
        let mut groups: Vec<u32> = (0..columns.rows()).into_par_iter().map(hash).collect();
        let mut distinct = Vec::new();
        // Pairs of hash and group, with linear probing.
        let mut table = vec![EMPTY; groups.len() + groups.len() / 2 + 1];
        for (entry, column) in groups.iter_mut().zip(0..) {
            let mut at = ((u128::from(*entry) * table.len() as u128) >> 32) as usize;
            *entry = loop {
                let (hash, group) = table[at];
                if table[at] == EMPTY {
                    table[at] = (*entry, distinct.len() as u32);
                    distinct.push(column);
                    break table[at].1;
                }
                if hash == *entry && columns.row(distinct[group as usize]) == columns.row(column) {
                    break group;
                }
                at = if at + 1 == table.len() { 0 } else { at + 1 };
            };
        }
        Self { distinct, groups }
    }

    /// One column of each group, in input order.
    pub fn distinct(&self) -> &[u32] {
        &self.distinct
    }

    /// Gives each column the value of its group.
    pub fn spread(self, values: &[u32]) -> Vec<u32> {
        self.groups.into_iter().map(|group| values[group as usize]).collect()
    }
}
