//! Decodes one row: its block up to the row, then the same for each ancestor.

use fearless_simd::{Level, dispatch};

use super::{Rows, TOO_DEEP};
use crate::Result;
use crate::container::Body;
use crate::entries::{Entries, MOST_DEPTH, NO_PARENT, Patcher};
use crate::error::ensure;

/// Working memory for queries, and the last row decoded.
#[derive(Default)]
pub struct Query {
    pub row: Vec<u32>,
    parent: Vec<u32>,
    pub(super) entries: Entries,
    /// The row and its ancestors, each with the index of its entry.
    pub(super) chain: Vec<(u32, usize)>,
    pub(super) patcher: Patcher,
}

impl Rows {
    /// Decodes `row` into `query.row`.
    pub fn read_row(&self, body: Body, row: u32, query: &mut Query) -> Result<()> {
        // The index counts bits, which takes one instruction only where the processor is known.
        dispatch!(Level::new(), _simd => self.read_chain(body, row, query, |_| false))?;
        let Query { row, parent, entries, chain, patcher } = query;
        row.clear();
        for &(_, index) in chain.iter().rev() {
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

    /// Reads the entries from `row` up to its root, or up to an ancestor that `is_known`. Returns
    /// that ancestor, or [`NO_PARENT`].
    #[inline(always)]
    pub(super) fn read_chain(
        &self,
        body: Body,
        mut row: u32,
        query: &mut Query,
        is_known: impl Fn(u32) -> bool,
    ) -> Result<u32> {
        let Query { entries, chain, .. } = query;
        entries.clear();
        chain.clear();
        let mut last_block = 0..0;
        while row != NO_PARENT && !is_known(row) {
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
            chain.push((row, index));
            row = entries.entries[index].parent;
        }
        Ok(row)
    }
}
