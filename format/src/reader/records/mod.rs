//! Edges together with their values.

mod source;
mod typed;

use std::fmt;
use std::ops::Range;

use rayon::prelude::*;

use self::source::RowSource;
use self::typed::TypedColumn;
use super::Reader;
use crate::lists::sort_columns;
use crate::store::Store;
use crate::values::{Cell, Dictionary, Notation, Sheet};
use crate::{Error, Result, Schema, Side, Values};

/// A reusable buffer for the records of some vertices, which [`Reader::records`] makes.
///
/// It holds *rows*: a vertex each, with its records. A record is an index into [`Self::neighbors`]
/// and into each of [`Self::values`]. After an error, it is empty.
///
/// ```
/// use bigc_format::{Reader, Side, Values};
///
/// # let bytes = include_bytes!("../../../ratings.bigc");
/// let reader = Reader::from_bytes(bytes)?;
/// let mut records = reader.records();
/// records.read(Side::Left, reader.find(Side::Left, "ana")?.expect("ana is in the graph"))?;
/// assert_eq!(reader.name(Side::Right, records.neighbors()[0])?.to_string(), "7");
/// assert_eq!(records.values(0), Values::Float64(&[4.5, 3.0]));
/// # Ok::<(), bigc_format::Error>(())
/// ```
pub struct Records<'r> {
    reader: &'r Reader,
    /// The columns asked for.
    wanted: Vec<usize>,
    columns: Vec<TypedColumn<'r>>,
    found: Sheet,
    source: RowSource,
    /// For each neighbour in the row being sorted, its first record there.
    firsts: Vec<u32>,
    distinct: Vec<u32>,
}

impl Reader {
    /// The names and types of the columns, if the file has values.
    pub fn schema(&self) -> Option<&Schema> {
        self.catalog.as_ref().map(|catalog| &catalog.schema)
    }

    /// The number of records, which without values is that of the edges.
    pub fn record_count(&self) -> u64 {
        self.catalog.as_ref().map_or(self.edge_count(), |catalog| catalog.records)
    }

    /// A buffer for records with all value columns. Without values, each edge is a record.
    pub fn records(&self) -> Records<'_> {
        Records::new(self, (0..self.value_count()).collect())
    }

    /// A buffer for records with these value columns, by their index in the schema. No other is
    /// decoded, unless one of these was coded against it.
    pub fn records_with(&self, columns: &[usize]) -> Result<Records<'_>> {
        match columns.iter().find(|&&column| column >= self.value_count()) {
            Some(&column) => Err(Error::NoSuchColumn(column)),
            None => Ok(Records::new(self, columns.to_vec())),
        }
    }

    pub(super) fn value_count(&self) -> usize {
        self.schema().map_or(0, |schema| schema.values.len())
    }

    /// Decodes all values of `store`. Returns a digest of its records, whatever their order.
    pub(super) fn verify_records(&self, store: &Store) -> Result<u64> {
        let Some(values) = self.value_reader(store.side) else { return Ok(0) };
        values.verify()?;
        let columns = 0..self.value_count();
        columns.clone().try_for_each(|column| {
            values.catalog.codebook(&self.file, column)?.verify(&self.file)
        })?;
        let digest = |records: &mut Records, index| -> Result<(u64, u64)> {
            records.fill(|records| records.take_batch(store, index))?;
            let sheet = &records.found;
            let of_record = |vertex: u32, record: usize| {
                let ends = [vertex, sheet.neighbors[record]].map(u64::from);
                let pair = ends[store.side] << 32 | ends[store.side.other()];
                sheet
                    .codes
                    .iter()
                    .fold(scatter(pair), |digest, codes| scatter(digest ^ codes[record]))
            };
            let digests = records
                .rows()
                .flat_map(|(vertex, own)| own.map(move |record| of_record(vertex, record)));
            Ok((records.len() as u64, digests.fold(0, u64::wrapping_add)))
        };
        let batches =
            (0..store.rows.batch_count()).into_par_iter().map_init(|| self.records(), digest);
        let (count, digest) = batches.try_reduce(
            || (0, 0),
            |a, b| Result::Ok((a.0.saturating_add(b.0), a.1.wrapping_add(b.1))),
        )?;
        crate::error::ensure(count == self.record_count(), "its records are miscounted")
            .map(|()| digest)
    }
}

/// A hash in which every bit of `number` counts.
pub(super) fn scatter(number: u64) -> u64 {
    let product = u128::from(number ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
    (product >> 64) as u64 ^ product as u64
}

impl<'r> Records<'r> {
    fn new(reader: &'r Reader, wanted: Vec<usize>) -> Self {
        let column = |&index: &usize| TypedColumn::new(reader, index);
        let (mut found, source, firsts, distinct) = <(Sheet, _, _, _)>::default();
        found.codes.resize(reader.value_count(), Vec::new());
        Self {
            reader,
            columns: wanted.iter().map(column).collect(),
            wanted,
            found,
            source,
            firsts,
            distinct,
        }
    }

    /// Reads the records of one vertex, ascending by neighbour. On a side that is not stored, this
    /// scans the file.
    pub fn read(&mut self, side: Side, vertex: u32) -> Result<()> {
        self.read_many(side, &[vertex])
    }

    /// Reads a row for each of `vertices`, in their order, for at most one scan of the file.
    pub fn read_many(&mut self, side: Side, vertices: &[u32]) -> Result<()> {
        let reader = self.reader;
        self.fill(|records| {
            vertices.iter().try_for_each(|&vertex| reader.check_vertex(side, vertex))?;
            match reader.store(side) {
                Some(store) if store.rows.decoder.is_seekable() => {
                    vertices.iter().try_for_each(|&vertex| records.take_row(store, vertex))
                }
                store => records.take_from_scan(store.unwrap_or(&reader.stores[0]), side, vertices),
            }
        })
    }

    /// The number of batches that [`Self::read_batch`] cuts the file into.
    pub fn batch_count(&self) -> usize {
        self.reader.stores[0].rows.batch_count()
    }

    /// Reads some rows of [`Reader::stored_side`], in stored order, which need not ascend. The
    /// batches hold each record once, and threads may share them out.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::batch_count`].
    pub fn read_batch(&mut self, index: usize) -> Result<()> {
        assert!(index < self.batch_count(), "there is no batch {index}");
        let store = &self.reader.stores[0];
        self.fill(|records| records.take_batch(store, index))
    }

    /// The number of records.
    pub fn len(&self) -> usize {
        self.found.neighbors.len()
    }

    /// Whether there are no records.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Each row's vertex and records.
    pub fn rows(&self) -> impl Iterator<Item = (u32, Range<usize>)> {
        self.found.rows(&(0..self.found.vertices.len()))
    }

    /// The other vertex of each record. The records of one pair are adjacent.
    pub fn neighbors(&self) -> &[u32] {
        &self.found.neighbors
    }

    /// The values of the `column`-th of the columns asked for.
    pub fn values(&self, column: usize) -> Values<'_> {
        self.columns[column].values()
    }

    /// Which of those are null; `None` if the column has no nulls in the whole file.
    pub fn nulls(&self, column: usize) -> Option<&[bool]> {
        self.columns[column].nulls()
    }

    /// Appends one of those as text: as it was typed, if it came from text.
    pub fn spell(&self, column: usize, record: usize, out: &mut String) {
        self.columns[column].spell(self.codes(column)[record], out);
    }

    /// The number that stands for each value in the file.
    #[doc(hidden)]
    pub fn codes(&self, column: usize) -> &[u64] {
        &self.found.codes[self.wanted[column]]
    }

    /// The column's notation, and the values of `codes`, which records have had.
    #[doc(hidden)]
    pub fn cells(&self, column: usize, codes: &[u64]) -> Result<(&'r Notation, Vec<Cell<'r>>)> {
        self.columns[column].cells(codes)
    }

    /// The column's texts and oddities, which have its last codes, and the first code of theirs.
    #[doc(hidden)]
    pub fn irregular_cells(&self, column: usize) -> Result<(u64, Dictionary)> {
        self.columns[column].irregular_cells()
    }

    /// Replaces the records by those that `take` finds.
    fn fill(&mut self, take: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.found.clear();
        let typed = take(self)
            .and_then(|()| self.columns.iter_mut().try_for_each(|column| column.fill(&self.found)));
        typed.inspect_err(|_| {
            self.found.clear();
            self.columns.iter_mut().for_each(TypedColumn::clear);
        })
    }

    fn take_batch(&mut self, store: &Store, index: usize) -> Result<()> {
        self.source.read_batch(self.reader, store, &self.wanted, index)?;
        std::mem::swap(&mut self.found, &mut self.source.sheet);
        Ok(())
    }

    fn take_row(&mut self, store: &Store, vertex: u32) -> Result<()> {
        let own = self.source.read_row(self.reader, store, &self.wanted, vertex)?;
        let Self { found, source: RowSource { sheet, .. }, firsts, distinct, .. } = self;
        let neighbors = &sheet.neighbors[own.clone()];
        if firsts.len() < store.rows.columns as usize {
            *firsts = vec![0; store.rows.columns as usize];
        }
        distinct.clear();
        let mut first = 0;
        for pair in neighbors.chunk_by(|a, b| a == b) {
            distinct.push(pair[0]);
            firsts[pair[0] as usize] = first;
            first += pair.len() as u32;
        }
        sort_columns(distinct);
        let sorted = distinct.iter().flat_map(|&neighbor| {
            let first = firsts[neighbor as usize] as usize;
            (first..neighbors.len()).take_while(move |&record| neighbors[record] == neighbor)
        });
        found.neighbors.extend(sorted.clone().map(|record| neighbors[record]));
        for (ours, theirs) in
            found.codes.iter_mut().zip(&sheet.codes).filter(|(_, theirs)| !theirs.is_empty())
        {
            ours.extend(sorted.clone().map(|record| theirs[own.start + record]));
        }
        found.end_row(vertex);
        Ok(())
    }

    fn take_from_scan(&mut self, store: &Store, side: Side, vertices: &[u32]) -> Result<()> {
        let (reader, wanted) = (self.reader, &self.wanted);
        let mut is_asked = vec![false; reader.vertex_count(side) as usize];
        vertices.iter().for_each(|&vertex| is_asked[vertex as usize] = true);
        // Each record found becomes a row of its own.
        let search = |source: &mut RowSource, index| {
            source.read_batch(reader, store, wanted, index)?;
            let (sheet, mut found) = (&source.sheet, Sheet::default());
            found.codes.resize(sheet.codes.len(), Vec::new());
            for (row, records) in sheet.rows(&(0..sheet.vertices.len())) {
                for record in records {
                    let mut ends = [row, sheet.neighbors[record]];
                    ends.rotate_left(usize::from(side != store.side));
                    if is_asked[ends[0] as usize] {
                        found.push_row(ends[0], &ends[1..]);
                        found
                            .codes
                            .iter_mut()
                            .zip(&sheet.codes)
                            .for_each(|(ours, theirs)| ours.extend(theirs.get(record)));
                    }
                }
            }
            Ok(found)
        };
        let batches =
            store.batches_with(reader.file.body(), (side == store.side).then_some(vertices))?;
        let pieces: Vec<Sheet> =
            batches.into_par_iter().map_init(RowSource::default, search).collect::<Result<_>>()?;
        let mut all: Vec<(&Sheet, usize)> = pieces
            .iter()
            .flat_map(|piece| (0..piece.vertices.len()).map(move |at| (piece, at)))
            .collect();
        all.par_sort_by_key(|&(piece, at)| (piece.vertices[at], piece.neighbors[at]));
        for &vertex in vertices {
            let before = all.partition_point(|&(piece, at)| piece.vertices[at] < vertex);
            for &(piece, at) in
                all[before..].iter().take_while(|&&(piece, at)| piece.vertices[at] == vertex)
            {
                self.found.neighbors.push(piece.neighbors[at]);
                self.found
                    .codes
                    .iter_mut()
                    .zip(&piece.codes)
                    .for_each(|(ours, theirs)| ours.extend(theirs.get(at)));
            }
            self.found.end_row(vertex);
        }
        Ok(())
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values: Vec<Values> = self.columns.iter().map(TypedColumn::values).collect();
        f.debug_struct("Records")
            .field("neighbors", &self.neighbors())
            .field("values", &values)
            .finish_non_exhaustive()
    }
}
