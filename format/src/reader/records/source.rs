//! The records of any stored rows: their own, or those of the rows that they repeat.

use super::decoder::{RecordOrigin, RowDecoder};
use super::repeated::RepeatResolver;
use crate::Result;
use crate::error::ensure;
use crate::rows::Batch;

#[derive(Default)]
pub struct RowSource {
    /// The records end up in its `record_rows`.
    pub decoder: RowDecoder,
    pub batch: Batch,
    repeats: Option<Box<RepeatResolver>>,
}

impl RowSource {
    pub fn read_batch(&mut self, origin: RecordOrigin, index: usize) -> Result<()> {
        let mut batch = std::mem::take(&mut self.batch);
        origin.store.read_batches(origin.reader.file.body(), index..index + 1, &mut batch)?;
        self.read_piece(origin, &mut batch.rows(), batch.stored_rows().start, usize::MAX)?;
        self.batch = batch;
        Ok(())
    }

    /// Takes the next of `lists`, which start at `first_row`, until they have `least` edges and
    /// rows and a block of values ends.
    pub fn read_piece<'b>(
        &mut self,
        origin: RecordOrigin,
        lists: &mut impl Iterator<Item = (u32, &'b [u32])>,
        first_row: u32,
        least: usize,
    ) -> Result<()> {
        let record_rows = &mut self.decoder.record_rows;
        record_rows.clear();
        for (vertex, neighbors) in lists.by_ref() {
            record_rows.push_row(vertex, neighbors);
            if record_rows.neighbors.len() + record_rows.vertices.len() >= least {
                break;
            }
        }
        let Some(values) = origin.reader.value_reader(origin.store.side) else { return Ok(()) };
        if let Some(runs) = origin.runs() {
            let rows = first_row..first_row + record_rows.vertices.len() as u32;
            return self.repeats.get_or_insert_default().add_records(
                origin,
                runs,
                rows,
                record_rows,
            );
        }
        let (first_block, rows) = origin.block_of(first_row)?;
        ensure(rows.start == first_row, "a batch does not start a block of values")?;
        let next_row = first_row + record_rows.vertices.len() as u32;
        let (last_block, rows) = origin.block_of(first_row.max(next_row.saturating_sub(1)))?;
        for (vertex, neighbors) in lists.take((rows.end - next_row) as usize) {
            record_rows.push_row(vertex, neighbors);
        }
        let span = first_row..first_row + record_rows.vertices.len() as u32;
        values.list_blocks(first_block..last_block + 1, span, &mut self.decoder.blocks)?;
        self.decoder.decode_values(origin)
    }

    /// Reads the rows of `vertices`, and those before them in their blocks of values.
    pub fn read_rows(&mut self, origin: RecordOrigin, vertices: &[u32]) -> Result<()> {
        let (body, store, runs) = (origin.reader.file.body(), origin.store, origin.runs());
        let alone = |row| Ok((0, row..row + 1));
        self.decoder.find_rows(
            vertices.iter().map(|&vertex| store.row_of(body, vertex)),
            |row| {
                if runs.is_some() { alone(row) } else { origin.block_of(row) }
            },
        )?;
        self.decoder.read_lists(origin)?;
        // The last row was asked for, so its vertex is known. Often it is the only one.
        let RowDecoder { record_rows, places, rows, .. } = &mut self.decoder;
        store.to_vertices(
            body,
            &mut record_rows.vertices[..rows.len() - 1],
            &mut record_rows.neighbors,
        )?;
        places
            .iter()
            .zip(vertices)
            .for_each(|(&place, &vertex)| record_rows.vertices[place] = vertex);
        match runs {
            Some(runs) => {
                let rows = rows.iter().copied();
                self.repeats.get_or_insert_default().add_records(origin, runs, rows, record_rows)
            }
            None => self.decoder.decode_values(origin),
        }
    }
}
