//! The streaming scan of one part, on which matrices and Arrow streams are built.
//!
//! A scan is cut into tasks that threads share out. Each task hands its records over a few thousand
//! at a time, while they are in the processor's cache.

use std::sync::Arc;

use bigc_format::{Reader, Records, Run, Side};

use crate::{Monitor, Result};

/// From this share of all vertices up, reading everything is quicker than a query for each.
const SCAN_FROM_ONE_IN: usize = 4;
const VERTICES_A_QUERY: usize = 64;

#[derive(Clone, Debug)]
pub struct Scan {
    pub reader: Arc<Reader>,
    /// The value columns to decode, by their index in the schema.
    pub columns: Vec<usize>,
    pub monitor: Monitor,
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
    /// All rows of the stored side, in about equal runs: as many for each of `threads`.
    pub fn runs(&self, threads: usize) -> Result<Vec<Run>> {
        Ok(self.reader.records_with(&self.columns)?.runs(threads)?)
    }

    /// Tasks that read the rows of some ascending `vertices` of `side`, or of all. They may read
    /// other rows of that side too.
    pub fn tasks(&self, side: Side, vertices: Option<&[u32]>, threads: usize) -> Result<Vec<Task>> {
        let count = self.reader.vertex_count(side);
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

    /// Does `tasks` on this thread, one after the other.
    pub fn read(
        &self,
        tasks: &[Task],
        order: RecordOrder,
        mut visit: impl FnMut(&Records) -> Result<()>,
    ) -> Result<()> {
        let mut records = self.reader.records_with(&self.columns)?;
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
