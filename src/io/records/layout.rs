//! The columns of a table, and how decoded records are cut into its batches.

use std::iter::repeat_n;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, RecordBatchOptions};
use arrow_schema::{ArrowError, DataType, Schema as ArrowSchema, SchemaRef};
use bigc_format::raw::{Dictionary, NameTable};
use bigc_format::{Error as FileError, Field, Reader, Side};
use rayon::prelude::*;

use crate::io::arrow::{array_of, arrow_field, names_as_column};
use crate::{Error, Graph, Manifest, Part, Result, ValueColumn};

/// So many of the longest names still fit the 32-bit offsets of Arrow's usual strings.
pub const MOST_ROWS: usize = 1 << 15;
pub const MOST_TEXT_BYTES: usize = 1 << 30;

/// The left and the right vertex of each record.
pub type Ends = [Vec<u32>; 2];

#[derive(Clone)]
pub struct Layout {
    /// The index of each value column in the file or dataset.
    pub columns: Vec<usize>,
    /// The left names, the right names, then the values.
    pub fields: Vec<Field>,
    pub types: Vec<DataType>,
    /// The places in `fields` of the columns that the table has.
    pub shown: Vec<usize>,
    pub schema: SchemaRef,
}

impl Layout {
    /// The table of a dataset with these value `columns`. `file` is its only part, if it is a file.
    pub fn new(manifest: &Manifest, file: Option<&Reader>, columns: &[usize]) -> Result<Self> {
        // Without opening the parts, only the records bound the number of distinct values.
        let records = manifest.parts().iter().map(Part::record_count).fold(0, u64::saturating_add);
        let names = |side| file.map_or(records, |file| file.vertex_count(side).into());
        let mut fields = Vec::from(Side::BOTH.map(|side| (manifest.end_field(side), names(side))));
        for &column in columns {
            let field = manifest.schema().and_then(|schema| schema.values.get(column));
            let field = field.ok_or(FileError::NoSuchColumn(column))?.clone();
            fields.push((field, file.map_or(Ok(records), |file| file.most_distinct(column))?));
        }
        let arrow = |(field, distinct): &(Field, u64)| {
            arrow_field(field, usize::try_from(*distinct).unwrap_or(usize::MAX))
        };
        let schema = Arc::new(ArrowSchema::new(Vec::from_iter(fields.iter().map(arrow))));
        let types = schema.fields().iter().map(|field| field.data_type().clone()).collect();
        let shown = (0..fields.len()).collect();
        let fields = fields.into_iter().map(|(field, _)| field).collect();
        Ok(Self { columns: columns.to_vec(), fields, types, shown, schema })
    }

    pub fn without_names(&self, side: Side) -> Self {
        let kept =
            self.shown.iter().zip(self.schema.fields()).filter(|own| *own.0 != side as usize);
        let (shown, fields): (_, Vec<_>) =
            kept.map(|(&place, field)| (place, field.clone())).unzip();
        Self { shown, schema: ArrowSchema::new(fields).into(), ..self.clone() }
    }

    /// The names of `side` as the cells of its column.
    pub fn cells_of(&self, side: Side, names: &NameTable) -> Result<Dictionary> {
        let (field, cells) = names_as_column(&self.fields[side as usize], names);
        match field == self.fields[side as usize] {
            true => Ok(cells),
            false => Err(FileError::Damaged("its names do not fit their column").into()),
        }
    }

    /// Some cells of `dictionary` as the column at `place`.
    pub fn array(&self, place: usize, dictionary: &Dictionary, cells: &[u32]) -> Result<ArrayRef> {
        array_of(&self.types[place], dictionary, cells).map_err(refusal)
    }

    /// All records of `graph`, ascending by left and then by right vertex.
    pub fn cut_graph(&self, graph: Graph) -> Result<Vec<RecordBatch>> {
        let ends = ends_of(&graph, 0..graph.vertex_count(Side::Left));
        let Graph { names, table, lists, .. } = graph;
        drop(lists);
        self.cut_named(&ends, table.as_ref().map_or(&[], |table| &table.columns), &names)
    }

    /// The records of some left vertices of `graph`, in their order and then by neighbour. The graph's
    /// left side is the table's `side`.
    pub fn cut_rows(&self, graph: Graph, side: Side, rows: &[u32]) -> Result<Vec<RecordBatch>> {
        let mut ends = ends_of(&graph, rows.iter().copied());
        let Graph { mut names, lists, table, .. } = graph;
        let columns = table.map_or(Vec::new(), |table| {
            let offsets = lists.offsets();
            let records =
                |&row: &u32| table.records(offsets[row as usize]..offsets[row as usize + 1]);
            let order = Vec::from_iter(rows.iter().flat_map(records).map(|record| record as u32));
            table.columns.iter().map(|column| column.rearranged(&order)).collect()
        });
        ends.rotate_left(side as usize);
        names.rotate_left(side as usize);
        self.cut_named(&ends, &columns, &names)
    }

    fn cut_named(
        &self,
        ends: &Ends,
        columns: &[ValueColumn],
        names: &[NameTable; 2],
    ) -> Result<Vec<RecordBatch>> {
        let cells = [self.cells_of(Side::Left, &names[0])?, self.cells_of(Side::Right, &names[1])?];
        let texts = columns.iter().flat_map(|column| column.dictionary.texts.iter());
        self.cut(ends[0].len(), rows_a_batch(texts), &|place, span| match place.checked_sub(2) {
            Some(at) => self.array(place, &columns[at].dictionary, &columns[at].cells[span]),
            None => self.array(place, &cells[place], &ends[place][span]),
        })
    }

    pub fn is_categorical(&self, place: usize) -> bool {
        matches!(self.types[place], DataType::Dictionary(..))
    }

    /// So many `records` in batches of so many `rows`. `array` gives some of them as the column at a
    /// place.
    pub fn cut(
        &self,
        records: usize,
        rows: usize,
        array: &(dyn Fn(usize, Range<usize>) -> Result<ArrayRef> + Sync),
    ) -> Result<Vec<RecordBatch>> {
        // Arrow groups and joins by a column of categories only if its batches share them.
        let whole = |&place: &usize| self.is_categorical(place).then(|| array(place, 0..records));
        let wholes =
            self.shown.iter().map(whole).map(Option::transpose).collect::<Result<Vec<_>>>()?;
        let batch = |start: usize| {
            let span = start..records.min(start + rows);
            let arrays = self.shown.iter().zip(&wholes).map(|(&place, whole)| match whole {
                Some(whole) => Ok(whole.slice(span.start, span.len())),
                None => array(place, span.clone()),
            });
            let options = RecordBatchOptions::new().with_row_count(Some(span.len()));
            let arrays = arrays.collect::<Result<_>>()?;
            RecordBatch::try_new_with_options(self.schema.clone(), arrays, &options)
                .map_err(refusal)
        };
        (0..records).into_par_iter().step_by(rows).map(batch).collect()
    }
}

/// The most rows of a batch whose columns have these `texts`.
pub fn rows_a_batch<'t>(texts: impl Iterator<Item = &'t str>) -> usize {
    (MOST_TEXT_BYTES / texts.map(str::len).fold(1, usize::max)).clamp(1, MOST_ROWS)
}

/// The ends of the records of some left vertices.
fn ends_of(Graph { lists, table, .. }: &Graph, lefts: impl Iterator<Item = u32>) -> Ends {
    let mut ends = [(); 2].map(|()| Vec::with_capacity(lists.edges()));
    for left in lefts {
        for (edge, &right) in (lists.offsets()[left as usize]..).zip(lists.row(left)) {
            let count = table.as_ref().map_or(1, |table| table.records(edge..edge + 1).len());
            ends[0].extend(repeat_n(left, count));
            ends[1].extend(repeat_n(right, count));
        }
    }
    ends
}

pub fn refusal(cause: ArrowError) -> Error {
    Error::Export(format!("Arrow cannot hold the records ({cause})"))
}
