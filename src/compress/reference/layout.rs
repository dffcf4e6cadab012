//! Lays rows out along their reference trees, so that a parent is the row before or one of that
//! row's ancestors.

use bigc_format::raw::{Difference, Lists, NO_PARENT, inverse, running_totals};
use rayon::prelude::*;

/// The order of the roots, and of the children of one parent.
#[derive(Clone, Copy, PartialEq)]
pub enum Siblings {
    AsGiven,
    /// Lexicographic, so that each list can start from the one before.
    ByResiduals,
}

/// The rows in depth-first order, and the parents in terms of that order.
pub fn depth_first(lists: &Lists, parents: &[u32], siblings: Siblings) -> (Vec<u32>, Vec<u32>) {
    let rows = lists.rows();
    // The roots count as the children of one more row.
    let family = |row: u32| parents[row as usize].min(rows) as usize;
    let mut sizes = vec![0u32; rows as usize + 1];
    (0..rows).for_each(|row| sizes[family(row)] += 1);
    let starts = running_totals(sizes.iter().map(|&size| size as usize));
    let mut children = vec![0; rows as usize];
    for row in (0..rows).rev() {
        sizes[family(row)] -= 1;
        children[starts[family(row)] + sizes[family(row)] as usize] = row;
    }
    if siblings == Siblings::ByResiduals {
        let families = children
            .par_chunk_by_mut(|&a, &b| family(a) == family(b))
            .filter(|family| family.len() > 1);
        families.for_each(|family| sort_by_residuals(lists, family, parents[family[0] as usize]));
    }

    let children_of =
        |row: u32| children[starts[row as usize]..starts[row as usize + 1]].iter().rev();
    let mut order = Vec::with_capacity(rows as usize);
    let mut pending: Vec<u32> = children_of(rows).copied().collect();
    while let Some(row) = pending.pop() {
        order.push(row);
        pending.extend(children_of(row));
    }
    let places = inverse(&order);
    let parent_place =
        |&row: &u32| places.get(parents[row as usize] as usize).copied().unwrap_or(NO_PARENT);
    let parents = order.iter().map(parent_place).collect();
    (order, parents)
}

fn sort_by_residuals(lists: &Lists, family: &mut [u32], parent: u32) {
    if parent == NO_PARENT {
        return family.par_sort_by(|&a, &b| lists.row(a).cmp(lists.row(b)));
    }
    let mut difference = Difference::default();
    family.sort_by_cached_key(|&row| {
        difference.set(lists.row(row), lists.row(parent));
        difference.residuals.clone()
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_tree_is_contiguous_with_parents_first() {
        let mut lists = Lists::new(9);
        [&[5, 8][..], &[1], &[5], &[5, 6], &[1, 2]].iter().for_each(|row| lists.push(row));
        let parents = [2, NO_PARENT, NO_PARENT, 2, 1];
        let laid_out_parents = vec![NO_PARENT, 0, NO_PARENT, 2, 2];
        assert_eq!(
            depth_first(&lists, &parents, Siblings::AsGiven),
            (vec![1, 4, 2, 0, 3], laid_out_parents)
        );
        assert_eq!(depth_first(&lists, &parents, Siblings::ByResiduals).0, [1, 4, 2, 3, 0]);
    }
}
