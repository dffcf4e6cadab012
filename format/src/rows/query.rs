//! Decodes one row: its block up to the row, then the same for each ancestor.

use super::difference::Patcher;
use super::{Entries, MOST_DEPTH, NO_PARENT, Rows, TOO_DEEP};
use crate::Result;
use crate::container::Body;
use crate::error::ensure;

/// Working memory for queries, and the last row decoded.
#[derive(Default)]
pub struct Query {
    pub row: Vec<u32>,
    parent: Vec<u32>,
    entries: Entries,
    /// The entries from the row up to its root.
    chain: Vec<usize>,
    patcher: Patcher,
}

impl Rows {
    /// Decodes `row` into `query.row`.
    pub fn read_row(&self, body: Body, row: u32, query: &mut Query) -> Result<()> {
        self.read_chain(body, row, query)?;
        let Query { row, parent, entries, chain, patcher } = query;
        row.clear();
        for &index in chain.iter().rev() {
            let entry = &entries.entries[index];
            let patch = entry.patch(&entries.values);
            if entry.parent == NO_PARENT {
                row.extend_from_slice(patch.residuals);
                continue;
            }
            std::mem::swap(row, parent);
            let degree = patch.degree(parent.len(), self.columns)?;
            row.resize(degree + 1, 0);
            patcher.apply(patch, parent, row);
            row.truncate(degree);
        }
        Ok(())
    }

    fn read_chain(&self, body: Body, mut row: u32, query: &mut Query) -> Result<()> {
        let Query { entries, chain, .. } = query;
        entries.clear();
        chain.clear();
        let mut last_block = 0..0;
        while row != NO_PARENT {
            ensure(chain.len() <= MOST_DEPTH.into(), TOO_DEEP)?;
            let index = match entries.find(last_block.clone(), row) {
                Some(index) => index,
                None => {
                    let block = self.block_rows.piece_with(body, row.into())?;
                    let (first, most_values) =
                        (entries.entries.len(), entries.values.len() + self.edges as usize);
                    self.read_block(body, block, u64::from(row) + 1, most_values, entries)?;
                    last_block = first..entries.entries.len();
                    last_block.end - 1
                }
            };
            chain.push(index);
            row = entries.entries[index].parent;
        }
        Ok(())
    }
}
