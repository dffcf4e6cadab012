//! Some rows or columns of the matrix, as the arrays of a compressed sparse one.

use std::fmt;

use bigc_format::Side;
use rayon::prelude::*;

use super::direct::Direct;
use super::pieces::{DROPPED, Line, Piece, concatenate, merge};
use super::{Matrix, Number};
use crate::scan::{RecordOrder, Task, shares};
use crate::{Error, Result};

/// What [`Matrix::select`] found, to be written into arrays of the caller's.
pub struct Selection<T> {
    line_count: usize,
    content: Content<T>,
}

enum Content<T> {
    /// Lines that are decoded as they are written.
    Direct(Box<Direct>),
    /// The distinct lines, and the place among them of each line asked for, unless that is its own.
    Pieces(Vec<Piece<T>>, Option<Vec<usize>>),
}

impl Matrix {
    /// The rows (for [`Side::Left`]) or columns at the positions `lines`, cut down to the positions
    /// `across` on the other side. `None` stands for all. The lines may come in any order, and more
    /// than once. `across` must ascend, and an index in the result is a place in it.
    pub fn select<T: Number>(
        &self,
        side: Side,
        lines: Option<&[u32]>,
        across: Option<&[u32]>,
    ) -> Result<Selection<T>> {
        let line_count = self.count_picked(side, lines)?;
        if self.count_picked(side.other(), across)? > i32::MAX as usize {
            return Err(Error::Export("a matrix's indices cannot number so many vertices".into()));
        }
        let ascends = |picked: &[u32]| picked.is_sorted_by(|a, b| a < b);
        if !across.is_none_or(ascends) {
            return Err(Error::Options(format!("the {} positions must ascend", side.other())));
        }
        let may_be_direct =
            self.dataset.indices().len() == 1 && across.is_none() && self.dataset.filter.is_none();
        let direct =
            may_be_direct.then(|| self.dataset.in_part(0, || Direct::new(self, side, lines)));
        let content = if let Some(direct) = direct.transpose()?.flatten() {
            Content::Direct(Box::new(direct))
        } else if let Some(lines) = lines.filter(|lines| !ascends(lines)) {
            let mut distinct = lines.to_vec();
            distinct.sort_unstable();
            distinct.dedup();
            let places = lines.iter().map(|line| distinct.partition_point(|other| other < line));
            Content::Pieces(self.pieces(side, Some(&distinct), across)?, Some(places.collect()))
        } else {
            Content::Pieces(self.pieces(side, lines, across)?, None)
        };
        Ok(Selection { line_count, content })
    }

    fn count_picked(&self, side: Side, picked: Option<&[u32]>) -> Result<usize> {
        let count = self.dataset.vertex_count(side)?;
        let Some(picked) = picked else { return Ok(count as usize) };
        match picked.iter().all(|&position| count > position.into()) {
            true => Ok(picked.len()),
            false => Err(Error::Options(format!("the {side} positions must be below {count}"))),
        }
    }

    pub(super) fn pieces<T: Number>(
        &self,
        side: Side,
        lines: Option<&[u32]>,
        across: Option<&[u32]>,
    ) -> Result<Vec<Piece<T>>> {
        let mut pieces = Vec::new();
        for index in self.dataset.matching_parts() {
            let read = || self.pieces_of_part(index, side, lines, across);
            pieces.extend(self.dataset.in_part(index, read)?.into_iter().flatten());
        }
        Ok(if self.dataset.has_own_positions()? { pieces } else { merge(&pieces, self.combine) })
    }

    fn pieces_of_part<T: Number>(
        &self,
        index: usize,
        side: Side,
        lines: Option<&[u32]>,
        across: Option<&[u32]>,
    ) -> Result<Vec<Vec<Piece<T>>>> {
        let positions = self.dataset.part_positions(index)?;
        let position = |side: Side, v: u32| positions.map_or(v, |all| all[side][v as usize]);
        let number = |side: Side, picked: Option<&[u32]>, vertex: u32| match picked {
            Some(picked) => {
                picked.binary_search(&position(side, vertex)).map_or(DROPPED, |n| n as u32)
            }
            None => position(side, vertex),
        };
        let all = |side| 0..self.dataset.manifest().parts()[index].vertex_count(side);
        let vertices = lines.map(|picked| match positions {
            Some(_) => all(side).filter(|&vertex| number(side, lines, vertex) != DROPPED).collect(),
            None => picked.to_vec(),
        });
        if vertices.as_ref().is_some_and(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let indices = (across.is_some() || positions.is_some()).then(|| {
            Vec::from_iter(all(side.other()).map(|vertex| number(side.other(), across, vertex)))
        });
        let scan = self.scan(index)?;
        let read = |tasks: &[Task]| {
            // A mean needs the records of all parts at once.
            let combines = positions.is_none();
            let mut pieces = Vec::new();
            self.read_lines(&scan, tasks, RecordOrder::ByNeighbor, combines, |found| {
                let line = |vertex| number(side, lines, vertex);
                pieces.push(Piece::new(found, line, indices.as_deref()));
            })?;
            Ok(pieces)
        };
        let tasks = scan.tasks(side, vertices.as_deref(), rayon::current_num_threads())?;
        shares(&tasks).into_par_iter().map(read).collect()
    }
}

impl<T: Number> Selection<T> {
    /// The number of its entries, explicit zeros included.
    pub fn entry_count(&self) -> usize {
        match &self.content {
            Content::Direct(direct) => direct.entry_count(),
            Content::Pieces(pieces, None) => pieces.iter().map(Piece::entry_count).sum(),
            Content::Pieces(pieces, places) => {
                self.lines(pieces, places.as_deref()).iter().map(|line| line.0.len()).sum()
            }
        }
    }

    /// Writes each entry's index and value, line after line and ascending in each. Returns where each
    /// line starts, and then where the last one ends.
    ///
    /// # Panics
    ///
    /// Unless both slices have [`Self::entry_count`] items.
    pub fn write(self, indices: &mut [i32], data: &mut [T]) -> Result<Vec<i64>> {
        assert_eq!([indices.len(), data.len()], [self.entry_count(); 2]);
        match &self.content {
            Content::Direct(direct) => direct.write(indices, data),
            Content::Pieces(pieces, places) => {
                Ok(concatenate(&self.lines(pieces, places.as_deref()), indices, data))
            }
        }
    }

    fn lines<'a>(&self, pieces: &'a [Piece<T>], places: Option<&[usize]>) -> Vec<Line<'a, T>> {
        let mut lines: Vec<Line<T>> = vec![(&[], &[]); self.line_count];
        for (number, line) in pieces.iter().flat_map(Piece::lines) {
            lines[number as usize] = line;
        }
        match places {
            Some(places) => places.iter().map(|&place| lines[place]).collect(),
            None => lines,
        }
    }
}

impl<T> fmt::Debug for Selection<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Selection").field("lines", &self.line_count).finish_non_exhaustive()
    }
}
