//! Graphs from a program's own data.

use std::fmt;
use std::sync::Arc;

use bigc_format::{Name, Side};

use super::Graph;
use super::intake::{Intake, Shape, SinkInto};
use super::keys::{MAX_VERTICES, check_name, too_many};
use crate::{Error, Result};

/// Collects edges and vertices one at a time, in at most eight bytes an edge and each name once.
///
/// ```
/// use bigc::{GraphBuilder, Side};
///
/// let mut builder = GraphBuilder::new();
/// builder.add_edge("ana", 7)?;
/// builder.add_vertex(Side::Left, "bo")?;
/// assert_eq!(builder.build()?.vertex_count(Side::Left), 2);
/// # Ok::<(), bigc::Error>(())
/// ```
pub struct GraphBuilder {
    intake: Arc<Intake>,
    sink: SinkInto<Arc<Intake>>,
}

impl GraphBuilder {
    /// A builder with no vertices.
    pub fn new() -> Self {
        let intake = Arc::new(Intake::default());
        Self { sink: SinkInto::new(intake.clone(), 0), intake }
    }

    /// Adds an edge. A repeated pair counts once.
    ///
    /// Fails, and adds nothing, if a name is empty or longer than 65,535 bytes.
    pub fn add_edge<'l, 'r>(
        &mut self,
        left: impl Into<Name<'l>>,
        right: impl Into<Name<'r>>,
    ) -> Result<()> {
        let (left, right) = (left.into(), right.into());
        // Asking for the left key makes a vertex, so the right name must be known to be sound.
        if let Name::Text(right) = right {
            check_name(right)?;
        }
        let left = self.sink.name_key(Side::Left, left)?;
        let right = self.sink.name_key(Side::Right, right)?;
        self.sink.edge(left, right);
        Ok(())
    }

    /// Adds a vertex, which stays in the graph even if it gets no edge.
    pub fn add_vertex<'a>(&mut self, side: Side, name: impl Into<Name<'a>>) -> Result<()> {
        let key = self.sink.name_key(side, name.into())?;
        self.sink.vertex(side, key);
        Ok(())
    }

    /// Sorts the names and the edges, on the current rayon pool.
    pub fn build(self) -> Result<Graph> {
        drop(self.sink);
        Ok(Arc::into_inner(self.intake).expect("the only sink is gone").finish(None)?)
    }
}

impl Default for GraphBuilder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for GraphBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("GraphBuilder").finish_non_exhaustive()
    }
}

impl Graph {
    /// The graph of these (left, right) pairs, in any order. A repeated pair counts once.
    ///
    /// Fails if a name is empty or longer than 65,535 bytes.
    pub fn from_edges<'l, 'r>(
        edges: impl IntoIterator<Item = (impl Into<Name<'l>>, impl Into<Name<'r>>)>,
    ) -> Result<Graph> {
        let mut builder = GraphBuilder::new();
        edges.into_iter().try_for_each(|(left, right)| builder.add_edge(left, right))?;
        builder.build()
    }

    /// The graph of a sparse matrix with `columns` columns, whose row `r` has the entries
    /// `indices[offsets[r]..offsets[r + 1]]`, in any order. The arrays may be of any integer type.
    ///
    /// The rows are the left side. Vertices are named from 0, and kept if they have no edge.
    ///
    /// ```
    /// let graph = bigc::Graph::from_csr(5, &[0, 2, 2], &[4, 1])?;
    /// assert_eq!(graph.neighbors(0), Some(&[1, 4][..]));
    /// assert_eq!(graph.vertex_count(bigc::Side::Left), 2);
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn from_csr(
        columns: u32,
        offsets: &[impl Copy + TryInto<usize>],
        indices: &[impl Copy + TryInto<u32>],
    ) -> Result<Graph> {
        let offsets: Option<Vec<usize>> = offsets.iter().map(|&at| at.try_into().ok()).collect();
        let spans_all = |offsets: &Vec<usize>| {
            offsets.first() == Some(&0)
                && offsets.is_sorted()
                && offsets.ends_with(&[indices.len()])
        };
        let offsets = offsets.filter(spans_all).ok_or_else(|| {
            Error::Edges("the offsets must rise from 0 to the number of indices".into())
        })?;
        let counts = [offsets.len() as u64 - 1, columns.into()];
        if counts.iter().any(|&count| count > MAX_VERTICES.into()) {
            return Err(too_many().into());
        }
        let intake = Intake::default();
        let mut sink = intake.sink();
        for (ends, row) in offsets.windows(2).zip(0..) {
            for &index in &indices[ends[0]..ends[1]] {
                let column =
                    index.try_into().ok().filter(|&column| column < columns).ok_or_else(|| {
                        Error::Edges(format!("row {row} has an index outside 0..{columns}"))
                    })?;
                sink.id_edge(row, column.into())?;
            }
        }
        drop(sink);
        Ok(intake.finish(Some(Shape { first: 0, counts }))?)
    }
}
