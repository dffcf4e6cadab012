//! Chooses each row's parent: finds candidates, prices them, and keeps a forest of bounded depth.

mod candidates;
mod distinct;
mod forest;
mod layout;
mod pricing;
mod sample;

use bigc_format::raw::{Difference, Lists};
use rayon::prelude::*;

use self::candidates::Finder;
pub use self::candidates::Search;
pub use self::distinct::{Distinct, Groups};
use self::forest::Arc;
pub use self::layout::{Siblings, depth_first};
pub use self::pricing::{Pricer, Terms};
pub use self::sample::{Estimate, Sample};

/// The arcs kept for each row. The later ones stand in when the best would close a cycle.
const ARCS_PER_ROW: usize = 4;
/// The share of a row's bits that an early candidate must save for the later ones to be priced.
const PROMISING_SAVING: f32 = 0.1;
const ROWS_PER_TASK: u32 = 512;

/// What a forest must keep to.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The longest chain of references.
    pub depth: u8,
    /// Whether a parent must come before its child.
    pub is_backward_only: bool,
}

/// The parent of each of `rows`, or `NO_PARENT`.
pub fn choose_parents(
    rows: &Distinct,
    search: Search,
    pricer: &Pricer,
    limits: Limits,
) -> Vec<u32> {
    let count = rows.lists.rows();
    let columns = search.columns_of(&rows.lists);
    let new_scratch =
        || (Finder::new(&rows.lists, columns.as_ref(), search), Difference::default());
    let arcs_of_task = |(finder, difference): &mut (Finder, Difference), task: u32| {
        let mut arcs = Vec::new();
        for row in task * ROWS_PER_TASK..count.min((task + 1).saturating_mul(ROWS_PER_TASK)) {
            let candidates = finder.find(row).iter().copied();
            let candidates = candidates.filter(|&parent| parent < row || !limits.is_backward_only);
            push_arcs(rows, row, candidates, search.patience(), pricer, difference, &mut arcs);
        }
        arcs
    };
    let tasks = (0..count.div_ceil(ROWS_PER_TASK)).into_par_iter();
    let arcs: Vec<Vec<Arc>> = tasks.map_init(new_scratch, arcs_of_task).collect();
    drop(columns);
    forest::select(arcs.into_iter().flatten().collect(), count, limits.depth)
}

/// Appends the best arcs from `row` that save anything. If the first `patience` candidates save
/// little, the less likely ones are not priced.
fn push_arcs(
    rows: &Distinct,
    row: u32,
    candidates: impl Iterator<Item = u32>,
    patience: usize,
    pricer: &Pricer,
    difference: &mut Difference,
    arcs: &mut Vec<Arc>,
) {
    let mut candidates = candidates.peekable();
    if candidates.peek().is_none() {
        return;
    }
    let (list, position, first) = (rows.lists.row(row), rows.position(row), arcs.len());
    difference.set_root(list);
    let alone = pricer.root_bits(position, difference, row_before(&rows.lists, row));
    let mut most_saved = 0.0f32;
    for (tried, parent) in candidates.enumerate() {
        if tried >= patience && most_saved < PROMISING_SAVING * alone {
            break;
        }
        difference.set(list, rows.lists.row(parent));
        let saving = alone
            - pricer.child_bits(position, rows.position(parent), difference)
            - pricer.toll(rows.lists.degree(parent));
        most_saved = most_saved.max(saving);
        if saving > 0.0 {
            arcs.push(Arc { saving, row, parent });
        }
    }
    arcs[first..].sort_by(|a, b| b.saving.total_cmp(&a.saving));
    arcs.truncate(first + ARCS_PER_ROW);
}

fn row_before(lists: &Lists, row: u32) -> &[u32] {
    row.checked_sub(1).map_or(&[], |before| lists.row(before))
}

#[cfg(test)]
mod tests {
    use bigc_format::raw::NO_PARENT;

    use super::*;

    /// The example that the paper argues for forward references with: `u` has the even numbers up
    /// to 10 and precedes `v`, which has them all.
    #[test]
    fn the_papers_toy_example_takes_a_forward_reference() {
        let mut lists = Lists::new(11);
        lists.push(&[2, 4, 6, 8, 10]);
        lists.push(&[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
        let rows = Distinct::new(&lists, Groups::new(&lists, None), None);
        let limits = Limits { depth: 3, is_backward_only: false };
        let parents = |after| {
            choose_parents(&rows, Search::Window { before: 1, after }, &Pricer::Zeta, limits)
        };
        assert_eq!(parents(1), [1, NO_PARENT]);
        assert_eq!(parents(0)[0], NO_PARENT);
    }
}
