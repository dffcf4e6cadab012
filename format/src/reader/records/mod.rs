//! Edges together with their values.

mod ascending;
mod decoder;
mod filter;
mod numbers;
mod packed;
mod repeated;
mod scan;
mod source;
mod typed;
mod whole;

use std::fmt;
use std::ops::Range;

use self::ascending::RecordSorter;
use self::decoder::RecordOrigin;
pub use self::numbers::NumberColumn;
use self::packed::PackedSource;
pub use self::scan::Run;
use self::source::RowSource;
use self::typed::TypedColumn;
use super::Reader;
use crate::store::Store;
use crate::values::{Cell, Dictionary, Notation, RecordRows};
use crate::{Error, Result, Schema, Side, Values};

/// The vertices whose rows are decoded together.
const GROUP_VERTICES: usize = 256;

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
    found: RecordRows,
    source: RowSource,
    packed: PackedSource,
    sorter: RecordSorter,
    filter: Option<filter::RecordTest>,
}

impl Reader {
    /// The names and types of the columns, if the file has values.
    pub fn schema(&self) -> Option<&Schema> {
        self.catalog.as_ref().map(|catalog| catalog.shown.as_ref().unwrap_or(&catalog.schema))
    }

    /// The same with the columns that keep the input's order, which come last.
    #[doc(hidden)]
    pub fn stored_schema(&self) -> Option<&Schema> {
        self.catalog.as_ref().map(|catalog| &catalog.schema)
    }

    /// The number of records, which without values is that of the edges.
    pub fn record_count(&self) -> u64 {
        self.catalog.as_ref().map_or(self.edge_count(), |catalog| catalog.records)
    }

    /// A buffer for records with all value columns. Without values, each edge is a record.
    pub fn records(&self) -> Records<'_> {
        Records::new(self, (0..self.schema().map_or(0, |schema| schema.values.len())).collect())
    }

    /// A buffer for records with these value columns, by their index in the schema. No other is
    /// decoded, unless one of these was coded against it.
    pub fn records_with(&self, columns: &[usize]) -> Result<Records<'_>> {
        self.records_among(self.schema(), columns)
    }

    /// The same by their index in the [stored schema](Self::stored_schema).
    #[doc(hidden)]
    pub fn stored_records(&self, columns: &[usize]) -> Result<Records<'_>> {
        self.records_among(self.stored_schema(), columns)
    }

    fn records_among(&self, schema: Option<&Schema>, columns: &[usize]) -> Result<Records<'_>> {
        let count = schema.map_or(0, |schema| schema.values.len());
        match columns.iter().find(|&&column| column >= count) {
            Some(&column) => Err(Error::NoSuchColumn(column)),
            None => Ok(Records::new(self, columns.to_vec())),
        }
    }

    pub(super) fn value_count(&self) -> usize {
        self.stored_schema().map_or(0, |schema| schema.values.len())
    }
}

impl<'r> Records<'r> {
    fn new(reader: &'r Reader, wanted: Vec<usize>) -> Self {
        let column = |&index: &usize| TypedColumn::new(reader, index);
        let (mut found, source, packed, sorter) = <(RecordRows, _, _, _)>::default();
        found.codes.resize(reader.value_count(), Vec::new());
        Self {
            reader,
            columns: wanted.iter().map(column).collect(),
            wanted,
            found,
            source,
            packed,
            sorter,
            filter: None,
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
        let store = reader.store_for(side);
        // Packed rows overwrite the records, and all others are appended.
        if store.coded().is_some() || store.side != side {
            self.found.clear();
        }
        self.overwrite(|records| {
            vertices.iter().try_for_each(|&vertex| reader.check_vertex(side, vertex))?;
            match store.coded() {
                None => records.take_packed(store, side, vertices),
                Some(rows) if store.side == side && rows.is_seekable() => vertices
                    .chunks(GROUP_VERTICES)
                    .try_for_each(|own| records.take_rows(store, own)),
                Some(_) => records.take_from_scan(store, side, vertices),
            }
        })
    }

    /// The number of batches that [`Self::read_batch`] cuts the file into.
    pub fn batch_count(&self) -> usize {
        self.reader.batch_count()
    }

    /// Reads some rows of [`Reader::stored_side`], in stored order, which need not ascend. The
    /// batches hold each record once, and threads may share them out. [`Self::scan`] is quicker.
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
        self.found.rows(&self.found.all_rows())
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

    /// The column's texts and exceptions, which have its last codes, and the first code of theirs.
    #[doc(hidden)]
    pub fn irregular_cells(&self, column: usize) -> Result<(u64, Dictionary)> {
        self.columns[column].irregular_cells()
    }

    /// Replaces the records by those that `take` finds.
    fn fill(&mut self, take: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.found.clear();
        self.overwrite(take)
    }

    /// The same for a `take` that clears the records itself, and so may keep their room.
    fn overwrite(&mut self, take: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.found.codes.resize_with(self.reader.value_count(), Vec::new);
        let typed = take(self)
            .and_then(|()| self.columns.iter_mut().try_for_each(|column| column.fill(&self.found)))
            .and_then(|()| self.apply_filter());
        typed.inspect_err(|_| {
            self.found.clear();
            self.columns.iter_mut().for_each(TypedColumn::clear);
        })
    }

    fn take_batch(&mut self, store: &Store, index: usize) -> Result<()> {
        if store.coded().is_none() {
            return self.take_packed_batches(store, &(index..index + 1), false);
        }
        let origin = RecordOrigin { reader: self.reader, store, wanted: &self.wanted };
        self.source.read_batch(origin, index)?;
        std::mem::swap(&mut self.found, &mut self.source.decoder.record_rows);
        Ok(())
    }

    fn take_rows(&mut self, store: &Store, vertices: &[u32]) -> Result<()> {
        let Self { reader, wanted, found, source, sorter, .. } = self;
        source.read_rows(RecordOrigin { reader, store, wanted }, vertices)?;
        for &row in &source.decoder.places {
            sorter.append(&source.decoder.record_rows, row, store.columns, found);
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
