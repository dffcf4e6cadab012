//! A row told in terms of its parent, and the way back.
//!
//! *Positions* index the parent's list. *Residuals* are the row's other columns, each as its rank
//! among the columns that the parent lacks.

use crate::Result;
use crate::error::ensure;

/// How a row differs from its parent. Reuse one to save allocations.
#[derive(Default)]
pub struct Difference {
    /// Whether the positions are those kept or those dropped; the shorter list is taken.
    pub keeps: bool,
    pub positions: Vec<u32>,
    pub residuals: Vec<u32>,
    unlisted: Vec<u32>,
}

impl Difference {
    /// A root is all residuals.
    pub fn set_root(&mut self, row: &[u32]) {
        self.keeps = false;
        self.positions.clear();
        self.residuals.clear();
        self.residuals.extend_from_slice(row);
    }

    pub fn set(&mut self, row: &[u32], parent: &[u32]) {
        self.positions.resize(parent.len(), 0);
        self.unlisted.resize(parent.len(), 0);
        self.residuals.resize(row.len(), 0);
        let (kept, dropped, residuals) =
            (&mut self.positions[..], &mut self.unlisted[..], &mut self.residuals[..]);
        let (mut own, mut theirs, mut shared) = (0, 0, 0);
        // Writes all three lists and advances one: which one is too random to branch on.
        while own < row.len() && theirs < parent.len() {
            let (column, other) = (row[own], parent[theirs]);
            kept[shared] = theirs as u32;
            dropped[theirs - shared] = theirs as u32;
            residuals[own - shared] = column.wrapping_sub(theirs as u32);
            shared += usize::from(column == other);
            own += usize::from(column <= other);
            theirs += usize::from(column >= other);
        }
        self.positions.truncate(shared);
        self.residuals.truncate(own - shared);
        self.residuals.extend(row[own..].iter().map(|column| column - parent.len() as u32));
        self.keeps = 2 * shared < parent.len();
        if !self.keeps {
            self.unlisted.truncate(theirs - shared);
            self.unlisted.extend(theirs as u32..parent.len() as u32);
            std::mem::swap(&mut self.positions, &mut self.unlisted);
        }
    }
}

/// Rebuilds rows from their differences.
#[derive(Default)]
pub struct Patcher {
    is_kept: Vec<bool>,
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
    /// Writes the row to `row`, which has room for one column more than [`Patch::degree`].
    #[inline(always)]
    pub fn apply(&mut self, patch: Patch, parent: &[u32], row: &mut [u32]) {
        self.is_kept.clear();
        self.is_kept.resize(parent.len(), !patch.keeps);
        let is_kept = &mut self.is_kept[..parent.len()];
        patch.positions.iter().for_each(|&position| is_kept[position as usize] = patch.keeps);

        let residuals = patch.residuals;
        let (mut theirs, mut own, mut length) = (0, 0, 0);
        if parent.len() > 6 * residuals.len() {
            // Long stretches of the parent lie between the residuals, so this branch is predictable.
            for &rank in residuals {
                while theirs < parent.len() && parent[theirs] <= rank + theirs as u32 {
                    row[length] = parent[theirs];
                    length += usize::from(is_kept[theirs]);
                    theirs += 1;
                }
                row[length] = rank + theirs as u32;
                length += 1;
            }
            own = residuals.len();
        }
        while theirs < parent.len() && own < residuals.len() {
            let (inherited, residual) = (parent[theirs], residuals[own] + theirs as u32);
            let parent_first = inherited <= residual;
            row[length] = inherited.min(residual);
            length += usize::from(!parent_first | is_kept[theirs]);
            theirs += usize::from(parent_first);
            own += usize::from(!parent_first);
        }
        for (&column, &is_kept) in parent[theirs..].iter().zip(&is_kept[theirs..]) {
            row[length] = column;
            length += usize::from(is_kept);
        }
        for (column, rank) in row[length..].iter_mut().zip(&residuals[own..]) {
            *column = rank + parent.len() as u32;
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::btree_set;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn residuals_skip_the_parents_columns() {
        let mut difference = Difference::default();
        difference.set(&[1, 2, 5, 9], &[2, 4, 5]);
        assert!(!difference.keeps);
        assert_eq!((difference.positions, difference.residuals), (vec![1], vec![1, 6]));
    }

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn a_patch_undoes_a_difference(row in btree_set(0..40u32, 0..36), parent in btree_set(0..40u32, 0..36)) {
            let (row, parent) = (Vec::from_iter(row), Vec::from_iter(parent));
            let mut difference = Difference::default();
            difference.set(&row, &parent);
            let patch = Patch { keeps: difference.keeps, positions: &difference.positions, residuals: &difference.residuals };
            prop_assert_eq!(patch.degree(parent.len(), 40).unwrap(), row.len());
            let mut back = vec![0; row.len() + 1];
            Patcher::default().apply(patch, &parent, &mut back);
            prop_assert_eq!(&back[..row.len()], &row[..]);
        }
    }
}
