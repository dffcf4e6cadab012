//! A dataset, or one of its parts, as a graph in memory.

use super::Dataset;
use crate::graph::{Excerpt, GraphSchema};
use crate::scan::{RecordOrder, Scan};
use crate::{Graph, Result};

impl Dataset {
    /// One part's share of the dataset. Where the answer is a set of pairs, those that an earlier part
    /// has are left out, so each pair or record comes from exactly one part.
    pub fn decode_part(&self, index: usize, columns: Option<&[usize]>) -> Result<Graph> {
        let schema = self.schema_with(columns)?;
        let mut graph = self.decode_whole_part(index, columns)?;
        if self.decoded(columns).is_none() {
            for earlier in self.manifest().earlier_overlapping(index) {
                self.in_part(earlier, || graph.subtract(&*self.part_once(earlier)?))?;
            }
        }
        Ok(graph.conformed(&schema))
    }

    /// The whole dataset in memory.
    pub fn decode(&self, columns: Option<&[usize]>) -> Result<Graph> {
        let parts = self.matching_parts().into_iter();
        let parts = parts.map(|index| self.decode_whole_part(index, columns));
        union(parts, &self.schema_with(columns)?)
    }

    /// All vertices in memory, and no edges.
    pub fn vertices(&self) -> Result<Graph> {
        let vertices = |index| self.in_part(index, || Graph::vertices_of(&*self.part_once(index)?));
        union(self.indices().map(vertices), &self.schema_with(None)?)
    }

    pub(super) fn decode_whole_part(
        &self,
        index: usize,
        columns: Option<&[usize]>,
    ) -> Result<Graph> {
        let columns = self.decoded(columns);
        self.in_part(index, || match self.filter {
            Some(_) => {
                let scan = self.scan(index, columns.unwrap_or_default())?;
                excerpts(&scan, columns, usize::MAX, &mut |_| Ok(()))
            }
            None => Graph::decode_monitored(&*self.part_once(index)?, columns, &self.monitor),
        })
    }
}

/// The records of a scan of these `columns`. Whenever there are `most`, `visit` gets them as a
/// graph, and the rest is returned.
pub(super) fn excerpts(
    scan: &Scan,
    columns: Option<&[usize]>,
    most: usize,
    visit: &mut dyn FnMut(Graph) -> Result<()>,
) -> Result<Graph> {
    let mut excerpt = Excerpt::new(&scan.reader, columns)?;
    // Short runs take less memory, and longer ones less time.
    let runs = if most == usize::MAX { 1 } else { scan.reader.batch_count() };
    let (side, tasks) = scan.all_tasks(runs)?;
    scan.read(&tasks, RecordOrder::Stored, |records| {
        excerpt.add_records(records, side, 0..records.len())?;
        if excerpt.count() >= most { visit(excerpt.take_graph(None)?) } else { Ok(()) }
    })?;
    excerpt.take_graph(None)
}

/// What some parts hold of one answer, as one graph.
pub(super) fn union(
    mut graphs: impl ExactSizeIterator<Item = Result<Graph>>,
    schema: &GraphSchema,
) -> Result<Graph> {
    let graph = match graphs.len() {
        0 | 1 => graphs.next().transpose()?,
        _ => Some(Graph::union(graphs, schema.keeps_repeats)?),
    };
    Ok(graph.map_or_else(|| schema.empty_graph(), |graph| graph.conformed(schema)))
}
