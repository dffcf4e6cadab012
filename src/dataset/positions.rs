//! The position of each vertex in the whole dataset, which is its row or column in the matrix. That is
//! its row in the side's table, or without one the rank of its name over all parts.

use bigc_format::raw::{NameTable, Section};
use bigc_format::{Error as FileError, Name, Side};
use rayon::prelude::*;

use super::Dataset;
use super::handle::kept;
use crate::graph::vertex_table::{NO_VERTEX, TableRows};
use crate::{Graph, Result};

const OUT_OF_ORDER: FileError = FileError::Damaged("names are out of order");

/// Some names of one side, in the order of their positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names {
    sorted: NameTable,
    /// Which of those comes at each place, unless they come as they are.
    order: Option<Vec<u32>>,
}

impl Names {
    /// Each name. A position whose vertex has been [removed](crate::DatasetWriter::remove) has the
    /// empty text, which is no vertex's name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Name<'_>> {
        let count = self.order.as_ref().map_or(self.sorted.count() as usize, Vec::len);
        (0..count).map(|place| {
            match self.order.as_ref().map_or(place as u32, |order| order[place]) {
                NO_VERTEX => Name::Text(""),
                vertex => self.sorted.get(vertex),
            }
        })
    }
}

/// The positions of a side that has a table.
pub(crate) struct TableOrder {
    /// The rank of the name at each position, and the position of each rank.
    pub ranks: Vec<u32>,
    pub positions: Vec<u32>,
    is_by_name: bool,
}

impl Dataset {
    /// The name at each position of `side`.
    pub fn names(&self, side: Side) -> Result<Names> {
        let sorted = match self.indices().len() {
            1 => self.in_part(0, || Ok(self.part(0)?.name_table(side)?))?,
            _ => self.all_vertices()?.names[side].clone(),
        };
        Ok(Names { sorted, order: self.reordering(side)?.map(|order| order.ranks.clone()) })
    }

    /// The position of each of `names`, if `side` has it. With several parts, the first call reads
    /// the names of all.
    pub fn positions(&self, side: Side, names: &[Name]) -> Result<Vec<Option<u32>>> {
        let order = self.reordering(side)?;
        let position = |rank: u32| order.map_or(rank, |order| order.positions[rank as usize]);
        if self.indices().len() == 1 {
            let reader = self.part(0)?;
            let find = |&name| Ok(reader.find(side, name)?.map(position));
            return self.in_part(0, || names.iter().map(find).collect());
        }
        let vertices = self.all_vertices()?;
        Ok(names.iter().map(|&name| vertices.find(side, name).map(position)).collect())
    }

    /// The position of each of `names`, all of which `side` has.
    pub(super) fn known_positions(&self, side: Side, names: &NameTable) -> Result<Vec<u32>> {
        let names = Vec::from_iter((0..names.count()).map(|vertex| names.get(vertex)));
        Ok(self.positions(side, &names)?.into_iter().collect::<Option<_>>().ok_or(OUT_OF_ORDER)?)
    }

    /// Some `sorted` names of `side`, put in the order of their positions.
    pub(super) fn by_position(&self, side: Side, sorted: NameTable) -> Result<Names> {
        let mut order = None;
        if self.reordering(side)?.is_some() {
            let positions = self.known_positions(side, &sorted)?;
            order
                .insert(Vec::from_iter(0..sorted.count()))
                .sort_by_key(|&own| positions[own as usize]);
        }
        Ok(Names { sorted, order })
    }

    /// For each side of a part, the position of each vertex; `None` if it is the only part, and those
    /// are its own numbers. They need not ascend.
    pub(crate) fn part_positions(&self, index: usize) -> Result<Option<&[Vec<u32>; 2]>> {
        if self.has_own_positions()? {
            return Ok(None);
        }
        let of_side = |side: Side| -> Result<Vec<u32>> {
            let mut positions = self.part_ranks(index, side)?;
            if let Some(order) = self.reordering(side)? {
                positions.iter_mut().for_each(|own| *own = order.positions[*own as usize]);
            }
            Ok(positions)
        };
        kept(&self.shared.positions[index], || Ok([of_side(Side::Left)?, of_side(Side::Right)?]))
            .map(Some)
    }

    /// Whether it is one part, whose vertices are their own positions.
    pub(crate) fn has_own_positions(&self) -> Result<bool> {
        Ok(self.indices().len() == 1
            && self.reordering(Side::Left)?.is_none()
            && self.reordering(Side::Right)?.is_none())
    }

    /// The number of positions on `side`, if it has a table.
    pub(super) fn table_rows(&self, side: Side) -> Result<Option<u64>> {
        Ok(self.table_order(side)?.map(|order| order.ranks.len() as u64))
    }

    /// `None` if the positions of `side` are the ranks of its names.
    pub(crate) fn reordering(&self, side: Side) -> Result<Option<&TableOrder>> {
        Ok(self.table_order(side)?.filter(|order| !order.is_by_name))
    }

    pub(super) fn table_order(&self, side: Side) -> Result<Option<&TableOrder>> {
        let read = || {
            let mut ranks = Vec::new();
            for index in self.manifest().parts_holding(Section::VertexTable(side)) {
                let own = self.part_ranks(index, side)?;
                let rows =
                    self.in_part(index, || Ok(TableRows::vertices_of(&*self.part(index)?, side)?))?;
                ranks.extend(
                    rows.iter().map(|&vertex| own.get(vertex as usize).unwrap_or(&NO_VERTEX)),
                );
            }
            let count = match self.manifest().parts() {
                [only] => only.vertex_count(side),
                _ => self.all_vertices()?.vertex_count(side),
            };
            let positions = TableRows::positions(&ranks, count);
            let is_listed = |(rank, &row): (u32, &u32)| ranks.get(row as usize) == Some(&rank);
            let named = ranks.iter().filter(|&&rank| rank != NO_VERTEX).count();
            if named != count as usize || !(0..).zip(&positions).all(is_listed) {
                return Err(
                    FileError::Damaged("its table does not have one row for each vertex").into()
                );
            }
            let is_by_name = ranks.iter().copied().eq(0..count);
            Ok(TableOrder { ranks, positions, is_by_name })
        };
        self.manifest()
            .has_table(side)
            .then(|| kept(&self.shared.table_orders[side], read))
            .transpose()
    }

    /// For each vertex on one side of a part, the rank of its name over all parts.
    fn part_ranks(&self, index: usize, side: Side) -> Result<Vec<u32>> {
        if let [only] = self.manifest().parts() {
            return Ok((0..only.vertex_count(side)).collect());
        }
        let vertices = self.all_vertices()?;
        self.in_part(index, || {
            let names = self.part(index)?.name_table(side)?;
            let found =
                (0..names.count()).into_par_iter().map(|v| vertices.find(side, names.get(v)));
            Ok(found.collect::<Option<_>>().ok_or(OUT_OF_ORDER)?)
        })
    }

    fn all_vertices(&self) -> Result<&Graph> {
        kept(&self.shared.vertices, || self.vertices())
    }
}
