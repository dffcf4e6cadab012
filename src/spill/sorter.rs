//! Sorts the records of any number of graphs by one side's names.

use std::fs::File;
use std::io;

use bigc_format::Side;

use super::Budget;
use super::file::{SortKey, SpillWriter};
use super::merge::{Merge, Step};
use super::wire::Put;
use crate::graph::GraphSchema;
use crate::{Graph, Result};

/// The most spill files that are merged at once. Each has an open file and a buffer.
const MOST_FILES: usize = 48;

pub struct Sorter<'a> {
    pub(super) budget: &'a Budget<'a>,
    pub(super) schema: &'a GraphSchema,
    pub(super) side: Side,
    /// Each with its level: the number of merges that its records have been through. The highest is first.
    files: Vec<(u32, File)>,
}

impl<'a> Sorter<'a> {
    pub fn new(budget: &'a Budget<'a>, schema: &'a GraphSchema, side: Side) -> Self {
        Self { budget, schema, side, files: Vec::new() }
    }

    /// Adds a graph that conforms to the schema.
    pub fn add(&mut self, mut graph: Graph) -> Result<()> {
        if self.side == Side::Right {
            graph = graph.transposed();
        }
        let file = write_sorted(&graph, self.writer()?);
        self.files.push((0, file.map_err(|cause| self.budget.failure(cause))?));
        drop(graph);
        while let Some([(oldest, _), .., (newest, _)]) = self.files.last_chunk::<MOST_FILES>()
            && oldest == newest
        {
            self.merge_newest()?;
        }
        Ok(())
    }

    /// The number of distinct edges in all graphs.
    pub fn count_pairs(self) -> Result<u64> {
        let budget = self.budget;
        let mut merge = self.finish()?;
        let mut count = 0;
        while let Some(step) = merge.advance().map_err(|cause| budget.failure(cause))? {
            count += u64::from(step != Step::SamePair && merge.record.is_edge());
        }
        Ok(count)
    }

    pub(super) fn finish(mut self) -> Result<Merge> {
        while self.files.len() > MOST_FILES {
            self.merge_newest()?;
        }
        self.take_files(0)
    }

    fn merge_newest(&mut self) -> Result<()> {
        let first = self.files.len() - MOST_FILES;
        let level = self.files[first].0 + 1;
        let mut merge = self.take_files(first)?;
        let mut out = self.writer()?;
        let failure = |cause| self.budget.failure(cause);
        while let Some(step) = merge.advance().map_err(failure)? {
            if step == Step::NewRow {
                self.budget.check_cancelled()?;
                out.start_row(&merge.record.row).map_err(failure)?;
            }
            out.push(&merge.record.column, &merge.record.cells).map_err(failure)?;
        }
        self.files.push((level, out.finish().map_err(failure)?));
        Ok(())
    }

    fn take_files(&mut self, first: usize) -> Result<Merge> {
        let files = self.files.drain(first..).map(|(_, file)| file).collect();
        let merge = Merge::new(files, self.has_cells(), self.schema.keeps_repeats);
        merge.map_err(|cause| self.budget.failure(cause))
    }

    fn writer(&self) -> Result<SpillWriter> {
        Ok(SpillWriter::new(self.budget.file()?, self.has_cells()))
    }

    fn has_cells(&self) -> bool {
        !self.schema.values().is_empty()
    }
}

/// The rows are the left side.
fn write_sorted(graph: &Graph, mut out: SpillWriter) -> io::Result<File> {
    let mut key = SortKey::NONE;
    let mut cells = Vec::new();
    let [rows, columns] = &graph.names;
    let lone = (0..).zip(graph.linked(Side::Right)).filter(|&(_, is_linked)| !is_linked);
    for (index, (column, _)) in lone.enumerate() {
        if index == 0 {
            out.start_row(&SortKey::NONE)?;
        }
        key.set(Some(columns.get(column)));
        out.push(&key, &[])?;
    }
    for row in 0..rows.count() {
        key.set(Some(rows.get(row)));
        out.start_row(&key)?;
        if graph.lists.degree(row) == 0 {
            out.push(&SortKey::NONE, &[])?;
        }
        for (&column, edge) in
            graph.lists.row(row).iter().zip(graph.lists.offsets()[row as usize]..)
        {
            key.set(Some(columns.get(column)));
            for record in graph.records(edge) {
                cells.clear();
                for values in graph.columns() {
                    cells.put_cell(values.dictionary.cell(values.cells[record]))?;
                }
                out.push(&key, &cells)?;
            }
        }
    }
    out.finish()
}
