//! Graphs from a program's own data.

use std::fmt;
use std::sync::Arc;

use bigc_format::raw::Lists;
use bigc_format::{Field, Name, Side};

use super::intake::{Attached, End, Intake, Shape, SinkInto};
use super::keys::{MAX_VERTICES, check_name, too_many};
use super::values::{check_type, check_value_count};
use super::{Graph, ValueColumn, numbered};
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
        Ok(self.into_intake().finish(None)?)
    }

    /// Makes a graph with values, in which every edge that was added is a record, repeats too. Each
    /// column has a value for each, in that order. `ends` describe the columns of the names.
    ///
    /// ```
    /// use bigc::{ColumnBuilder, Field, GraphBuilder, ValueType, Values};
    ///
    /// let mut builder = GraphBuilder::new();
    /// builder.add_edge("ana", 7)?;
    /// builder.add_edge("ana", 7)?;
    /// let mut ratings = ColumnBuilder::new(Field::new("rating", ValueType::Float32));
    /// ratings.extend(Values::Float32(&[4.5, 3.0]), None)?;
    /// let ends = [Field::new("user", ValueType::Text), Field::new("film", ValueType::Int32)];
    /// let graph = builder.build_with_values(ends, vec![ratings.build()?])?;
    /// assert_eq!((graph.edge_count(), graph.record_count()), (1, 2));
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn build_with_values(self, ends: [Field; 2], columns: Vec<ValueColumn>) -> Result<Graph> {
        ends.iter().try_for_each(check_type)?;
        check_value_count(columns.len())?;
        let attached = Attached { ends: Some(ends.map(End::Typed)), columns };
        Ok(self.into_intake().finish_with_values(None, attached)?)
    }

    fn into_intake(self) -> Intake {
        drop(self.sink);
        Arc::into_inner(self.intake).expect("the only sink is gone")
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
        match take_csr(columns, offsets, indices)? {
            Csr::Sorted(lists) => Ok(numbered_graph(lists)),
            Csr::Unsorted(intake, shape) => Ok(intake.finish(Some(shape))?),
        }
    }

    /// Like [`Self::from_csr`], with a value in each of `values` for each of `indices`. An index
    /// that a row repeats stays a record of its own.
    pub fn from_csr_with_values(
        columns: u32,
        offsets: &[impl Copy + TryInto<usize>],
        indices: &[impl Copy + TryInto<u32>],
        values: Vec<ValueColumn>,
    ) -> Result<Graph> {
        check_value_count(values.len())?;
        let attached = Attached { ends: None, columns: values };
        match take_csr(columns, offsets, indices)? {
            Csr::Sorted(lists) => Ok(attached.to(numbered_graph(lists))?),
            Csr::Unsorted(intake, shape) => Ok(intake.finish_with_values(Some(shape), attached)?),
        }
    }
}

/// The rows of a matrix. If each ascends strictly, there is nothing to rank or to sort.
enum Csr {
    Sorted(Lists),
    Unsorted(Box<Intake>, Shape),
}

fn numbered_graph(lists: Lists) -> Graph {
    let names = [lists.rows(), lists.columns()].map(|count| numbered(0, count));
    Graph::new(names, lists, None)
}

fn take_csr(
    columns: u32,
    offsets: &[impl Copy + TryInto<usize>],
    indices: &[impl Copy + TryInto<u32>],
) -> Result<Csr> {
    let offsets: Option<Vec<usize>> = offsets.iter().map(|&at| at.try_into().ok()).collect();
    let spans_all = |offsets: &Vec<usize>| {
        offsets.first() == Some(&0) && offsets.is_sorted() && offsets.ends_with(&[indices.len()])
    };
    let offsets = offsets.filter(spans_all).ok_or_else(|| {
        Error::Edges("the offsets must rise from 0 to the number of indices".into())
    })?;
    let counts = [offsets.len() as u64 - 1, columns.into()];
    if counts.iter().any(|&count| count > MAX_VERTICES.into()) {
        return Err(too_many().into());
    }
    // The rows are paid for by their offsets.
    let shape = Shape { first: 0, counts };
    shape.check(
        (indices.len() + offsets.len()) as u64,
        "give the positions of the entries as pairs",
    )?;
    let items = Vec::from_iter(indices.iter().map(|&index| index.try_into().unwrap_or(u32::MAX)));
    if let Some(outside) = items.iter().position(|&column| column >= columns) {
        let row = offsets.partition_point(|&start| start <= outside) - 1;
        return Err(Error::Edges(format!("row {row} has an index outside 0..{columns}")));
    }
    let rows = || offsets.windows(2).map(|ends| &items[ends[0]..ends[1]]);
    if rows().all(|row| row.is_sorted_by(|a, b| a < b)) {
        return Ok(Csr::Sorted(Lists::from_parts(offsets, items, columns)));
    }
    let intake = Box::new(Intake::default());
    let mut sink = intake.sink();
    for (list, row) in rows().zip(0..) {
        list.iter().try_for_each(|&column| sink.id_edge(row, column.into()))?;
    }
    drop(sink);
    Ok(Csr::Unsorted(intake, shape))
}
