//! The records of a dataset as Arrow batches.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use arrow_array::{RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::SchemaRef;
use bigc_format::{Name, Side};

use super::Dataset;
use super::lookup::Lookup;
use crate::conversion::{Changes, Form};
use crate::io::{ArrowLayout, ArrowRecords, OrderedLayout, external_error};
use crate::{Result, ValueColumn};

type Batches = Box<dyn Iterator<Item = Result<RecordBatch>> + Send>;

/// A file or a dataset as an Arrow table. Making one opens no part. The dataset's
/// [monitor](Dataset::monitored) hears of any value that a column's type does not keep.
#[derive(Clone)]
pub struct ArrowDataset {
    dataset: Arc<Dataset>,
    layout: Arc<ArrowLayout>,
}

impl ArrowDataset {
    /// The table with these value columns, by their index in the dataset's schema.
    pub fn new(dataset: Arc<Dataset>, columns: &[usize]) -> Result<Self> {
        let layout = || ArrowLayout::new(dataset.manifest(), dataset.file(), columns);
        let layout = if dataset.file().is_some() { dataset.in_part(0, layout) } else { layout() };
        Ok(Self { layout: layout?.into(), dataset })
    }

    /// The same table without the column of the names of `side`, which are then not decoded.
    #[must_use]
    pub fn without_names(self, side: Side) -> Self {
        Self { layout: self.layout.without_names(side).into(), ..self }
    }

    /// The schema of every batch.
    pub fn schema(&self) -> SchemaRef {
        self.layout.schema.clone()
    }

    /// The records of `names`, in their order and then by neighbour. An unknown name has none.
    pub fn read(&self, side: Side, names: &[Name]) -> Result<Vec<RecordBatch>> {
        Ok(self.read_known(side, names)?.0)
    }

    /// The same, and whether each name is known.
    pub fn read_known(&self, side: Side, names: &[Name]) -> Result<(Vec<RecordBatch>, Vec<bool>)> {
        let Lookup { graph, rows } = self.dataset.lookup(side, names, self.columns())?;
        self.note_changes(graph.columns());
        let known = Vec::from_iter(rows.iter().flatten().copied());
        Ok((self.layout.cut_rows(graph, side, &known)?, rows.iter().map(Option::is_some).collect()))
    }

    /// All records, ascending by left and then by right name.
    pub fn read_all(&self) -> Result<Vec<RecordBatch>> {
        let graph = self.dataset.decode(self.columns())?;
        self.note_changes(graph.columns());
        self.layout.cut_graph(graph)
    }

    /// All records as the input had them, if its [order was kept](crate::ReadOptions::keep_order): with
    /// its order of the columns, its metadata and its categories, and with the records that lack a name.
    /// They are decoded when the first batch is asked for, and sorted on disk unless they `fit_in_memory`.
    pub fn in_input_order(
        &self,
        fit_in_memory: bool,
    ) -> Result<Option<impl RecordBatchReader + Send + use<>>> {
        let Some(scan) = self.dataset.ordered_scan(&self.layout.columns, true)? else {
            return Ok(None);
        };
        let is_one_write = self.dataset.file().is_some();
        let layout = Arc::new(OrderedLayout::new(&self.layout, &scan.order.layout, is_one_write)?);
        let (schema, table) = (layout.schema.clone(), self.clone());
        let batches = std::iter::once_with(move || -> Result<Batches> {
            let budget = (!fit_in_memory).then(|| table.dataset.budget()).transpose()?;
            let pieces = scan.pieces(budget.as_ref())?;
            Ok(Box::new(pieces.flat_map(move |records| {
                let batches = records.and_then(|own| {
                    table.dataset.monitor.check()?;
                    table.note_changes(&own.table.columns);
                    layout.batches(&own)
                });
                or_failure(batches.map(|own| Box::new(own.into_iter().map(Ok)) as Batches))
            })))
        });
        Ok(Some(until_failure(batches.flat_map(or_failure), schema)))
    }

    /// One part under the dataset's schema. `None` if the dataset is a set of pairs, and an earlier
    /// part may hold some of this one's.
    pub fn part(&self, index: usize) -> Result<Option<ArrowRecords>> {
        let scan = self.dataset.scan(index, &self.layout.columns)?;
        if self.columns().is_none()
            && self.dataset.manifest().earlier_overlapping(index).next().is_some()
        {
            return Ok(None);
        }
        let note = |&column| self.dataset.note_changes(index, &scan.reader, column);
        self.dataset.in_part(index, || self.layout.columns.iter().try_for_each(note))?;
        let is_alone = self.dataset.indices().len() == 1;
        let names = if is_alone { self.dataset.shared.arrow_names.clone() } else { Arc::default() };
        Ok(Some(ArrowRecords {
            scan,
            layout: self.layout.clone(),
            names,
            categories: Arc::default(),
        }))
    }

    /// The records of some `parts` in stored order, as [`ArrowRecords::batches`] gives them. A part
    /// for which [`Self::part`] has no table is decoded whole, less the pairs of earlier ones.
    pub fn batches(&self, parts: Range<usize>) -> impl RecordBatchReader + Send + use<> {
        let (table, dataset) = (self.clone(), self.dataset.clone());
        let parts = parts.filter(move |&index| dataset.may_match(index));
        until_failure(
            parts.flat_map(move |index| or_failure(table.batches_of(index))),
            self.schema(),
        )
    }

    fn batches_of(&self, index: usize) -> Result<Batches> {
        if let Some(mut batches) = self.part(index)?.map(|table| table.batches()) {
            let dataset = self.dataset.clone();
            let next = move || dataset.in_part(index, || batches.next_batch().transpose());
            return Ok(Box::new(std::iter::repeat_with(next).map_while(Result::transpose)));
        }
        let batches = self.layout.cut_graph(self.dataset.decode_part(index, None)?)?;
        Ok(Box::new(batches.into_iter().map(Ok)))
    }

    fn note_changes(&self, columns: &[ValueColumn]) {
        let mut changes = Changes::default();
        for column in columns {
            changes.add(&column.field, &column.dictionary, Form::Typed);
        }
        self.dataset.monitor.note(&changes);
    }

    /// As the dataset's calls take them.
    fn columns(&self) -> Option<&[usize]> {
        self.dataset.decoded(Some(&self.layout.columns))
    }
}

fn or_failure(batches: Result<Batches>) -> Batches {
    batches.unwrap_or_else(|error| Box::new([Err(error)].into_iter()))
}

fn until_failure(
    mut batches: impl Iterator<Item = Result<RecordBatch>> + Send,
    schema: SchemaRef,
) -> impl RecordBatchReader + Send {
    let mut has_failed = false;
    let next = move || {
        let batch = if has_failed { None } else { batches.next() }?;
        has_failed = batch.is_err();
        Some(batch.map_err(external_error))
    };
    RecordBatchIterator::new(std::iter::from_fn(next), schema)
}

impl fmt::Debug for ArrowDataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ArrowDataset").field("schema", &self.layout.schema).finish_non_exhaustive()
    }
}
