//! All rows of a side: those that its rows section lists, and those that are shifts of them.

use std::ops::Range;

use super::batch::{JOINED, WRONG_EDGES, shared_out};
use super::{Batch, Gather, Query, Rows};
use crate::container::{Body, Container, Section};
use crate::entries::{Entry, NO_PARENT};
use crate::error::ensure;
use crate::runs::{Descent, Shifts, shift_list};
use crate::{Result, Side};

pub struct AllRows {
    count: u32,
    columns: u32,
    pub listed: Rows,
    shifts: Option<Shifts>,
}

impl AllRows {
    /// The rows of `side`, if the file has them.
    pub fn open(file: &Container, side: Side) -> Result<Option<Self>> {
        let (counts, shifts) = (file.counts, file.fields(Section::Shifts(side)));
        let Some(fields) = file.fields(Section::Rows(side)) else {
            return ensure(shifts.is_none(), "it has stray shifts").map(|()| None);
        };
        let (count, columns) = (counts.vertices[side], counts.vertices[side.other()]);
        let shifts = shifts.map(|fields| Shifts::open(fields, counts, side)).transpose()?;
        let listed = match &shifts {
            Some(shifts) => {
                Rows::open(fields, shifts.runs.listed_rows, columns, shifts.listed_edges)?
            }
            None => Rows::open(fields, count, columns, counts.edges)?,
        };
        ensure(shifts.is_none() || listed.decoder.is_seekable(), "it shifts mixed rows")?;
        Ok(Some(Self { count, columns, listed, shifts }))
    }

    /// Whether a query decodes little.
    pub fn is_seekable(&self) -> bool {
        self.listed.decoder.is_seekable()
    }

    pub fn batch_count(&self) -> usize {
        let of_shifts = |shifts: &Shifts| shifts.batch_rows.count() as usize - 1;
        self.shifts.as_ref().map_or_else(|| self.listed.batch_count(), of_shifts)
    }

    /// The edges that some `batches` declare.
    pub fn edges_in(&self, body: Body, batches: &Range<usize>) -> Result<u64> {
        let bounds =
            self.shifts.as_ref().map_or(&self.listed.batch_edges, |shifts| &shifts.batch_edges);
        let edges = |batch: usize| bounds.piece(body, batch as u64).map(|own| own.end - own.start);
        batches.clone().map(edges).sum()
    }

    /// The batch that holds `row`.
    pub fn batch_of(&self, body: Body, row: u32) -> Result<usize> {
        let Some(shifts) = &self.shifts else { return self.listed.batch_of(body, row) };
        Ok(shifts.batch_rows.piece_with(body, row.into())?.0 as usize)
    }

    /// Shares the batches out into spans for [`Self::read_batches`]: about equal ones, and at least
    /// `least` if there are as many batches.
    pub fn spans(&self, body: Body, least: usize) -> Result<Vec<Range<usize>>> {
        let joined = if self.shifts.is_some() { JOINED } else { self.listed.joined(body)? };
        Ok(shared_out(self.batch_count(), joined, least))
    }

    pub fn verify_index(&self, body: Body) -> Result<()> {
        self.listed.verify_index(body)?;
        let Some(shifts) = &self.shifts else { return Ok(()) };
        shifts.verify(body)?;
        // A scan only gathers the listed rows, which leaves their own batches unchecked.
        let mut batch = Batch::default();
        (0..self.listed.batch_count())
            .try_for_each(|index| self.listed.read_batches(body, index..index + 1, &mut batch))
    }

    /// Decodes `row` into `query.row`.
    #[inline]
    pub fn read_row(&self, body: Body, row: u32, query: &mut Query) -> Result<()> {
        let Some(shifts) = &self.shifts else { return self.listed.read_row(body, row, query) };
        let Descent { listed, shift, .. } =
            shifts.runs.descent(body, row, shifts.runs.stretch_of(body, row)?)?;
        self.listed.read_row(body, listed, query)?;
        shift_list(&mut query.row, shift, self.columns)
    }

    /// Decodes `rows`, which must not descend. For each in turn, `visit` gets its place in `rows`
    /// and its columns.
    pub fn gather(
        &self,
        body: Body,
        rows: &[u32],
        memory: &mut Gather,
        mut visit: impl FnMut(usize, &[u32]) -> Result<()>,
    ) -> Result<()> {
        let Some(shifts) = &self.shifts else {
            return self.listed.gather(body, rows, memory, |place, entries, entry| {
                visit(place, entries.columns(entry))
            });
        };
        let mut shifting = std::mem::take(&mut memory.shifting);
        shifting.read(shifts, &self.listed, body, rows, memory)?;
        (0..rows.len()).try_for_each(|place| visit(place, shifting.list(place, self.columns)?))?;
        memory.shifting = shifting;
        Ok(())
    }

    /// Decodes the file's batches at `indexes` as one.
    pub fn read_batches(&self, body: Body, indexes: Range<usize>, batch: &mut Batch) -> Result<()> {
        let Some(shifts) = &self.shifts else {
            return self.listed.read_batches(body, indexes, batch);
        };
        batch.clear();
        self.shift_batches(shifts, body, indexes, batch).inspect_err(|_| batch.clear())
    }

    fn shift_batches(
        &self,
        shifts: &Shifts,
        body: Body,
        indexes: Range<usize>,
        batch: &mut Batch,
    ) -> Result<()> {
        let first = shifts.batch_rows.get(body, indexes.start as u64)?;
        let (mut end, all_edges) = (first, shifts.batch_edges.last(body)?);
        for index in indexes.start as u64..indexes.end as u64 {
            let (rows, edges) =
                (shifts.batch_rows.piece(body, index)?, shifts.batch_edges.piece(body, index)?);
            let fits = rows.start == end && rows.end <= self.count.into() && edges.end <= all_edges;
            ensure(fits && !rows.is_empty(), WRONG_EDGES)?;
            end = rows.end;
            batch.parts.push(((end - first) as usize, edges.end - edges.start));
        }
        let mut room = batch.edge_count().min(all_edges);
        let Batch { entries, rows, asked, gather, .. } = batch;
        *rows = first as u32..end as u32;
        asked.clear();
        asked.extend(rows.clone());
        self.gather(body, asked, gather, |place, list| {
            ensure(list.len() as u64 <= room, WRONG_EDGES)?;
            room -= list.len() as u64;
            entries.entries.push(Entry {
                rows: asked[place]..asked[place] + 1,
                parent: NO_PARENT,
                start: entries.values.len(),
                residuals: list.len() as u32,
                ..Entry::default()
            });
            entries.values.extend(list.iter().copied());
            Ok(())
        })?;
        batch.check_edges()
    }
}
