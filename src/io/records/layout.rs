//! The columns of a table, and how decoded records are cut into its batches.

use std::iter::repeat_n;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};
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

pub struct Layout {
    /// The index of each value column in the file or dataset.
    pub columns: Vec<usize>,
    /// The left names, the right names, then the values.
    pub fields: Vec<Field>,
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
        let fields = fields.into_iter().map(|(field, _)| field).collect();
        Ok(Self { columns: columns.to_vec(), fields, schema })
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
        array_of(self.schema.field(place).data_type(), dictionary, cells).map_err(refusal)
    }

    /// All records of `graph`, ascending by left and then by right vertex.
    pub fn cut_graph(&self, graph: Graph) -> Result<Vec<RecordBatch>> {
        let ends = ends_of(&graph, 0..graph.vertex_count(Side::Left));
        let Graph { names, table, lists } = graph;
        drop(lists);
        self.cut_named(&ends, table.as_ref().map_or(&[], |table| &table.columns), &names)
    }

    /// The records of some left vertices of `graph`, in their order and then by neighbour. The graph's
    /// left side is the table's `side`.
    pub fn cut_rows(&self, graph: Graph, side: Side, rows: &[u32]) -> Result<Vec<RecordBatch>> {
        let mut ends = ends_of(&graph, rows.iter().copied());
        let Graph { mut names, lists, table } = graph;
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
        let names =
            |side: Side, vertices: &[u32]| self.array(side as usize, &cells[side], vertices);
        self.cut(ends, columns, names, |place, span| self.values(columns, place, span))
    }

    /// Some records of `columns` as the column at `place`.
    pub fn values(
        &self,
        columns: &[ValueColumn],
        place: usize,
        span: Range<usize>,
    ) -> Result<ArrayRef> {
        self.array(place, &columns[place - 2].dictionary, &columns[place - 2].cells[span])
    }

    pub fn is_categorical(&self, place: usize) -> bool {
        matches!(self.schema.field(place).data_type(), DataType::Dictionary(..))
    }

    /// `names` gives those of some vertices as their column, and `values` is as [`Self::values`].
    pub fn cut(
        &self,
        ends: &Ends,
        columns: &[ValueColumn],
        names: impl Fn(Side, &[u32]) -> Result<ArrayRef> + Sync,
        values: impl Fn(usize, Range<usize>) -> Result<ArrayRef> + Sync,
    ) -> Result<Vec<RecordBatch>> {
        let texts = columns.iter().flat_map(|column| column.dictionary.texts.iter());
        let rows = (MOST_TEXT_BYTES / texts.map(str::len).fold(1, usize::max)).clamp(1, MOST_ROWS);
        let array = |place: usize, span: Range<usize>| match Side::BOTH.get(place) {
            Some(&side) => names(side, &ends[side][span]),
            None => values(place, span),
        };
        // Arrow groups and joins by a column of categories only if its batches share them.
        let whole = |place| self.is_categorical(place).then(|| array(place, 0..ends[0].len()));
        let places = 0..self.fields.len();
        let wholes = places.map(|place| whole(place).transpose()).collect::<Result<Vec<_>>>()?;
        let batch = |start: usize| {
            let span = start..ends[0].len().min(start + rows);
            let arrays = wholes.iter().enumerate().map(|(place, whole)| match whole {
                Some(whole) => Ok(whole.slice(span.start, span.len())),
                None => array(place, span.clone()),
            });
            let arrays = arrays.collect::<Result<_>>()?;
            RecordBatch::try_new(self.schema.clone(), arrays).map_err(refusal)
        };
        (0..ends[0].len()).into_par_iter().step_by(rows).map(batch).collect()
    }
}

/// Those of the records of some left vertices.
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
