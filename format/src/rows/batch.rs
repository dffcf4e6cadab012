//! Decodes a span of batches. Parents outside the span are gathered by a query, so spans are
//! independent and a scan needs a fixed amount of memory.

use std::fmt;
use std::ops::Range;

use fearless_simd::{Simd, dispatch};

use super::packed::PackedLists;
use super::{Gather, Rows};
use crate::Result;
use crate::codecs::entropy::Lockstep;
use crate::container::Body;
use crate::entries::{Entries, Entry, Parent, Resolver, RowBlock};
use crate::error::ensure;
use crate::lazy::get_or_decode;
use crate::sequence::Sequence;

pub const WRONG_EDGES: &str = "a batch does not hold the edges it declares";
/// The batches that a scan reads as one. Fewer would leave lanes idle beside the longest rows.
pub const JOINED: usize = 8;
/// The same where many parents are far, since one outside is decoded twice.
const JOINED_FOR_PARENTS: usize = 40;
/// Gathering a parent takes about as long as decoding this many values, besides its own.
const GATHER_VALUES: u64 = 64;

/// Some lists of the stored side, from [`Reader::batches`](crate::Reader::batches) or
/// [`Reader::map_batches`](crate::Reader::map_batches).
///
/// ```
/// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let longest = reader.map_batches(|batch| batch.rows().map(|(_, list)| list.len()).max())?;
/// assert!(longest.into_iter().flatten().max() >= Some(1));
/// # Ok::<(), bigc_format::Error>(())
/// ```
#[derive(Default)]
pub struct Batch {
    pub(super) entries: Entries,
    pub(super) rows: Range<u32>,
    /// For each row, the vertex it stands for, if that is not the row's own number.
    pub(super) vertices: Vec<u32>,
    /// For each batch of the file that this one joins, its end among the entries, and its edges.
    pub(super) parts: Vec<(usize, u64)>,
    blocks: Vec<RowBlock>,
    lockstep: Lockstep,
    /// The parents outside, ascending, each with a child.
    strays: Vec<(u32, usize)>,
    /// The entry of each row, while children are resolved.
    owners: Vec<u32>,
    /// The rows to gather.
    pub(super) asked: Vec<u32>,
    pub(super) gather: Gather,
    pub(super) packed: Option<Box<PackedLists>>,
}

impl Batch {
    /// Each vertex with its neighbours. Both come in stored order, which need not ascend.
    #[inline]
    pub fn rows(&self) -> impl Iterator<Item = (u32, &[u32])> {
        self.entries.entries.iter().flat_map(move |entry| {
            let list = &self.entries.values[entry.place()];
            entry.rows.clone().map(move |row| (self.vertex(row), list))
        })
    }

    /// The places in the stored order that [`Self::rows`] gives. Those of a scan follow each other.
    pub fn stored_rows(&self) -> Range<u32> {
        self.rows.clone()
    }

    /// The number of neighbours in all rows.
    pub fn edge_count(&self) -> u64 {
        self.parts.iter().map(|&(_, edges)| edges).sum()
    }

    #[inline]
    pub(super) fn vertex(&self, row: u32) -> u32 {
        self.vertices.get((row - self.rows.start) as usize).copied().unwrap_or(row)
    }

    /// Turns positions in the stored orders into vertices.
    pub(crate) fn translate(&mut self, rows: Option<&[u32]>, columns: Option<&[u32]>) {
        if let Some(rows) = rows {
            self.vertices
                .extend_from_slice(&rows[self.rows.start as usize..self.rows.end as usize]);
        }
        if let Some(columns @ [_, ..]) = columns {
            // One loop over all values is quicker than one for each row, though some are no columns.
            for value in self.entries.values.iter_mut() {
                *value = columns[(*value as usize).min(columns.len() - 1)];
            }
        }
    }

    /// Empties the batch, so that a failed read leaves no half-decoded rows to iterate over.
    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.rows = 0..0;
        self.vertices.clear();
        self.parts.clear();
    }

    /// Checks that each part, with its entries resolved, has the edges that it declares.
    pub(super) fn check_edges(&self) -> Result<()> {
        let edges_of = |entry: &Entry| u64::from(entry.residuals) * entry.rows.len() as u64;
        let is_right =
            self.parts().all(|(entries, edges)| entries.iter().map(edges_of).sum::<u64>() == edges);
        ensure(is_right, WRONG_EDGES)
    }

    /// The entries of each part, and the edges that it declares.
    fn parts(&self) -> impl Iterator<Item = (&[Entry], u64)> {
        self.parts.iter().scan(0, |start, &(end, edges)| {
            Some((&self.entries.entries[std::mem::replace(start, end)..end], edges))
        })
    }
}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.rows()).finish()
    }
}

/// About equal spans of at most `joined` of `count` batches: at least `least`, if there are as many.
pub fn shared_out(count: usize, joined: usize, least: usize) -> Vec<Range<usize>> {
    let spans = count.div_ceil(joined).max(least).min(count) as u64;
    let bound = |span: u64| (span * count as u64 / spans) as usize;
    (0..spans).map(|span| bound(span)..bound(span + 1)).collect()
}

impl Rows {
    /// The batches that a scan should read as one.
    pub(super) fn joined(&self, body: Body) -> Result<usize> {
        Ok(match self.decoder.is_seekable() {
            true if self.batch_count() > JOINED && self.has_far_parents(body)? => {
                JOINED_FOR_PARENTS
            }
            true => JOINED,
            false => 1,
        })
    }

    /// Judges by one batch whether gathering parents would add a quarter to a scan.
    fn has_far_parents(&self, body: Body) -> Result<bool> {
        let probe = || {
            let (middle, mut batch) = (self.batch_count() as u64 / 2, Batch::default());
            self.read_entries(body, middle..middle + 1, &mut batch)?;
            let reach = (JOINED * batch.rows.len() / 2) as u64;
            let is_far = |entry: &&Entry| {
                !entry.is_resolved() && u64::from(entry.parent.abs_diff(entry.rows.start)) > reach
            };
            let far = batch.entries.entries.iter().filter(is_far);
            Ok(4 * far.map(|entry| GATHER_VALUES + 2 * entry.value_count()).sum::<u64>()
                > batch.edge_count())
        };
        get_or_decode(&self.has_far_parents, probe).copied()
    }

    /// Decodes the file's batches at `indexes` as one.
    pub fn read_batches(&self, body: Body, indexes: Range<usize>, batch: &mut Batch) -> Result<()> {
        batch.clear();
        let indexes = indexes.start as u64..indexes.end as u64;
        let read = self.read_entries(body, indexes, batch).and_then(|()| self.resolve(body, batch));
        read.inspect_err(|_| batch.clear())
    }

    fn read_entries(&self, body: Body, indexes: Range<u64>, batch: &mut Batch) -> Result<()> {
        let Batch { entries, rows, parts, blocks, lockstep, .. } = batch;
        let span = |sequence: &Sequence| {
            let (start, end) =
                (sequence.get(body, indexes.start)?, sequence.get(body, indexes.end)?);
            ensure(start <= end, WRONG_EDGES).map(|()| start..end)
        };
        let (edges, block_indexes) = (span(&self.batch_edges)?, span(&self.batch_blocks)?);
        ensure(edges.end <= self.edges, WRONG_EDGES)?;
        blocks.clear();
        self.index.blocks(body, block_indexes.clone(), blocks)?;
        let first_row = self.index.first_row(body, block_indexes.start)?;
        *rows = first_row..blocks.last().map_or(first_row, |block| block.until);
        // Children take room twice, and lanes leave some unused.
        entries.values.reserve((edges.end - edges.start).min(1 << 22) as usize * 5 / 2);
        self.read_blocks(body, blocks, edges.end - edges.start, lockstep, entries)?;

        let mut start = 0;
        for index in indexes {
            let edges = self.batch_edges.piece(body, index)?;
            let end_row = self.index.first_row(body, self.batch_blocks.piece(body, index)?.end)?;
            start += entries.entries[start..].partition_point(|entry| entry.rows.start < end_row);
            parts.push((start, edges.end - edges.start));
        }
        let is_whole =
            start == entries.entries.len() && batch.edge_count() == edges.end - edges.start;
        let fits = batch
            .parts()
            .all(|(entries, edges)| entries.iter().map(Entry::value_count).sum::<u64>() <= edges);
        ensure(is_whole && fits, WRONG_EDGES)
    }

    fn resolve(&self, body: Body, batch: &mut Batch) -> Result<()> {
        let budget = batch.edge_count();
        let Batch { entries, rows, strays, asked: parents, gather, owners, .. } = batch;
        let is_stray = |entry: &Entry| !entry.is_resolved() && !rows.contains(&entry.parent);
        let children = entries.entries.iter().zip(0..).filter(|(entry, _)| is_stray(entry));
        strays.clear();
        strays.extend(children.map(|(entry, index)| (entry.parent, index)));
        strays.sort_unstable();
        parents.clear();
        parents.extend(strays.iter().map(|&(parent, _)| parent));
        owners.clear();
        if entries.entries.iter().any(|entry| !entry.is_resolved()) {
            // Each entry marks its end, so counting the marks needs no branch on its repeats.
            owners.resize(rows.len() + 1, 0);
            entries
                .entries
                .iter()
                .for_each(|entry| owners[(entry.rows.end - rows.start) as usize] = 1);
            owners.pop();
            owners.iter_mut().fold(0, |before, owner| {
                *owner += before;
                *owner
            });
        }

        dispatch!(self.level, simd => {
            let mut resolver = Resolver { simd, columns: self.columns, budget };
            self.gather(body, parents, gather, |place, others, parent| {
                let (child, parent) = (strays[place].1, Parent::In(others, parent));
                simd.vectorize(#[inline(always)] || resolver.resolve(entries, child, parent))
            })?;
            for index in 0..entries.entries.len() {
                resolver.resolve_chain(entries, index, |entries, child| {
                    let place = entries.entries[child].parent.wrapping_sub(rows.start);
                    owners.get(place as usize).map(|&owner| owner as usize)
                })?;
            }
            Result::<()>::Ok(())
        })?;
        batch.check_edges()
    }
}
