//! What takes a scan of all records: a query on a side that has no quick lists, and verification.

use rayon::prelude::*;

use super::Records;
use super::decoder::RecordOrigin;
use super::source::RowSource;
use crate::error::ensure;
use crate::packed::ColumnReader;
use crate::reader::scans::scatter;
use crate::store::Store;
use crate::values::{RecordRows, ValueReader};
use crate::{Reader, Result, Side};

impl Records<'_> {
    pub(super) fn take_from_scan(
        &mut self,
        store: &Store,
        side: Side,
        vertices: &[u32],
    ) -> Result<()> {
        let (reader, wanted) = (self.reader, &self.wanted);
        let mut is_asked = vec![false; reader.vertex_count(side) as usize];
        vertices.iter().for_each(|&vertex| is_asked[vertex as usize] = true);
        // Each record found becomes a row of its own.
        let search = |source: &mut RowSource, index| {
            source.read_batch(RecordOrigin { reader, store, wanted }, index)?;
            let (record_rows, mut found) = (&source.decoder.record_rows, RecordRows::default());
            found.codes.resize(record_rows.codes.len(), Vec::new());
            for (row, records) in record_rows.rows(&record_rows.all_rows()) {
                for record in records {
                    let mut ends = [row, record_rows.neighbors[record]];
                    ends.rotate_left(usize::from(side != store.side));
                    if is_asked[ends[0] as usize] {
                        found.copy_records(record_rows, record..record + 1);
                        found.neighbors[found.vertices.len()] = ends[1];
                        found.end_row(ends[0]);
                    }
                }
            }
            Ok(found)
        };
        let batches =
            store.batches_with(reader.file.body(), (side == store.side).then_some(vertices))?;
        let pieces: Vec<RecordRows> =
            batches.into_par_iter().map_init(RowSource::default, search).collect::<Result<_>>()?;
        let mut all: Vec<(&RecordRows, usize)> = pieces
            .iter()
            .flat_map(|piece| (0..piece.vertices.len()).map(move |at| (piece, at)))
            .collect();
        all.par_sort_by_key(|&(piece, at)| (piece.vertices[at], piece.neighbors[at]));
        for &vertex in vertices {
            let before = all.partition_point(|&(piece, at)| piece.vertices[at] < vertex);
            for &(piece, at) in
                all[before..].iter().take_while(|&&(piece, at)| piece.vertices[at] == vertex)
            {
                self.found.copy_records(piece, at..at + 1);
            }
            self.found.end_row(vertex);
        }
        Ok(())
    }
}

impl Reader {
    /// Decodes all values of `store`. Returns a digest of its records, whatever their order.
    pub(in crate::reader) fn verify_records(&self, store: &Store) -> Result<u64> {
        let Some(catalog) = &self.catalog else { return Ok(0) };
        self.value_reader(store.side).map_or(Ok(()), ValueReader::verify)?;
        self.packed_values(store.side, &[]).map_or(Ok(()), ColumnReader::verify)?;
        for column in 0..self.value_count() {
            catalog.codebook(&self.file, column)?.verify(&self.file)?;
        }
        let digest = |records: &mut Records, index| -> Result<(u64, u64)> {
            records.fill(|records| records.take_batch(store, index))?;
            let record_rows = &records.found;
            let of_record = |vertex: u32, record: usize| {
                let ends = [vertex, record_rows.neighbors[record]].map(u64::from);
                let pair = ends[store.side] << 32 | ends[store.side.other()];
                record_rows
                    .codes
                    .iter()
                    .fold(scatter(pair), |digest, codes| scatter(digest ^ codes[record]))
            };
            let digests = records
                .rows()
                .flat_map(|(vertex, own)| own.map(move |record| of_record(vertex, record)));
            Ok((records.len() as u64, digests.fold(0, u64::wrapping_add)))
        };
        let new_buffer = || Records::new(self, (0..self.value_count()).collect());
        let batches = (0..store.rows.batch_count()).into_par_iter().map_init(new_buffer, digest);
        let (count, digest) = batches.try_reduce(
            || (0, 0),
            |a, b| Result::Ok((a.0.saturating_add(b.0), a.1.wrapping_add(b.1))),
        )?;
        ensure(count == self.record_count(), "its records are miscounted").map(|()| digest)
    }
}
