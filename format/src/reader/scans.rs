//! Work on the whole graph: scans and verification.

use std::fmt;
use std::ops::Range;

use rayon::prelude::*;

use super::Reader;
use crate::error::ensure;
use crate::names::NameTable;
use crate::rows::Batch;
use crate::store::Store;
use crate::{Result, Side};

/// The scan of [`Reader::batches`]. It is no iterator, because each batch replaces the last.
///
/// ```
/// # let reader = bigc_format::Reader::from_bytes(include_bytes!("../../example.bigc"))?;
/// let mut degrees = vec![0; reader.vertex_count(reader.stored_side()) as usize];
/// let mut batches = reader.batches();
/// while let Some(batch) = batches.next_batch()? {
///     for (vertex, neighbors) in batch.rows() {
///         degrees[vertex as usize] = neighbors.len() as u64;
///     }
/// }
/// assert_eq!(degrees.iter().sum::<u64>(), reader.edge_count());
/// # Ok::<(), bigc_format::Error>(())
/// ```
pub struct Batches<'a> {
    pub(super) reader: &'a Reader,
    pub(super) batch: Batch,
    /// The spans of the file's batches that are still to come, once the scan has started.
    spans: Option<std::vec::IntoIter<Range<usize>>>,
}

impl Batches<'_> {
    /// Decodes the next batch. There is none after an error.
    pub fn next_batch(&mut self) -> Result<Option<&Batch>> {
        let (store, body) = (&self.reader.stores[0], self.reader.file.body());
        let mut spans = match self.spans.replace(Default::default()) {
            Some(spans) => spans,
            None => store.rows.decoded_spans(body, 1)?.into_iter(),
        };
        let Some(span) = spans.next() else { return Ok(None) };
        store.read_batches(body, span, &mut self.batch)?;
        self.spans = Some(spans);
        Ok(Some(&self.batch))
    }
}

impl fmt::Debug for Batches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").field("reader", self.reader).finish_non_exhaustive()
    }
}

impl Reader {
    /// Every list of [`Self::stored_side`], a batch at a time. This is the quickest way to read.
    pub fn batches(&self) -> Batches<'_> {
        Batches { reader: self, batch: Batch::default(), spans: None }
    }

    /// [`Self::batches`] on the current rayon pool. Returns what `visit` makes of each batch, in
    /// stored order. Where the batches end depends on the number of threads.
    pub fn map_batches<T: Send>(&self, visit: impl Fn(&Batch) -> T + Sync) -> Result<Vec<T>> {
        self.scan(&self.stores[0], visit)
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
            scatter(ends[store.side] << 32 | ends[store.side.other()])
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
        let threads = rayon::current_num_threads();
        let spans = store.rows.decoded_spans(body, threads)?;
        // Long tasks reuse a batch's memory.
        let least = spans.len() / (4 * threads);
        let read =
            |batch: &mut Batch, span| store.read_batches(body, span, batch).map(|()| visit(batch));
        spans.into_par_iter().with_min_len(least).map_init(Batch::default, read).collect()
    }
}

/// A hash in which every bit of `number` counts.
pub(super) fn scatter(number: u64) -> u64 {
    let product = u128::from(number ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

/// Bulk access for the `bigc` crate. It may change in any release.
#[doc(hidden)]
impl Reader {
    pub fn batch_count(&self) -> usize {
        self.stores[0].rows.batch_count()
    }

    /// Whether a scan gives the vertices of the stored side in ascending order.
    pub fn scans_in_order(&self) -> bool {
        !self.stores[0].has_row_order()
    }

    /// Calls `visit` with one wave of batches after another, each decoded in parallel.
    pub fn for_each_wave<E: From<crate::Error>>(
        &self,
        mut visit: impl FnMut(&[Batch]) -> Result<(), E>,
    ) -> Result<(), E> {
        let (store, body, threads) =
            (&self.stores[0], self.file.body(), rayon::current_num_threads());
        store.whole_orders(body)?;
        let mut batches = Vec::new();
        for wave in store.rows.spans(body, 1)?.chunks(threads) {
            batches.resize_with(wave.len(), Batch::default);
            let read =
                |(batch, span): (_, &Range<usize>)| store.read_batches(body, span.clone(), batch);
            batches.par_iter_mut().zip(wave).try_for_each(read)?;
            visit(&batches)?;
        }
        Ok(())
    }

    pub fn name_table(&self, side: Side) -> Result<NameTable> {
        self.names[side].table(self.file.body())
    }
}
