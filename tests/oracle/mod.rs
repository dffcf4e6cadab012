//! Everything that a reader can be asked, and the answers of a plain set of edges.

#![allow(dead_code, reason = "each test file uses a part of this")]

mod model;

use bigc::{Batch, Csr, FileError, NeighborLists, Neighbors, Reader, Side};

pub use model::Model;

#[derive(Clone, Debug)]
pub enum Question {
    Counts,
    Name(Side, u32),
    Names(Side),
    Find(Side, String),
    Degree(Side, u32),
    Degrees(Side),
    Neighbors(Side, u32),
    NeighborsOfMany(Side, Vec<u32>),
    NeighborLists(Side, Vec<u32>),
    HasEdge(u32, u32),
    Edges,
    Batches,
    MapBatches,
    Lists(Side),
}

#[derive(Debug, PartialEq)]
pub enum Answer {
    Counts([u32; 2], u64),
    Names(Vec<String>),
    Vertex(Option<u32>),
    Degree(usize),
    Degrees(Vec<u32>),
    Lists(Vec<Vec<u32>>),
    HasEdge(bool),
    Edges(Vec<(u32, u32)>),
}

impl Question {
    /// The questions whose answer is the whole graph.
    pub fn about_everything() -> Vec<Self> {
        let sides = [Self::Names, Self::Lists, Self::Degrees].map(|ask| Side::BOTH.map(ask));
        [&[Self::Counts, Self::Edges, Self::Batches, Self::MapBatches], sides.as_flattened()]
            .concat()
    }

    pub fn about_vertex(side: Side, vertex: u32, name: &str, other_vertex: u32) -> [Self; 5] {
        let mut ends = [other_vertex; 2];
        ends[side] = vertex;
        [
            Self::Name(side, vertex),
            Self::Find(side, name.into()),
            Self::Degree(side, vertex),
            Self::Neighbors(side, vertex),
            Self::HasEdge(ends[0], ends[1]),
        ]
    }

    /// Panics on an answer that no graph of the reader's size could give.
    pub fn ask(&self, reader: &Reader, buffer: &mut Neighbors) -> Result<Answer, FileError> {
        let holds = |side: Side, vertex: u32| vertex < reader.vertex_count(side);
        let lists = |side: Side, lists: Vec<Vec<u32>>| {
            for list in &lists {
                assert!(list.is_sorted_by(|a, b| a < b), "{self:?} is not ascending");
                assert!(list.last().is_none_or(|&last| holds(side.other(), last)), "{self:?}");
            }
            Answer::Lists(lists)
        };
        let edges = |mut edges: Vec<(u32, u32)>| {
            assert!(edges.iter().all(|&(l, r)| holds(Side::Left, l) && holds(Side::Right, r)));
            edges.sort_unstable();
            assert!(edges.is_sorted_by(|a, b| a < b), "an edge comes twice");
            Answer::Edges(edges)
        };
        let edges_of = |batch: &Batch| {
            let is_left = reader.stored_side() == Side::Left;
            let ends = |row, column| if is_left { (row, column) } else { (column, row) };
            let edges = batch
                .rows()
                .flat_map(|(row, list)| list.iter().map(move |&column| ends(row, column)));
            let edges: Vec<_> = edges.collect();
            assert_eq!(edges.len() as u64, batch.edge_count());
            assert_eq!(batch.rows().count(), batch.stored_rows().len());
            edges
        };
        Ok(match *self {
            Self::Counts => Answer::Counts(
                Side::BOTH.map(|side| reader.vertex_count(side)),
                reader.edge_count(),
            ),
            Self::Name(side, vertex) => Answer::Names(vec![reader.name(side, vertex)?.to_string()]),
            Self::Names(side) => {
                let names = reader.name_table(side)?;
                assert_eq!(names.count(), reader.vertex_count(side));
                Answer::Names((0..names.count()).map(|v| names.get(v).to_string()).collect())
            }
            Self::Find(side, ref name) => {
                let vertex = reader.find(side, name)?;
                assert!(vertex.is_none_or(|vertex| holds(side, vertex)), "{self:?}");
                Answer::Vertex(vertex)
            }
            Self::Degree(side, vertex) => Answer::Degree(reader.degree(side, vertex)? as usize),
            Self::Degrees(side) => Answer::Degrees(reader.degrees(side)?),
            Self::Neighbors(side, vertex) => {
                reader.neighbors(side, vertex, buffer)?;
                lists(side, vec![buffer.to_vec()])
            }
            Self::NeighborsOfMany(side, ref vertices) => {
                lists(side, reader.neighbors_of_many(side, vertices)?)
            }
            Self::HasEdge(left, right) => Answer::HasEdge(reader.has_edge(left, right)?),
            Self::NeighborLists(side, ref vertices) => {
                let mut found = NeighborLists::default();
                reader
                    .neighbor_lists(side, vertices, &mut found)
                    .inspect_err(|_| assert!(found.is_empty()))?;
                lists(side, found.iter().map(Vec::from).collect())
            }
            Self::Edges => edges(reader.edges().collect::<Result<_, _>>()?),
            Self::Batches => {
                let (mut batches, mut found) = (reader.batches(), Vec::new());
                while let Some(batch) = batches.next_batch()? {
                    found.extend(edges_of(batch));
                }
                edges(found)
            }
            Self::MapBatches => edges(reader.map_batches(edges_of)?.concat()),
            Self::Lists(side) => {
                let Csr { offsets, neighbors, .. } = reader.csr(side)?;
                lists(
                    side,
                    offsets.windows(2).map(|ends| neighbors[ends[0]..ends[1]].to_vec()).collect(),
                )
            }
        })
    }
}
