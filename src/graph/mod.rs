//! A bipartite graph in memory, and how one is built: names to keys, keys to ranks, ranks to lists.

mod allocator;
mod assemble;
mod block;
mod builder;
mod decode;
mod distinct;
mod excerpt;
pub(crate) mod extras;
pub(crate) mod hints;
pub(crate) mod input_order;
mod intake;
mod keys;
mod kinds;
mod maps;
mod name_set;
mod names;
mod ranks;
mod repeats;
mod schema;
mod sets;
pub(crate) mod values;
pub(crate) mod vertex_table;

use std::ops::Range;

use bigc_format::raw::{Lists, NameTable, inverse};
use bigc_format::{Name, Schema, Side};

pub(crate) use allocator::return_freed_memory;
pub use builder::GraphBuilder;
pub(crate) use decode::all_columns;
#[cfg(feature = "arrow")]
pub(crate) use decode::names_of;
pub(crate) use distinct::DistinctCount;
pub(crate) use excerpt::Excerpt;
use extras::Extras;
use input_order::{HIDDEN, InputOrder};
pub(crate) use intake::{Attached, End, Intake, Shape, Sink, SinkInto, justified_vertices};
pub(crate) use keys::{Key, MAX_VERTICES};
pub(crate) use kinds::{
    NameKind, compare_names, end_field, end_field_for, find_name, names_before, number_of,
};
pub use maps::Maps;
pub(crate) use names::{numbered, push_name, spelled_out};
pub(crate) use schema::GraphSchema;
pub use values::{ColumnBuilder, ValueColumn};
use values::{ValueTable, edges_when_rearranged, edges_when_transposed};

use crate::{Error, Result};

/// A set of edges between named left and right vertices. In a graph with values, each edge has one
/// or more *records*, and each record a value in every column.
///
/// ```
/// use bigc::{Graph, Side};
///
/// let graph = Graph::from_edges([("ana", 7), ("bo", 7), ("ana", 7)])?;
/// assert_eq!(graph.edge_count(), 2);
/// assert_eq!(graph.vertex_count(Side::Right), 1);
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    pub(crate) names: [NameTable; 2],
    /// For each left vertex, its right neighbours.
    pub(crate) lists: Lists,
    pub(crate) table: Option<ValueTable>,
    pub(crate) extras: Extras,
}

impl Graph {
    pub(crate) fn new(names: [NameTable; 2], lists: Lists, table: Option<ValueTable>) -> Self {
        Self { names, lists, table, extras: Extras::default() }
    }

    /// The graph that has these vertices and no edges.
    pub(crate) fn without_edges(names: [NameTable; 2]) -> Self {
        let offsets = vec![0; names[Side::Left].count() as usize + 1];
        let lists = Lists::from_parts(offsets, Vec::new(), names[Side::Right].count());
        Self::new(names, lists, None)
    }

    /// The number of vertices on `side`.
    pub fn vertex_count(&self, side: Side) -> u32 {
        self.names[side].count()
    }

    /// The name of `vertex`, which is the rank of that name on `side`; `None` past the last vertex.
    /// It turns [`Compressed::maps`](crate::Compressed::maps) back into names:
    ///
    /// ```
    /// use bigc::{Graph, Name, Options, Side};
    ///
    /// let graph = Graph::from_edges([("ana", "tea"), ("bo", "tea")])?;
    /// let mut options = Options::default();
    /// options.relabel = true;
    /// let maps = bigc::compress(&graph, &options).maps.expect("it was relabelled");
    /// assert_eq!(graph.name(Side::Right, maps[Side::Right][0]), Some(Name::Text("tea")));
    /// assert_eq!(graph.name(Side::Right, 1), None);
    /// # Ok::<(), bigc::Error>(())
    /// ```
    pub fn name(&self, side: Side, vertex: u32) -> Option<Name<'_>> {
        (vertex < self.vertex_count(side)).then(|| self.names[side].get(vertex))
    }

    /// The vertex called `name`, which may be text or an integer.
    pub fn find<'a>(&self, side: Side, name: impl Into<Name<'a>>) -> Option<u32> {
        find_name(&self.names[side], name.into())
    }

    /// The number of distinct edges.
    pub fn edge_count(&self) -> u64 {
        self.lists.edges() as u64
    }

    /// The number of records, which without values is that of the edges.
    pub fn record_count(&self) -> u64 {
        let edges = 0..self.lists.edges();
        self.table.as_ref().map_or(edges.len(), |table| table.records(edges).len()) as u64
    }

    /// The names and types of the columns, if the graph has values.
    pub fn schema(&self) -> Option<Schema> {
        let table = self.table.as_ref()?;
        let mut schema = table.schema();
        schema.values.truncate(table.shown_count());
        Some(schema)
    }

    /// The right vertices that `left` is joined to, ascending; `None` past the last left vertex.
    pub fn neighbors(&self, left: u32) -> Option<&[u32]> {
        (left < self.lists.rows()).then(|| self.lists.row(left))
    }

    /// The set of pairs alone, with any tables of its vertices.
    #[must_use]
    pub fn without_values(&self) -> Graph {
        let extras = Extras { incomplete: None, ..self.extras.clone() };
        Graph { names: self.names.clone(), lists: self.lists.clone(), table: None, extras }
    }

    /// The graph with its sides swapped.
    #[must_use]
    pub fn transposed(&self) -> Graph {
        let [left, right] = self.names.clone();
        let mut table =
            self.table.as_ref().map(|table| table.rearranged(&edges_when_transposed(&self.lists)));
        if let Some(ValueTable { ends, is_named, order, .. }) = &mut table {
            ends.reverse();
            *order = order.as_ref().map(|order| order.transposed().into());
            if !*is_named {
                Side::BOTH.iter().for_each(|&side| ends[side].name = side.to_string());
            }
        }
        let mut extras = self.extras.clone();
        extras.tables.reverse();
        extras.incomplete = extras.incomplete.map(|own| own.transposed_incomplete().into());
        Graph { names: [right, left], lists: self.lists.transposed(), table, extras }
    }

    /// The graph in which vertex `order[side][k]` is called `k`, as [`reorder`](crate::reorder)
    /// suggests. It has no tables of its vertices, and no input order. Fails unless `order` lists each
    /// vertex once.
    pub fn reordered(&self, order: &[Vec<u32>; 2]) -> Result<Graph> {
        self.check_order(order)?;
        let names = Side::BOTH.map(|side| numbered(0, self.vertex_count(side)));
        let mut graph = self.rearranged(names, &order[0], &inverse(&order[1]));
        graph.retype_ends();
        graph.drop_input_order();
        Ok(graph)
    }

    /// The graph whose `side` has `names`, among which vertex `v` has become `vertices[v]`.
    pub(crate) fn renamed(mut self, side: Side, names: NameTable, vertices: &[u32]) -> Graph {
        // The new vertices get the numbers after the old ones, and are then moved like them.
        let mut is_new = vec![true; names.count() as usize];
        vertices.iter().for_each(|&vertex| is_new[vertex as usize] = false);
        let mut moves = Side::BOTH.map(|side| Vec::from_iter(0..self.vertex_count(side)));
        moves[side] = vertices.to_vec();
        moves[side].extend((0..names.count()).filter(|&vertex| is_new[vertex as usize]));
        let (mut offsets, items) = self.lists.into_parts();
        offsets.resize(moves[Side::Left].len() + 1, items.len());
        self.lists = Lists::from_parts(offsets, items, moves[Side::Right].len() as u32);
        self.names[side] = names;
        if moves[side].is_sorted() {
            return self;
        }
        let moved = self.rearranged(self.names.clone(), &inverse(&moves[0]), &moves[1]);
        Graph { extras: self.extras, ..moved }
    }

    pub(crate) fn input_order(&self) -> Option<&InputOrder> {
        self.table.as_ref()?.order.as_deref()
    }

    /// Whether it has an input order, tables or attachments.
    pub(crate) fn has_extras(&self) -> bool {
        self.input_order().is_some() || self.extras != Extras::default()
    }

    pub(crate) fn drop_input_order(&mut self) {
        if let Some(table) = self.table.as_mut().filter(|table| table.order.is_some()) {
            table.columns.truncate(table.columns.len() - HIDDEN);
            (table.order, self.extras.incomplete) = (None, None);
        }
    }

    /// The graph with these value columns, and without its extras.
    pub(crate) fn with_columns(&self, columns: &[usize]) -> Graph {
        let picked = || columns.iter().map(|&index| self.columns()[index].clone()).collect();
        let table = (self.table.as_ref()).map(|table| ValueTable {
            starts: table.starts.clone(),
            ..table.with_columns(picked())
        });
        Graph::new(self.names.clone(), self.lists.clone(), table)
    }

    /// The vertex of each record on `side`.
    pub(crate) fn record_ends(&self, side: Side) -> Vec<u32> {
        let mut ends = Vec::with_capacity(self.record_count() as usize);
        for left in 0..self.lists.rows() {
            for (edge, &right) in (self.lists.offsets()[left as usize]..).zip(self.lists.row(left))
            {
                ends.resize(self.records(edge).end, [left, right][side]);
            }
        }
        ends
    }

    /// Gives the columns of the names the plainest types that hold them, as renumbering asks for.
    pub(crate) fn retype_ends(&mut self) {
        if let Some(ValueTable { ends, .. }) = &mut self.table {
            *ends = Side::BOTH.map(|side| end_field(ends[side].name.clone(), &self.names[side]));
        }
    }

    /// The graph with these `names`, whose left vertex `k` is this one's `lefts[k]`, and in which
    /// right vertex `r` has become `rights[r]`.
    fn rearranged(&self, names: [NameTable; 2], lefts: &[u32], rights: &[u32]) -> Graph {
        let edges = || edges_when_rearranged(&self.lists, lefts, Some(rights));
        let table = self.table.as_ref().map(|table| table.rearranged(&edges()));
        Graph::new(names, self.lists.rearranged(Some(lefts), Some(rights)), table)
    }

    pub(crate) fn columns(&self) -> &[ValueColumn] {
        self.table.as_ref().map_or(&[], |table| &table.columns)
    }

    pub(crate) fn columns_mut(&mut self) -> &mut [ValueColumn] {
        self.table.as_mut().map_or(&mut [], |table| &mut table.columns)
    }

    /// The records of one edge.
    pub(crate) fn records(&self, edge: usize) -> Range<usize> {
        self.table.as_ref().map_or(edge..edge + 1, |table| table.records(edge..edge + 1))
    }

    /// Whether each vertex of `side` has an edge.
    pub(crate) fn linked(&self, side: Side) -> Vec<bool> {
        if side == Side::Left {
            return self.lists.iter().map(|row| !row.is_empty()).collect();
        }
        let mut linked = vec![false; self.lists.columns() as usize];
        self.lists.items().iter().for_each(|&right| linked[right as usize] = true);
        linked
    }

    fn check_order(&self, order: &[Vec<u32>; 2]) -> Result<()> {
        for side in Side::BOTH {
            let mut is_missing = vec![true; self.vertex_count(side) as usize];
            let is_whole = order[side].len() == is_missing.len();
            let is_new =
                |&vertex: &u32| is_missing.get_mut(vertex as usize).is_some_and(std::mem::take);
            if !is_whole || !order[side].iter().all(is_new) {
                return Err(Error::Maps(format!(
                    "the order does not list each {side} vertex once"
                )));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
