//! The streaming scan of one part, on which matrices and Arrow streams are built.
//!
//! A scan is cut into tasks that threads share out. Each task hands its records over a few thousand
//! at a time, while they are in the processor's cache.

use std::sync::Arc;

use bigc_format::{Reader, Records, Run, Side};
use rayon::prelude::*;

use crate::filter::PartFilter;
use crate::{Monitor, Result};

/// From this share of all vertices up, reading everything is quicker than a query for each.
const SCAN_FROM_ONE_IN: usize = 4;
const VERTICES_A_QUERY: usize = 64;

#[derive(Clone, Debug)]
pub struct Scan {
    pub reader: Arc<Reader>,
    /// The value columns to decode, by their index in the schema.
    pub columns: Vec<usize>,
    pub filter: Option<Arc<PartFilter>>,
    pub monitor: Monitor,
    /// What is added to the runs of the input's order, if the part has those.
    pub first_run: u64,
}

#[derive(Clone, Debug)]
pub enum Task {
    /// Consecutive rows of the stored side.
    Run(Run),
    Query(Side, Vec<u32>),
}

/// The order of the records within a row.
#[derive(Clone, Copy, PartialEq)]
pub enum RecordOrder {
    Stored,
    ByNeighbor,
}

impl Scan {
    /// A buffer for rows of `side`, which drops the records that the filter does not pass.
    pub fn records(&self, side: Side) -> Result<Records<'_>> {
        let Some(filter) = self.filter.clone() else {
            return Ok(self.reader.stored_records(&self.columns)?);
        };
        let mut records = self.reader.stored_records(&filter.columns)?;
        records.set_filter(Box::new(move |records| filter.mask(records, side)));
        Ok(records)
    }

    /// Tasks that read every record that passes the filter, and the side whose rows they read.
    pub fn all_tasks(&self, threads: usize) -> Result<(Side, Vec<Task>)> {
        let stored = self.reader.stored_side();
        let is_indexed = self.reader.is_stored(stored.other()) && self.few(stored).is_none();
        let side =
            if is_indexed && self.few(stored.other()).is_some() { stored.other() } else { stored };
        Ok((side, self.tasks(side, None, threads)?))
    }

    /// The vertices of `side` that the filter leaves, if they are worth a query each.
    fn few(&self, side: Side) -> Option<Vec<u32>> {
        let count = self.reader.vertex_count(side);
        let vertices = self.filter.as_ref()?.candidates(side, count)?;
        (vertices.len() * SCAN_FROM_ONE_IN < count as usize).then_some(vertices)
    }

    /// All rows of the stored side, in about equal runs: as many for each of `threads`.
    pub fn runs(&self, threads: usize) -> Result<Vec<Run>> {
        Ok(self.records(self.reader.stored_side())?.runs(threads)?)
    }

    /// Tasks that read the rows of some ascending `vertices` of `side`, or of all. They may read
    /// other rows of that side too, and pass over those that the filter rules out.
    pub fn tasks(&self, side: Side, vertices: Option<&[u32]>, threads: usize) -> Result<Vec<Task>> {
        let count = self.reader.vertex_count(side);
        let mut left = self.few(side);
        if let Some((left, asked)) = left.as_mut().zip(vertices) {
            left.retain(|vertex| asked.binary_search(vertex).is_ok());
        }
        let vertices = left.as_deref().or(vertices);
        let is_few = vertices.is_some_and(|own| own.len() * SCAN_FROM_ONE_IN < count as usize);
        if side == self.reader.stored_side() && !is_few {
            return Ok(self.runs(threads)?.into_iter().map(Task::Run).collect());
        }
        let vertices = vertices.map_or_else(|| (0..count).collect(), <[_]>::to_vec);
        // Where a query decodes much of the file, all vertices must be asked for together.
        let stores = self.reader.info()?.stores;
        let is_seekable = stores.iter().any(|store| store.side == side && store.is_seekable);
        let step = if is_seekable { VERTICES_A_QUERY } else { vertices.len().max(1) };
        Ok(vertices.chunks(step).map(|own| Task::Query(side, own.to_vec())).collect())
    }

    /// The number of records that pass the filter.
    pub fn record_count(&self) -> Result<u64> {
        let count = |tasks| {
            let mut count = 0;
            self.read(tasks, RecordOrder::Stored, |records| {
                count += records.len() as u64;
                Ok(())
            })?;
            Ok(count)
        };
        shares(&self.all_tasks(rayon::current_num_threads())?.1).into_par_iter().map(count).sum()
    }

    /// The side whose rows `tasks` read.
    pub fn side_of(&self, tasks: &[Task]) -> Side {
        match tasks.first() {
            Some(&Task::Query(side, _)) => side,
            _ => self.reader.stored_side(),
        }
    }

    /// Does `tasks`, which are of one side, on this thread, one after the other.
    pub fn read(
        &self,
        tasks: &[Task],
        order: RecordOrder,
        mut visit: impl FnMut(&Records) -> Result<()>,
    ) -> Result<()> {
        let mut records = self.records(self.side_of(tasks))?;
        let mut visit = |records: &Records| self.monitor.check().and_then(|()| visit(records));
        tasks.iter().try_for_each(|task| match (task, order) {
            (Task::Run(run), RecordOrder::Stored) => records.scan(run, &mut visit),
            (Task::Run(run), RecordOrder::ByNeighbor) => records.scan_ascending(run, &mut visit),
            (Task::Query(side, vertices), _) => {
                records.read_many(*side, vertices)?;
                visit(&records)
            }
        })
    }
}

/// `tasks` in an equal share for each thread of the pool.
pub fn shares<T>(tasks: &[T]) -> Vec<&[T]> {
    tasks.chunks(tasks.len().div_ceil(rayon::current_num_threads()).max(1)).collect()
}
