//! The position of each vertex in the whole dataset, which is the rank of its name over all parts.
//! It is the vertex's row or column in the matrix.

use bigc_format::raw::NameTable;
use bigc_format::{Error as FileError, Name, Side};
use rayon::prelude::*;

use super::Dataset;
use super::handle::kept;
use crate::{Graph, Result};

/// Some names of one side, in the order of their positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Names(pub(super) NameTable);

impl Names {
    /// Each name.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Name<'_>> {
        (0..self.0.count()).map(|index| self.0.get(index))
    }
}

impl Dataset {
    /// The name at each position of `side`.
    pub fn names(&self, side: Side) -> Result<Names> {
        Ok(Names(match self.indices().len() {
            1 => self.in_part(0, || Ok(self.part(0)?.name_table(side)?))?,
            _ => self.all_vertices()?.names[side].clone(),
        }))
    }

    /// The position of each of `names`, if `side` has it. With several parts, the first call reads
    /// the names of all.
    pub fn positions(&self, side: Side, names: &[Name]) -> Result<Vec<Option<u32>>> {
        if self.indices().len() == 1 {
            let reader = self.part(0)?;
            let find = |&name| Ok(reader.find(side, name)?);
            return self.in_part(0, || names.iter().map(find).collect());
        }
        let vertices = self.all_vertices()?;
        Ok(names.iter().map(|&name| vertices.find(side, name)).collect())
    }

    /// For each side of a part, the position of each vertex; `None` if those are its own numbers.
    /// They need not ascend, since a part may have integers where the dataset has text.
    pub(crate) fn part_positions(&self, index: usize) -> Result<Option<&[Vec<u32>; 2]>> {
        if self.indices().len() == 1 {
            return Ok(None);
        }
        let vertices = self.all_vertices()?;
        let of_side = |side: Side| -> Result<Vec<u32>> {
            let names = self.part(index)?.name_table(side)?;
            let found =
                (0..names.count()).into_par_iter().map(|v| vertices.find(side, names.get(v)));
            Ok(found.collect::<Option<_>>().ok_or(FileError::Damaged("names are out of order"))?)
        };
        let find = || self.in_part(index, || Ok([of_side(Side::Left)?, of_side(Side::Right)?]));
        kept(&self.shared.positions[index], find).map(Some)
    }

    fn all_vertices(&self) -> Result<&Graph> {
        kept(&self.shared.vertices, || self.vertices())
    }
}
