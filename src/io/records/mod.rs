//! The records of an open file as Arrow batches.

mod names;
mod stream;

use std::fmt;
use std::iter::repeat_n;
use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::{ArrowError, Schema as ArrowSchema, SchemaRef};
use bigc_format::{Field, Reader, Records, Side};
use rayon::prelude::*;

use self::names::NameColumn;
pub use self::stream::ArrowBatches;
use super::arrow::{array_of, arrow_field};
use crate::{ColumnBuilder, Error, Graph, Result, ValueColumn};

/// So many of the longest names still fit the 32-bit offsets of Arrow's usual strings.
const MOST_ROWS: usize = 1 << 15;
const MOST_TEXT_BYTES: usize = 1 << 30;

/// A file as an Arrow table: the left names, the right names and some value columns, under the
/// names and types that they came with. Making one decodes no list, and clones share their names.
///
/// ```
/// use bigc::{ArrowRecords, Graph, Options, Reader, Side};
///
/// let graph = Graph::from_edges([("ana", 7), ("ana", 9), ("bo", 7)])?;
/// let reader = Reader::from_bytes(bigc::compress(&graph, &Options::default()).bytes)?;
/// let table = ArrowRecords::new(reader.into(), &[])?;
/// assert_eq!(table.read(Side::Left, &[0])?[0].num_rows(), 2);
/// let mut rows = 0;
/// for batch in table.batches() {
///     rows += batch?.num_rows();
/// }
/// assert_eq!(rows, 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ArrowRecords {
    reader: Arc<Reader>,
    columns: Vec<usize>,
    fields: Vec<Field>,
    names: Arc<[NameColumn; 2]>,
    schema: SchemaRef,
}

impl ArrowRecords {
    /// The table with these value columns, by their index in the file's schema.
    pub fn new(reader: Arc<Reader>, columns: &[usize]) -> Result<Self> {
        let names = [NameColumn::new(&reader, Side::Left)?, NameColumn::new(&reader, Side::Right)?];
        let mut arrow: Vec<_> = names.iter().map(|names| names.arrow.clone()).collect();
        let mut fields = Vec::new();
        for &column in columns {
            let distinct = usize::try_from(reader.most_distinct(column)?).unwrap_or(usize::MAX);
            let field = &reader.schema().expect("a file with a column has a schema").values[column];
            arrow.push(arrow_field(field, distinct));
            fields.push(field.clone());
        }
        let schema = Arc::new(ArrowSchema::new(arrow));
        Ok(Self { reader, columns: columns.to_vec(), fields, names: names.into(), schema })
    }

    /// The schema of every batch.
    pub fn schema(&self) -> SchemaRef {
        self.schema.clone()
    }

    /// The records of `vertices`, in their order and then by neighbour.
    pub fn read(&self, side: Side, vertices: &[u32]) -> Result<Vec<RecordBatch>> {
        let mut records = self.reader.records_with(&self.columns)?;
        records.read_many(side, vertices)?;
        self.convert(&records, side, false)
    }

    /// All records, ascending by left and then by right vertex.
    pub fn read_all(&self) -> Result<Vec<RecordBatch>> {
        let Graph { lists, table, .. } = Graph::decode_with(&self.reader, Some(&self.columns))?;
        let mut ends = [(); 2].map(|()| Vec::with_capacity(lists.edges()));
        for (left, edges) in (0..).zip(lists.offsets().windows(2)) {
            for edge in edges[0]..edges[1] {
                let count = table.as_ref().map_or(1, |table| table.records(edge..edge + 1).len());
                ends[0].extend(repeat_n(left, count));
                ends[1].extend(repeat_n(lists.items()[edge], count));
            }
        }
        drop(lists);
        self.cut(&ends, table.as_ref().map_or(&[], |table| &table.columns), true)
    }

    /// All records in stored order. The stream holds the names and a few batches for each thread.
    pub fn batches(&self) -> ArrowBatches {
        ArrowBatches::new(self.clone())
    }

    /// `records` holds rows of `side`.
    fn convert(&self, records: &Records, side: Side, is_scan: bool) -> Result<Vec<RecordBatch>> {
        let mut ends = [Vec::with_capacity(records.len()), records.neighbors().to_vec()];
        records.rows().for_each(|(vertex, own)| ends[0].extend(repeat_n(vertex, own.len())));
        ends.rotate_left(side as usize);
        let column = |(place, field): (usize, &Field)| {
            let mut column = ColumnBuilder::new(field.clone());
            column.extend(records.values(place), records.nulls(place))?;
            column.build()
        };
        let columns: Vec<_> = self.fields.iter().enumerate().map(column).collect::<Result<_>>()?;
        self.cut(&ends, &columns, is_scan)
    }

    fn cut(
        &self,
        ends: &[Vec<u32>; 2],
        columns: &[ValueColumn],
        is_scan: bool,
    ) -> Result<Vec<RecordBatch>> {
        let texts = columns.iter().flat_map(|column| column.dictionary.texts.iter());
        let rows = (MOST_TEXT_BYTES / texts.map(str::len).fold(1, usize::max)).clamp(1, MOST_ROWS);
        if is_scan {
            self.names.iter().try_for_each(|names| names.keep_all(&self.reader))?;
        }
        let batch = |start: usize| {
            let span = start..ends[0].len().min(start + rows);
            let names = (self.names.iter().zip(ends))
                .map(|(names, vertices)| names.array(&self.reader, &vertices[span.clone()]));
            let values = columns.iter().zip(&self.schema.fields()[2..]).map(|(column, field)| {
                array_of(field.data_type(), &column.dictionary, &column.cells[span.clone()])
                    .map_err(refusal)
            });
            let arrays = names.chain(values).collect::<Result<_>>()?;
            RecordBatch::try_new(self.schema(), arrays).map_err(refusal)
        };
        (0..ends[0].len()).into_par_iter().step_by(rows).map(batch).collect()
    }
}

impl fmt::Debug for ArrowRecords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArrowRecords").field("schema", &self.schema).finish_non_exhaustive()
    }
}

fn refusal(cause: ArrowError) -> Error {
    Error::Export(format!("Arrow cannot hold the records ({cause})"))
}
