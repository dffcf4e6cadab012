//! A row as the changes that make it from its parent.
//!
//! *Positions* index the parent's list. *Residuals* are the row's other columns, each as its rank
//! among the columns that the parent lacks.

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn residuals_skip_the_parents_columns() {
        let mut difference = Difference::default();
        difference.set(&[1, 2, 5, 9], &[2, 4, 5]);
        assert!(!difference.keeps);
        assert_eq!((difference.positions, difference.residuals), (vec![1], vec![1, 6]));
    }
}
