//! Collects edges from any number of threads.

mod sink;

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use bigc_format::raw::NameTable;
use bigc_format::{Field, Side};

pub use self::sink::{Sink, SinkInto};
use super::allocator::return_freed_memory;
use super::assemble::assemble;
use super::block::Block;
use super::keys::{Interner, MAX_VERTICES};
use super::kinds::end_field_for;
use super::names::numbered;
use super::ranks::{rank, replace};
use super::repeats::Repeats;
use super::values::{Fields, MAX_RECORDS, ValueColumn, ValueTable, assemble_records};
use super::{DistinctCount, Graph, NameKind};
use crate::error::{Fault, counted, excerpt};

/// The vertices that a matrix declares, with or without edges: `counts` ids from `first`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub first: u32,
    pub counts: [u64; 2],
}

impl Shape {
    pub fn holds(&self, side: Side, id: u64) -> bool {
        id.checked_sub(self.first.into()).is_some_and(|position| position < self.counts[side])
    }

    /// Refuses more vertices than so many `edges` justify.
    pub fn check(&self, edges: u64, way_out: &str) -> Result<(), Fault> {
        let [rows, columns] = self.counts;
        match justified_vertices(edges) {
            limit if rows.max(columns) <= limit => Ok(()),
            limit => Err(Fault::new(format!(
                "the declared shape, {rows} × {columns}, is past the limit of {limit} vertices a \
                 side for so few edges; {way_out}"
            ))),
        }
    }
}

/// The most vertices that a side may declare. Each costs memory, and a declaration costs nothing.
pub fn justified_vertices(edges: u64) -> u64 {
    ((1 << 25) + 32 * edges).min(MAX_VERTICES.into())
}

/// The values of all edges that an [`Intake`] took, in the order of its sinks' places.
#[derive(Default)]
pub struct Attached {
    /// The columns of the left and the right names, if the input has named columns.
    pub ends: Option<[End; 2]>,
    pub columns: Vec<ValueColumn>,
}

/// What an input says of the column that one side's names are in.
pub enum End {
    Named(String),
    Typed(Field),
}

impl End {
    pub fn name(&self) -> &str {
        let (Self::Named(name) | Self::Typed(Field { name, .. })) = self;
        name
    }

    /// What an input does not say follows from the `kinds` of its names.
    pub fn fields(ends: Option<&[End; 2]>, kinds: [NameKind; 2]) -> [Field; 2] {
        Side::BOTH.map(|side| match ends.map(|ends| &ends[side]) {
            Some(End::Typed(field)) => field.clone(),
            Some(End::Named(name)) => end_field_for(name.clone(), kinds[side]),
            None => end_field_for(side.to_string(), kinds[side]),
        })
    }
}

#[derive(Default)]
pub struct Intake {
    interners: [Interner; 2],
    /// The value columns of a text. A reader sets them up before it makes a sink.
    pub fields: Fields,
    /// Where the places of the present input start, if it is one of several.
    first_place: u64,
    /// The place after that of every block so far.
    next_place: AtomicU64,
    pairs: AtomicU64,
    /// Each with the place of its sink in the input.
    blocks: Mutex<Vec<(u64, Block)>>,
    /// The vertices that were added apart from any edge.
    listed: Mutex<[Vec<u32>; 2]>,
    /// The buffers of earlier sinks. Fresh ones would cost a page fault for every 512 edges.
    spare: Mutex<Vec<[Vec<u32>; 2]>>,
    repeats: Repeats,
    /// The number of blocks whose keys are in the count beside it.
    distinct: (usize, DistinctCount<5>),
}

impl Intake {
    /// Puts the sinks that are made from now on after all earlier ones.
    pub fn start_next_input(&mut self) {
        self.first_place = *self.next_place.get_mut();
    }

    fn add_block(&self, place: u64, block: Block) {
        self.next_place.fetch_max(place + 1, Ordering::Relaxed);
        self.pairs.fetch_add(block.edges(), Ordering::Relaxed);
        self.blocks.lock().unwrap().push((place, block));
    }

    /// The number of edges so far, repeats included.
    pub fn pairs(&self) -> u64 {
        self.pairs.load(Ordering::Relaxed)
    }

    /// About the number of vertices on both sides. Those that were added apart from an edge count each
    /// time.
    pub fn vertices(&mut self) -> u64 {
        let blocks = self.blocks.get_mut().unwrap();
        let (counted, distinct) = &mut self.distinct;
        for (_, block) in &mut blocks[*counted..] {
            for side in Side::BOTH {
                block
                    .ends_mut(side)
                    .iter()
                    .for_each(|&key| distinct.add(u64::from(key) << 1 | side as u64));
            }
        }
        *counted = blocks.len();
        distinct.estimate()
            + self.listed.get_mut().unwrap().iter().map(|keys| keys.len() as u64).sum::<u64>()
    }

    /// The number of names on `side` that are no small ids, and their bytes.
    pub fn interned(&self, side: Side) -> (u64, u64) {
        self.interners[side].size()
    }

    /// For a graph without values: drops the repeated pairs, once they are most of what is held.
    pub fn thin_out(&mut self) {
        if self.repeats.thin_out(self.blocks.get_mut().unwrap(), *self.pairs.get_mut()) {
            for keys in self.listed.get_mut().unwrap() {
                keys.sort_unstable();
                keys.dedup();
            }
        }
    }

    /// With a `shape`, every name given must be an id that it holds.
    pub fn finish(self, shape: Option<Shape>) -> Result<Graph, Fault> {
        let (names, blocks) = self.ranked(shape)?;
        let lists = assemble(blocks, names[0].count(), names[1].count());
        return_freed_memory();
        Ok(Graph::new(names, lists, None))
    }

    /// Like [`Self::finish`], but every edge taken stays a record of its own.
    pub fn finish_with_values(
        self,
        shape: Option<Shape>,
        mut attached: Attached,
    ) -> Result<Graph, Fault> {
        check_columns(&attached.columns, self.pairs())?;
        let (names, blocks) = self.ranked(shape)?;
        let (lists, starts) =
            assemble_records(blocks, names[0].count(), names[1].count(), &mut attached.columns);
        return_freed_memory();
        let table = ValueTable { starts, ..attached.into_table(&names) };
        Ok(Graph::new(names, lists, Some(table)))
    }

    /// The names, and the edges in the order of the input with ranks for their ends.
    fn ranked(self, shape: Option<Shape>) -> Result<([NameTable; 2], Vec<Block>), Fault> {
        drop(self.spare);
        let mut blocks = self.blocks.into_inner().unwrap();
        blocks.sort_by_key(|&(place, _)| place);
        let mut blocks: Vec<Block> = blocks.into_iter().map(|(_, block)| block).collect();
        let mut listed = self.listed.into_inner().unwrap();
        let mut rank_side = |side: Side, interner| {
            let ends = blocks.iter_mut().map(|block| block.ends_mut(side));
            let mut keys: Vec<_> = ends.chain([listed[side].as_mut_slice()]).collect();
            let Some(Shape { first, counts }) = shape else { return rank(keys, interner) };
            replace(&mut keys, |id| id - first);
            Ok(numbered(first.into(), counts[side] as u32))
        };
        let [left, right] = self.interners;
        let names = [rank_side(Side::Left, left)?, rank_side(Side::Right, right)?];
        Ok((names, blocks))
    }
}

impl Attached {
    /// `graph` with these values, which stand in the order of its edges, one record for each.
    pub fn to(self, graph: Graph) -> Result<Graph, Fault> {
        check_columns(&self.columns, graph.edge_count())?;
        Ok(Graph { table: Some(self.into_table(&graph.names)), ..graph })
    }

    fn into_table(self, names: &[NameTable; 2]) -> ValueTable {
        let fields = End::fields(self.ends.as_ref(), names.each_ref().map(NameKind::of));
        ValueTable::new(fields, self.ends.is_some(), self.columns)
    }
}

fn check_columns(columns: &[ValueColumn], records: u64) -> Result<(), Fault> {
    let cause = if records > MAX_RECORDS {
        format!("{records} records are past the limit of {MAX_RECORDS}; split the input")
    } else if let Some(column) = columns.iter().find(|column| column.cells.len() as u64 != records)
    {
        let name = excerpt(&column.field.name);
        let values = counted(column.cells.len() as u64, "value");
        format!("the column {name} has {values} for {}", counted(records, "edge"))
    } else {
        return Ok(());
    };
    Err(Fault::new(cause))
}
