//! Work on the whole graph: iteration, decoding into memory, and verification.

use std::iter::FusedIterator;

use rayon::prelude::*;

use super::Reader;
use crate::error::ensure;
use crate::lists::{Lists, inverse, sort_columns};
use crate::names::NameTable;
use crate::rows::{Batch, Cursor};
use crate::store::Store;
use crate::{Result, Side};

/// The iterator of [`Reader::edges`]. It ends after an error.
///
/// ```
/// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let edges: Vec<(u32, u32)> = reader.edges().collect::<Result<_, _>>()?;
/// assert_eq!(edges.len() as u64, reader.edge_count());
/// # Ok::<(), bigc_format::Error>(())
/// ```
pub struct Edges<'a> {
    reader: &'a Reader,
    batch: Batch,
    next_batch: usize,
    cursor: Cursor,
}

impl Iterator for Edges<'_> {
    type Item = Result<(u32, u32)>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some((row, column)) = self.batch.next_edge(&mut self.cursor) {
                return Some(Ok(if self.reader.stored_side() == Side::Left {
                    (row, column)
                } else {
                    (column, row)
                }));
            }
            if self.next_batch == self.reader.batch_count() {
                return None;
            }
            self.cursor = Cursor::default();
            if let Err(error) = self.reader.read_batch(self.next_batch, &mut self.batch) {
                self.next_batch = self.reader.batch_count();
                return Some(Err(error));
            }
            self.next_batch += 1;
        }
    }
}

impl FusedIterator for Edges<'_> {}

impl std::fmt::Debug for Edges<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Edges").field("reader", self.reader).finish_non_exhaustive()
    }
}

impl Reader {
    /// Every edge as a left and a right vertex, in stored order, decoded a batch at a time.
    pub fn edges(&self) -> Edges<'_> {
        Edges { reader: self, batch: Batch::default(), next_batch: 0, cursor: Cursor::default() }
    }

    /// Checks every checksum, which finds any accidental damage.
    pub fn verify_checksums(&self) -> Result<()> {
        self.file.body().check_all()
    }

    /// Checks every checksum, then decodes everything and checks that the parts agree.
    pub fn verify(&self) -> Result<()> {
        self.verify_checksums()?;
        self.info()?;
        Side::BOTH.into_iter().try_for_each(|side| self.name_table(side).map(drop))?;
        let digests = self
            .stores
            .iter()
            .map(|store| Ok((self.verify_store(store)?, self.verify_records(store)?)))
            .collect::<Result<Vec<_>>>()?;
        ensure(
            digests.iter().all(|&digest| digest == digests[0]),
            "its two sides hold different edges or values",
        )
    }

    /// Returns a digest of the store's edges that does not depend on their order.
    fn verify_store(&self, store: &Store) -> Result<u64> {
        store.rows.verify_index(self.file.body())?;
        let digest = |row: u32, column: u32| {
            let ends = [u64::from(row), u64::from(column)];
            let product = u128::from(ends[store.side] << 32 | ends[store.side.other()])
                * 0x9E37_79B9_7F4A_7C15;
            (product >> 64) as u64 ^ product as u64
        };
        let sums = self.scan(store, |batch| {
            let digests = batch
                .rows()
                .flat_map(|(row, list)| list.iter().map(move |&column| digest(row, column)));
            digests.fold(0, u64::wrapping_add)
        })?;
        Ok(sums.into_iter().fold(0, u64::wrapping_add))
    }

    /// Decodes the batches of `store` in parallel, and keeps what `visit` makes of each.
    pub(super) fn scan<T: Send>(
        &self,
        store: &Store,
        visit: impl Fn(&Batch) -> T + Sync,
    ) -> Result<Vec<T>> {
        let body = self.file.body();
        store.whole_orders(body)?;
        let read =
            |batch: &mut Batch, index| store.read_batch(body, index, batch).map(|()| visit(batch));
        // Long tasks let each batch reuse the parents that the ones before it fetched.
        let batches = store.rows.batch_count();
        let tasks =
            (0..batches).into_par_iter().with_min_len(batches / (2 * rayon::current_num_threads()));
        tasks.map_init(Batch::default, read).collect()
    }
}

/// Bulk access for the `bigc` crate. It may change in any release.
#[doc(hidden)]
impl Reader {
    pub fn batch_count(&self) -> usize {
        self.stores[0].rows.batch_count()
    }

    /// Decodes some lists of [`Self::stored_side`].
    pub fn read_batch(&self, index: usize, batch: &mut Batch) -> Result<()> {
        self.stores[0].read_batch(self.file.body(), index, batch)
    }

    pub fn name_table(&self, side: Side) -> Result<NameTable> {
        self.names[side].table(self.file.body())
    }

    /// The whole graph, as the lists of `side`.
    pub fn lists(&self, side: Side) -> Result<Lists> {
        let store = self.store(side).unwrap_or(&self.stores[0]);
        let [row_order, column_order] = store.whole_orders(self.file.body())?;
        let needs_sorting = column_order.is_some();
        let pieces = self.scan(store, |batch| {
            let degrees: Vec<u32> = batch.rows().map(|(_, list)| list.len() as u32).collect();
            let mut items = Vec::with_capacity(degrees.iter().map(|&degree| degree as usize).sum());
            for (_, list) in batch.rows() {
                let start = items.len();
                items.extend_from_slice(list);
                if needs_sorting {
                    sort_columns(&mut items[start..]);
                }
            }
            (degrees, items)
        })?;
        let (mut offsets, mut items) = (vec![0], Vec::with_capacity(self.edge_count() as usize));
        for (degrees, piece) in pieces {
            offsets.extend(degrees.into_iter().scan(items.len(), |end, degree| {
                *end += degree as usize;
                Some(*end)
            }));
            items.extend(piece);
        }
        let is_whole = offsets.len() - 1 == store.rows.rows as usize
            && items.len() as u64 == self.edge_count();
        ensure(is_whole, "its batches do not add up")?;
        let mut lists = Lists::from_parts(offsets, items, store.rows.columns);
        if let Some(vertices) = row_order {
            lists = lists.rearranged(Some(&inverse(vertices)), None);
        }
        Ok(if store.side == side { lists } else { lists.transposed() })
    }
}
