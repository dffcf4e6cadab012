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
pub use self::candidates::ParentSearch;
pub use self::distinct::{Distinct, Groups};
use self::forest::Arc;
pub use self::layout::{Siblings, depth_first};
pub use self::pricing::Pricer;
pub use self::sample::{OrderedSample, Sample, SampledEntry};
use super::control::Stop;
use crate::Result;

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
    search: ParentSearch,
    pricer: &dyn Pricer,
    limits: Limits,
    stop: Stop,
) -> Result<Vec<u32>> {
    let count = rows.lists.rows();
    let columns = search.columns_of(&rows.lists);
    let new_scratch =
        || (Finder::new(&rows.lists, columns.as_ref(), search), Difference::default());
    let arcs_of_task = |(finder, difference): &mut (Finder, Difference), task: u32| {
        stop.check()?;
        let mut arcs = Vec::new();
        for row in task * ROWS_PER_TASK..count.min((task + 1).saturating_mul(ROWS_PER_TASK)) {
            let candidates = finder.find(row).iter().copied();
            let candidates = candidates.filter(|&parent| parent < row || !limits.is_backward_only);
            push_arcs(rows, row, candidates, search.patience(), pricer, difference, &mut arcs);
        }
        Ok(arcs)
    };
    let tasks = (0..count.div_ceil(ROWS_PER_TASK)).into_par_iter();
    let arcs: Vec<Vec<Arc>> = tasks.map_init(new_scratch, arcs_of_task).collect::<Result<_>>()?;
    drop(columns);
    Ok(forest::select(arcs.into_iter().flatten().collect(), count, limits.depth))
}

/// Appends the best arcs from `row` that save anything. If the first `patience` candidates save
/// little, the less likely ones are not priced.
fn push_arcs(
    rows: &Distinct,
    row: u32,
    candidates: impl Iterator<Item = u32>,
    patience: usize,
    pricer: &dyn Pricer,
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
            - pricer.minimum_saving(rows.lists.degree(parent));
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
