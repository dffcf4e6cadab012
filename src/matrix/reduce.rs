//! One number for each row or column, in one scan.

use std::cmp::Ordering;

use bigc_format::Side;
use rayon::prelude::*;

use super::combine::extreme;
use super::pieces::Piece;
use super::{Combine, Matrix, Number};
use crate::scan::{RecordOrder, Task, shares};
use crate::{Dataset, Part, Result};

/// Where pairs must be combined across parts, about so many entries are held at a time.
const BLOCK_ENTRIES: u64 = 1 << 22;

impl Dataset {
    /// The number of distinct neighbours at each position of `side`.
    pub fn degrees(&self, side: Side) -> Result<Vec<u32>> {
        if self.filter.is_none() && self.has_own_positions()? {
            let part = self.part(0)?;
            if let Some(stated) = self.in_part(0, || Ok(part.all_stated_degrees(side)?))? {
                return Ok(stated);
            }
        }
        Matrix::new(self, &[], Combine::Max)?.count_nonzero::<u8>(side)
    }
}

impl Matrix {
    /// For each vertex of `side`, the number of its entries that are not zero as a `T`.
    pub fn count_nonzero<T: Number>(&self, side: Side) -> Result<Vec<u32>> {
        let count = |value: T| value.compare(T::default()).is_none_or(|order| order.is_ne()).into();
        self.reduce(side, 0, count, |a, b| a + b)
    }

    /// The least of each row (for [`Side::Left`]) or column, where an entry that is not stored is 0.
    pub fn min<T: Number>(&self, side: Side) -> Result<Vec<T>> {
        self.extremes(side, Ordering::Less)
    }

    /// Likewise the greatest.
    pub fn max<T: Number>(&self, side: Side) -> Result<Vec<T>> {
        self.extremes(side, Ordering::Greater)
    }

    fn extremes<T: Number>(&self, side: Side, wanted: Ordering) -> Result<Vec<T>> {
        let join = |a: (T, u32), b: (T, u32)| match (a.1, b.1) {
            (0, _) => b,
            (_, 0) => a,
            _ => (extreme(wanted, a.0, b.0), a.1 + b.1),
        };
        let length = self.dataset.vertex_count(side.other())?;
        let with_zeros = |(best, stored): (T, u32)| match length > stored.into() {
            true => extreme(wanted, best, T::default()),
            false => best,
        };
        let found = self.reduce(side, (T::default(), 0), |value: T| (value, 1), join)?;
        Ok(found.into_iter().map(with_zeros).collect())
    }

    /// Joins what `of_entry` makes of the entries of each line.
    fn reduce<T: Number, R: Copy + Send + Sync>(
        &self,
        side: Side,
        empty: R,
        of_entry: impl Fn(T) -> R + Sync,
        join: impl Fn(R, R) -> R + Sync,
    ) -> Result<Vec<R>> {
        let mut results = vec![empty; self.dataset.vertex_count(side)? as usize];
        let add = |slot: &mut R, result: R| *slot = join(*slot, result);
        if self.parts_share_pairs()? {
            let add_entry = |line, _, value| add(&mut results[line as usize], of_entry(value));
            return self.for_each_combined(side, add_entry).map(|()| results);
        }
        for index in self.dataset.matching_parts() {
            let scan = self.dataset.in_part(index, || self.scan(index))?;
            let reduce_share = |scanned: Side, tasks: &[Task]| {
                let mut own = vec![empty; scan.reader.vertex_count(side) as usize];
                self.read_lines(&scan, tasks, RecordOrder::Stored, true, |lines| {
                    for (vertex, indices, data) in lines.iter() {
                        let found = data.iter().map(|&value| of_entry(value));
                        if scanned == side {
                            own[vertex as usize] = found.fold(empty, &join);
                        } else {
                            indices
                                .iter()
                                .zip(found)
                                .for_each(|(&at, r)| add(&mut own[at as usize], r));
                        }
                    }
                })?;
                Ok(own)
            };
            let shares: Vec<Vec<R>> = self.dataset.in_part(index, || {
                let (scanned, tasks) = scan.all_tasks(rayon::current_num_threads())?;
                shares(&tasks).into_par_iter().map(|tasks| reduce_share(scanned, tasks)).collect()
            })?;
            let positions = self.dataset.part_positions(index)?;
            for (vertex, &result) in shares.iter().flat_map(|own| own.iter().enumerate()) {
                add(
                    &mut results[positions.map_or(vertex, |all| all[side][vertex] as usize)],
                    result,
                );
            }
        }
        Ok(results)
    }

    pub(super) fn parts_share_pairs(&self) -> Result<bool> {
        Ok(self.dataset.unfiltered_edge_count()? < self.stored_edges())
    }

    /// Calls `visit` with each entry's position on `side`, its other position and its value, for
    /// which the records of all parts have been combined.
    pub(super) fn for_each_combined<T: Number>(
        &self,
        side: Side,
        mut visit: impl FnMut(u32, u32, T),
    ) -> Result<()> {
        let stored = self.dataset.manifest().stored_side();
        let all = Vec::from_iter(0..self.dataset.vertex_count(stored)? as u32);
        let blocks = self.stored_edges().div_ceil(BLOCK_ENTRIES) as usize;
        for block in all.chunks(all.len().div_ceil(blocks).max(1)) {
            let pieces = self.pieces::<T>(stored, Some(block), None)?;
            for (number, (indices, data)) in pieces.iter().flat_map(Piece::lines) {
                for (&index, &value) in indices.iter().zip(data) {
                    let mut ends = [block[number as usize], index.cast_unsigned()];
                    ends.rotate_left(usize::from(side != stored));
                    visit(ends[0], ends[1], value);
                }
            }
        }
        Ok(())
    }

    fn stored_edges(&self) -> u64 {
        self.dataset.manifest().parts().iter().map(Part::edge_count).sum()
    }
}
