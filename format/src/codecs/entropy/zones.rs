//! Zones cut the columns into ranges with about equal numbers of edges.
//!
//! The zone of the last column is part of a gap's context: it tells how popular the columns ahead
//! are, and how many of them are left.

use std::ops::Range;

use crate::Result;
use crate::container::Fields;
use crate::error::ensure;

pub const ZONES: usize = 16;
/// Enough for every 32-bit position.
pub const CELLS: usize = 2048;

/// Positions that agree in their top seven bits share a cell, and zones are made of whole cells.
#[inline(always)]
pub fn cell(position: u32) -> usize {
    let shift = (position | 127).ilog2() - 6;
    (64 * shift + (position >> shift)) as usize % CELLS
}

fn first_position(cell: u16) -> u64 {
    let shift = (cell / 64).saturating_sub(1);
    u64::from(cell - 64 * shift) << shift
}

#[derive(Clone)]
pub struct Zones {
    /// The first cell of each zone after the first.
    bounds: [u16; ZONES - 1],
    /// The first position past each zone.
    ends: [u64; ZONES],
}

impl Zones {
    /// Zones for columns with the given degrees, in stored order.
    pub fn fit(degrees: impl Iterator<Item = u32>) -> Self {
        let mut edges = [0u64; CELLS];
        (0..)
            .zip(degrees)
            .for_each(|(position, degree)| edges[cell(position)] += u64::from(degree));
        let (mut left, mut next) = (edges.iter().sum::<u64>(), 0);
        Self::new(std::array::from_fn(|zone| {
            let (share, before) = (left / (ZONES - zone) as u64, left);
            while before - left < share {
                left -= edges[next];
                next += 1;
            }
            next as u16
        }))
    }

    /// The fixed zones of positions in a parent's list: one for each power of two.
    pub(super) fn doubling() -> Self {
        Self::new(std::array::from_fn(|zone| cell(1 << zone) as u16))
    }

    fn new(bounds: [u16; ZONES - 1]) -> Self {
        let end = |zone| bounds.get(zone).map_or(u64::MAX, |&cell| first_position(cell));
        Self { bounds, ends: std::array::from_fn(end) }
    }

    pub(super) fn read(fields: &mut Fields) -> Result<Self> {
        let mut bounds = [0; ZONES - 1];
        let mut bound = 0u64;
        for slot in &mut bounds {
            bound = bound.saturating_add(fields.varint()?);
            ensure(bound < CELLS as u64, "a zone is out of range")?;
            *slot = bound as u16;
        }
        Ok(Self::new(bounds))
    }

    pub(super) fn put(&self, out: &mut Vec<u8>) {
        let mut previous = 0;
        for bound in self.bounds {
            crate::container::put_varint(out, (bound - previous).into());
            previous = bound;
        }
    }

    /// The cells of each zone.
    pub(super) fn cells(&self) -> impl Iterator<Item = Range<usize>> {
        let ends = self.bounds.map(usize::from).into_iter().chain([CELLS]);
        ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end))
    }

    #[inline(always)]
    pub(super) fn end(&self, zone: usize) -> u64 {
        self.ends[zone]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_reaches_from_its_first_position_to_the_next_ones() {
        for index in 0..cell(u32::MAX) as u16 + 1 {
            for position in [first_position(index), first_position(index + 1) - 1] {
                assert_eq!(cell(position as u32), index.into());
            }
        }
    }
}
