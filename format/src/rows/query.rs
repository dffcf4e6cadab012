//! Decodes one row: its block up to the row, then the same for each ancestor.

use fearless_simd::dispatch;

use super::Rows;
use super::packed::PackedLists;
use crate::Result;
use crate::container::Body;
use crate::entries::{Entries, MOST_DEPTH, NO_PARENT, Parent, Resolver, TOO_DEEP};
use crate::error::ensure;
use crate::sort::Sorter;

/// Working memory for queries, and the last row decoded.
#[derive(Default)]
pub struct Query {
    pub row: Vec<u32>,
    pub sorter: Sorter,
    entries: Entries,
    /// The entries of the row and of its ancestors.
    chain: Vec<usize>,
    pub(super) packed: Option<Box<PackedLists>>,
}

impl Rows {
    /// Decodes `row` into `query.row`.
    pub fn read_row(&self, body: Body, row: u32, query: &mut Query) -> Result<()> {
        self.read_chain(body, row, query)?;
        let Query { row, entries, chain, .. } = query;
        if chain.len() > 1 {
            dispatch!(self.level, simd => {
                let mut resolver = Resolver { simd, columns: self.columns, budget: self.edges };
                for &[child, parent] in chain.array_windows().rev() {
                    resolver.resolve(entries, child, Parent::Here(parent))?;
                }
                Result::<()>::Ok(())
            })?;
        }
        row.clear();
        row.extend_from_slice(entries.columns(chain[0]));
        Ok(())
    }

    /// Reads the entries from `row` up to its root.
    #[inline(always)]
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
                    let (block, first) = (self.index.block_of(body, row)?, entries.entries.len());
                    self.read_block(body, &block, &mut self.limits(entries, self.edges), entries)?;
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
