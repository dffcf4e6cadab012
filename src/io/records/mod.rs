//! The records of an open file as Arrow batches.

mod categories;
mod in_order;
mod layout;
mod names;
mod stream;

use std::fmt;
use std::iter::repeat_n;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use arrow_array::{ArrayRef, RecordBatch, UInt64Array};
use arrow_schema::SchemaRef;
use arrow_select::take::take;
use bigc_format::{Field, Reader, Records, Side, ValueType, Values};

pub use self::in_order::OrderedLayout;
pub use self::layout::Layout as ArrowLayout;
use self::layout::{Layout, MOST_ROWS, refusal, rows_a_batch};
pub use self::names::DecodedNames;
use self::names::NameColumn;
pub use self::stream::{ArrowBatches, external_error};
use crate::io::arrow::plain_array;
use crate::scan::Scan;
use crate::{ColumnBuilder, Graph, Manifest, Monitor, Result};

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
    pub(crate) scan: Scan,
    pub(crate) layout: Arc<Layout>,
    pub(crate) names: Arc<DecodedNames>,
    /// For each value column that is of text categories, the value of each code.
    pub(crate) categories: Arc<OnceLock<Vec<Option<ArrayRef>>>>,
}

impl ArrowRecords {
    /// The table with these value columns, by their index in the file's schema.
    pub fn new(reader: Arc<Reader>, columns: &[usize]) -> Result<Self> {
        let layout = Layout::new(&Manifest::of_file(&reader)?, Some(&reader), columns)?;
        let scan = Scan {
            reader,
            columns: columns.to_vec(),
            filter: None,
            monitor: Monitor::default(),
            first_run: 0,
        };
        Ok(Self { scan, layout: layout.into(), names: Arc::default(), categories: Arc::default() })
    }

    /// The schema of every batch.
    pub fn schema(&self) -> SchemaRef {
        self.layout.schema.clone()
    }

    /// The name of each vertex of `side`, in arrays of its column's type.
    pub fn names(&self, side: Side) -> Result<Vec<ArrayRef>> {
        self.name_column(side).keep_all()?;
        let vertices = Vec::from_iter(0..self.scan.reader.vertex_count(side));
        vertices.chunks(MOST_ROWS).map(|vertices| self.name_column(side).array(vertices)).collect()
    }

    /// The records of `vertices`, in their order and then by neighbour.
    pub fn read(&self, side: Side, vertices: &[u32]) -> Result<Vec<RecordBatch>> {
        let mut records = self.scan.records(side)?;
        records.read_many(side, vertices)?;
        self.convert(&records, side)
    }

    /// All records, ascending by left and then by right vertex.
    pub fn read_all(&self) -> Result<Vec<RecordBatch>> {
        let reader = &self.scan.reader;
        match self.scan.filter {
            Some(_) => self.read(Side::Left, &Vec::from_iter(0..reader.vertex_count(Side::Left))),
            None => self.layout.cut_graph(Graph::decode_stored(reader, Some(&self.scan.columns))?),
        }
    }

    fn name_column(&self, side: Side) -> NameColumn<'_> {
        NameColumn::new(&self.scan.reader, &self.layout, &self.names, side)
    }

    /// `records` holds rows of `side`.
    fn convert(&self, records: &Records, side: Side) -> Result<Vec<RecordBatch>> {
        let mut own = Vec::new();
        if self.layout.shown.contains(&(side as usize)) {
            own.reserve(records.len());
            records.rows().for_each(|(vertex, row)| own.extend(repeat_n(vertex, row.len())));
        }
        let categories = self.categories(records)?;
        let texts =
            (0..self.layout.columns.len()).flat_map(|column| match records.values(column) {
                Values::Text(texts) => texts,
                _ => &[],
            });
        let rows = rows_a_batch(texts.copied());
        self.layout.cut(records.len(), rows, &|place, span| match Side::BOTH.get(place) {
            Some(&end) if end == side => self.name_column(end).array(&own[span]),
            Some(&end) => self.name_column(end).array(&records.neighbors()[span]),
            None => match &categories[place - 2] {
                Some(all) => {
                    let codes = UInt64Array::from(records.codes(place - 2)[span].to_vec());
                    take(all, &codes, None).map_err(refusal)
                }
                None => self.values(records, place, span),
            },
        })
    }

    /// Some of `records` as the value column at `place`.
    fn values(&self, records: &Records, place: usize, span: Range<usize>) -> Result<ArrayRef> {
        let nulls = records.nulls(place - 2).map(|nulls| &nulls[span.clone()]);
        let values = match records.values(place - 2) {
            Values::Bool(all) => Values::Bool(&all[span]),
            Values::Int(all) => Values::Int(&all[span]),
            Values::UInt(all) => Values::UInt(&all[span]),
            Values::Float32(all) => Values::Float32(&all[span]),
            Values::Float64(all) => Values::Float64(&all[span]),
            Values::Decimal(all) => Values::Decimal(&all[span]),
            Values::Text(all) => Values::Text(&all[span]),
            _ => unreachable!("the two crates are of one version"),
        };
        if let Some(array) = plain_array(&self.layout.types[place], values, nulls) {
            return Ok(array);
        }
        let mut column = ColumnBuilder::new(self.layout.fields[place].clone());
        column.extend(values, nulls)?;
        let column = column.build()?;
        self.layout.array(place, &column.dictionary, &column.cells)
    }

    fn categories(&self, records: &Records) -> Result<&[Option<ArrayRef>]> {
        if let Some(known) = self.categories.get() {
            return Ok(known);
        }
        let of_column = |(place, field): (usize, &Field)| {
            (field.kind == ValueType::Text && self.layout.is_categorical(place)).then(|| {
                let all = records.irregular_cells(place - 2)?.1;
                self.layout.array(place, &all, &Vec::from_iter(0..all.count() as u32))
            })
        };
        let all = self.layout.fields.iter().enumerate().skip(2).map(of_column);
        let all = all.map(Option::transpose).collect::<Result<_>>()?;
        Ok(self.categories.get_or_init(|| all))
    }
}

impl fmt::Debug for ArrowRecords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArrowRecords").field("schema", &self.layout.schema).finish_non_exhaustive()
    }
}
