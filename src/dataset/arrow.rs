//! The records of a dataset as Arrow batches.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use bigc_format::{Error as FileError, Field, Name, Side};

use super::Dataset;
use crate::io::{ArrowLayout, ArrowRecords, external_error};
use crate::{Part, Result};

type Batches = Box<dyn Iterator<Item = Result<RecordBatch, ArrowError>> + Send>;

/// A dataset as an Arrow table, as [`ArrowRecords`] is for a file. Making one opens no part.
#[derive(Clone)]
pub struct ArrowDataset {
    dataset: Arc<Dataset>,
    layout: Arc<ArrowLayout>,
}

impl ArrowDataset {
    /// The table with these value columns, by their index in the dataset's schema.
    pub fn new(dataset: Arc<Dataset>, columns: &[usize]) -> Result<Self> {
        let manifest = dataset.manifest();
        // Without opening the parts, only the records bound the number of distinct values.
        let records = manifest.parts().iter().map(Part::record_count).fold(0, u64::saturating_add);
        let mut fields = Vec::from(Side::BOTH.map(|side| (manifest.end_field(side), records)));
        let values: &[Field] = manifest.schema().map_or(&[], |schema| &schema.values);
        for &column in columns {
            fields.push((
                values.get(column).ok_or(FileError::NoSuchColumn(column))?.clone(),
                records,
            ));
        }
        Ok(Self { layout: ArrowLayout::new(columns, fields).into(), dataset })
    }

    /// The schema of every batch.
    pub fn schema(&self) -> SchemaRef {
        self.layout.schema.clone()
    }

    /// The records of `names`, in their order and then by neighbour. An unknown name has none.
    pub fn read(&self, side: Side, names: &[Name]) -> Result<Vec<RecordBatch>> {
        let graph = self.dataset.select(side, names, self.columns())?;
        let vertices = Vec::from_iter(names.iter().filter_map(|&name| graph.find(side, name)));
        self.layout.cut_rows(&graph, side, &vertices)
    }

    /// All records, ascending by left and then by right name.
    pub fn read_all(&self) -> Result<Vec<RecordBatch>> {
        self.layout.cut_graph(self.dataset.decode(self.columns())?)
    }

    /// One part under the dataset's schema. `None` if the dataset is a set of pairs, and an earlier
    /// part may hold some of this one's.
    pub fn part(&self, index: usize) -> Result<Option<ArrowRecords>> {
        let reader = self.dataset.part(index)?;
        if self.columns().is_none()
            && self.dataset.manifest().earlier_overlapping(index).next().is_some()
        {
            return Ok(None);
        }
        Ok(Some(ArrowRecords::with_layout(reader, self.layout.clone())))
    }

    /// The records of some `parts` in stored order, as [`ArrowRecords::batches`] gives them. A part
    /// for which [`Self::part`] has no table is decoded whole, less the pairs of earlier ones.
    pub fn batches(&self, parts: Range<usize>) -> impl RecordBatchReader + Send + use<> {
        let (table, mut has_failed) = (self.clone(), false);
        let of_part = move |index| {
            table
                .batches_of(index)
                .unwrap_or_else(|error| Box::new([Err(external_error(error))].into_iter()))
        };
        let (mut batches, schema) = (parts.flat_map(of_part), self.schema());
        let next = move || {
            let batch = if has_failed { None } else { batches.next() };
            batch.inspect(|batch| has_failed = batch.is_err())
        };
        RecordBatchIterator::new(std::iter::from_fn(next), schema)
    }

    fn batches_of(&self, index: usize) -> Result<Batches> {
        if let Some(table) = self.part(index)? {
            return Ok(Box::new(table.batches()));
        }
        let batches = self.layout.cut_graph(self.dataset.decode_part(index, None)?)?;
        Ok(Box::new(batches.into_iter().map(Ok)))
    }

    /// As the dataset's calls take them.
    fn columns(&self) -> Option<&[usize]> {
        self.dataset.manifest().keeps_repeats().then_some(&self.layout.columns)
    }
}

impl fmt::Debug for ArrowDataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArrowDataset").field("schema", &self.layout.schema).finish_non_exhaustive()
    }
}
