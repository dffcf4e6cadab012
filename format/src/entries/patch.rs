//! Rebuilds a row from its parent and its difference.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, mask32x8, u8x16, u32x8};

use crate::Result;
use crate::error::ensure;

/// Stands for a dropped column. No column has this number.
const GONE: u32 = u32::MAX;
/// The parent's columns and the residuals that are compared at a time, each with each.
const TILE: usize = 16;
/// The columns that are merged at a time.
const WIDTH: usize = 8;

/// Up to this many columns and residuals, a plain merge is quicker.
const MOST_PLAIN: usize = 24;

/// Working memory for patching. Each list has some room past its end.
#[derive(Default)]
pub struct Patcher {
    /// The parent's columns, or [`GONE`].
    kept: Vec<u32>,
    /// For each of them, how many smaller columns the parent lacks, as [`signed`].
    lacking: Vec<i32>,
    /// The residuals as ranks, as [`signed`].
    ranks: Vec<i32>,
    /// For each residual, how many of the parent's columns are smaller.
    passed: Vec<u32>,
    /// For each column of parent and residuals together, whether it is a residual.
    is_residual: Vec<u8>,
}

/// A difference as it was read: both lists ascend, and nothing else is known.
#[derive(Clone, Copy)]
pub struct Patch<'a> {
    pub keeps: bool,
    pub positions: &'a [u32],
    pub residuals: &'a [u32],
}

impl Patch<'_> {
    /// The row's degree, if the patch fits a parent of `parent_degree` in `columns` columns.
    #[inline(always)]
    pub fn degree(&self, parent_degree: usize, columns: u32) -> Result<usize> {
        let fits = |list: &[u32], limit| list.last().is_none_or(|&last| (last as usize) < limit);
        let lacking = columns as usize - parent_degree;
        ensure(
            fits(self.positions, parent_degree) && fits(self.residuals, lacking),
            "a row does not fit its parent",
        )?;
        let kept =
            if self.keeps { self.positions.len() } else { parent_degree - self.positions.len() };
        Ok(kept + self.residuals.len())
    }
}

impl Patcher {
    /// Writes the row to `row`, which has room for [`Patch::degree`] columns and [`super::SLACK`] more.
    ///
    /// A plain merge would wait for each comparison before the next. These passes never do.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, simd: S, patch: Patch, parent: &[u32], row: &mut [u32]) {
        let Patch { keeps, positions, residuals } = patch;
        let total = parent.len() + residuals.len();
        if total <= MOST_PLAIN {
            return apply_plainly(patch, parent, row);
        }
        if self.kept.len() < total + 2 * TILE {
            self.grow(total + 2 * TILE);
        }
        let (gone_unless_listed, gone_if_listed) = if keeps { (GONE, 0) } else { (0, GONE) };
        let slots = self.kept.iter_mut().zip(&mut self.lacking);
        for (index, ((kept, lacking), &column)) in slots.zip(parent).enumerate() {
            (*kept, *lacking) = (column | gone_unless_listed, signed(column - index as u32));
        }
        for &position in positions {
            self.kept[position as usize] = parent[position as usize] | gone_if_listed;
        }
        self.kept[parent.len()..][..TILE].fill(GONE);
        self.lacking[parent.len()..][..2 * TILE].fill(i32::MAX);
        self.ranks.iter_mut().zip(residuals).for_each(|(slot, &rank)| *slot = signed(rank));
        self.ranks[residuals.len()..][..TILE].fill(i32::MAX - 1);

        self.count_passed(simd, residuals.len());
        for (index, (passed, rank)) in self.passed.iter_mut().zip(residuals).enumerate() {
            self.is_residual[index + *passed as usize] = 1;
            *passed += rank;
        }
        self.merge(simd, total, row);
    }

    #[cold]
    fn grow(&mut self, length: usize) {
        self.kept.resize(length, 0);
        self.lacking.resize(length, 0);
        self.ranks.resize(length, 0);
        self.passed.resize(length, 0);
        self.is_residual.resize(length, 0);
    }

    /// Walks both lists a tile at a time, and moves on in the one whose tile ends first.
    #[inline(always)]
    fn count_passed<S: Simd>(&mut self, simd: S, residuals: usize) {
        let (mut theirs, mut own, mut passed) = (0, 0, i32x16::splat(simd, 0));
        while own < residuals {
            let (lacking, ranks) =
                (&self.lacking[theirs..theirs + TILE], &self.ranks[own..own + TILE]);
            let (tile, mut larger) = (i32x16::from_slice(simd, ranks), i32x16::splat(simd, 0));
            for &lacking in lacking {
                larger -= tile.simd_lt(lacking).to_vector();
            }
            passed += i32x16::splat(simd, TILE as i32) - larger;
            passed.cast_unsigned().store_slice(&mut self.passed[own..own + TILE]);
            let is_tile_done = lacking[TILE - 1] > ranks[TILE - 1];
            let keep = select_unpredictable(is_tile_done, 0, -1);
            passed = (passed & keep) + (theirs as i32 & !keep);
            own += select_unpredictable(is_tile_done, TILE, 0);
            theirs += select_unpredictable(is_tile_done, 0, TILE);
        }
    }

    /// Deals both lists into their places, leaves out what is gone, and clears the marks.
    #[inline(always)]
    fn merge<S: Simd>(&mut self, simd: S, total: usize, row: &mut [u32]) {
        let (mut own, mut length) = (0, 0);
        for done in (0..total).step_by(WIDTH) {
            let marks =
                u8x16::from_slice(simd, &self.is_residual[done..done + 16]).simd_eq(1).to_bitmask()
                    & 0xff;
            let is_residual = mask32x8::from_bitmask(simd, marks);
            let residuals = u32x8::from_slice(simd, &self.passed[own..own + WIDTH]);
            let kept = u32x8::from_slice(simd, &self.kept[done - own..][..WIDTH]);
            let columns = residuals.expand(is_residual) | kept.expand(!is_residual);
            let stays = !columns.simd_eq(GONE);
            columns.compress(stays).store_slice(&mut row[length..length + WIDTH]);
            own += marks.count_ones() as usize;
            length += stays.to_bitmask().count_ones() as usize;
        }
        self.is_residual[..total].fill(0);
    }
}

#[inline(always)]
fn apply_plainly(patch: Patch, parent: &[u32], row: &mut [u32]) {
    let listed = patch.positions.iter().fold(0u32, |bits, position| bits | 1 << position);
    let (kept, residuals) = (if patch.keeps { listed } else { !listed }, patch.residuals);
    let (mut theirs, mut own, mut length) = (0, 0, 0);
    while theirs + own < parent.len() + residuals.len() {
        let inherited = parent.get(theirs).copied().unwrap_or(GONE);
        let residual = residuals.get(own).map_or(GONE, |rank| rank + theirs as u32);
        let parent_first = inherited <= residual;
        row[length] = inherited.min(residual);
        length += usize::from(!parent_first | (kept >> theirs & 1 == 1));
        theirs += usize::from(parent_first);
        own += usize::from(!parent_first);
    }
}

/// Keeps the order of numbers under the comparison with a sign, which is the one that AVX2 has.
#[inline(always)]
fn signed(number: u32) -> i32 {
    number as i32 ^ i32::MIN
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use proptest::collection::btree_set;
    use proptest::prelude::*;

    use super::*;
    use crate::entries::{Difference, SLACK};

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn a_patch_undoes_a_difference_at_every_level(
            lists in prop::array::uniform2((btree_set(0..150u32, 0..100), 0..4u32)),
            first in prop_oneof![Just(0), Just(i32::MAX as u32 - 70), Just(u32::MAX - 150)],
        ) {
            let [row, parent] = lists.map(|(set, thinning)| Vec::from_iter(set.iter().step_by(1 << thinning).map(|column| first + column)));
            let (mut difference, mut patcher) = (Difference::default(), Patcher::default());
            difference.set(&row, &parent);
            let patch = Patch { keeps: difference.keeps, positions: &difference.positions, residuals: &difference.residuals };
            prop_assert_eq!(patch.degree(parent.len(), first + 150).unwrap(), row.len());
            for level in crate::simd::levels() {
                let mut back = vec![0; row.len() + SLACK];
                dispatch!(level, simd => patcher.apply(simd, patch, &parent, &mut back));
                prop_assert_eq!(&back[..row.len()], &row[..]);
            }
        }
    }
}
