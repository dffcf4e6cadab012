//! Decodes many scattered rows at once, in rounds: their blocks, then the blocks of the parents
//! that are still missing, and so on. The blocks of a round are read in lockstep.

use std::ops::Range;

use fearless_simd::dispatch;

use super::Rows;
use super::shifting::Shifting;
use crate::codecs::entropy::Lockstep;
use crate::container::Body;
use crate::entries::{Entries, MOST_DEPTH, Resolver, RowBlock, TOO_DEEP};
use crate::error::ensure;
use crate::{Error, Result};

/// The rows that are decoded together. Their blocks then fit the second cache level.
const GROUP_ROWS: usize = 1024;
const UNLINKED: usize = usize::MAX;

/// Working memory for [`Rows::gather`].
#[derive(Default)]
pub struct Gather {
    entries: Entries,
    lockstep: Lockstep,
    blocks: Vec<RowBlock>,
    /// The entries of each round.
    rounds: Vec<Range<usize>>,
    /// The entry of each row that was asked for.
    found: Vec<usize>,
    /// For each entry that is needed, the entry of its parent.
    links: Vec<usize>,
    /// Entries whose parents are to be looked for.
    orphans: Vec<usize>,
    missing: Vec<u32>,
    pub(super) shifting: Shifting,
}

impl Rows {
    /// Decodes `rows`, which must not descend. For each in turn, `visit` gets its place in `rows`,
    /// and entries with the index of the row's own, which is resolved.
    pub fn gather(
        &self,
        body: Body,
        rows: &[u32],
        memory: &mut Gather,
        mut visit: impl FnMut(usize, &Entries, usize) -> Result<()>,
    ) -> Result<()> {
        let mut done = 0;
        while done < rows.len() {
            // A group ends with a block, so that none is read twice. A long block is a group alone.
            let least = if self.decoder.is_seekable() { GROUP_ROWS } else { 1 };
            let last = rows[rows.len().min(done + least) - 1];
            let end = self.index.block_of(body, last)?.rows.end;
            let group = &rows[done..rows.partition_point(|&row| row < end)];
            self.read_group(body, group, memory)?;
            for (place, &entry) in (done..).zip(&memory.found) {
                visit(place, &memory.entries, entry)?;
            }
            done += group.len();
        }
        Ok(())
    }

    fn read_group(&self, body: Body, rows: &[u32], memory: &mut Gather) -> Result<()> {
        memory.entries.clear();
        memory.rounds.clear();
        memory.links.clear();
        memory.found.clear();
        memory.orphans.clear();
        memory.missing.clear();
        memory.missing.extend_from_slice(rows);
        self.read_missing(body, memory)?;

        let Gather { entries, found, orphans, .. } = memory;
        let mut index = 0;
        for &row in rows {
            let later = entries.entries[index..].iter().position(|entry| row < entry.rows.end);
            index += later.ok_or(Error::Damaged("a row is missing"))?;
            found.push(index);
        }
        orphans.extend(found.iter().filter(|&&index| !entries.entries[index].is_resolved()));
        while memory.link() {
            ensure(memory.rounds.len() <= MOST_DEPTH.into(), TOO_DEEP)?;
            self.read_missing(body, memory)?;
        }

        let Gather { entries, found, links, .. } = memory;
        dispatch!(self.level, simd => {
            let mut resolver = Resolver { simd, columns: self.columns, budget: self.edges };
            for &index in found.iter() {
                resolver.resolve_chain(entries, index, |_, child| Some(links[child]))?;
            }
            Ok(())
        })
    }

    /// Reads one round: each block of a missing row, up to the last such row.
    fn read_missing(&self, body: Body, memory: &mut Gather) -> Result<()> {
        let Gather { entries, lockstep, blocks, rounds, links, missing, .. } = memory;
        blocks.clear();
        for &row in missing.iter() {
            match blocks.last_mut() {
                Some(block) if row < block.rows.end => block.until = row + 1,
                last => {
                    let (start, block) =
                        (last.map_or(0, |last| last.rows.end), self.index.block_of(body, row)?);
                    ensure(start <= block.rows.start, "blocks overlap")?;
                    blocks.push(block);
                }
            }
        }
        // A guess, which saves a new buffer from growing in many steps.
        let bits: u64 = blocks.iter().map(|block| block.bits.end - block.bits.start).sum();
        entries.values.reserve(if blocks.len() > 1 { (bits / 2).min(1 << 22) as usize } else { 0 });
        let first = entries.entries.len();
        self.read_blocks(body, blocks, self.edges, lockstep, entries)?;
        rounds.push(first..entries.entries.len());
        links.resize(entries.entries.len(), UNLINKED);
        Ok(())
    }
}

impl Gather {
    /// Links each orphan to its ancestors, as far as they have been read. Returns whether some are
    /// missing; their children are the new orphans.
    fn link(&mut self) -> bool {
        let Self { entries, rounds, links, orphans, missing, .. } = self;
        missing.clear();
        orphans.retain_mut(|child| {
            while links[*child] == UNLINKED && !entries.entries[*child].is_resolved() {
                let row = entries.entries[*child].parent;
                // A block may be read again, further. The first copy counts, so none is resolved twice.
                let mut found = rounds.iter().filter_map(|round| entries.find(round.clone(), row));
                let Some(parent) = found.next() else {
                    missing.push(row);
                    return true;
                };
                (links[*child], *child) = (parent, parent);
            }
            false
        });
        missing.sort_unstable();
        !missing.is_empty()
    }
}
