//! Picks a forest from priced arcs: by falling saving, unless an arc closes a cycle or makes a
//! chain too long.

use bigc_format::raw::NO_PARENT;
use rayon::prelude::*;

#[derive(Clone, Copy)]
pub struct Arc {
    /// The bits saved if `row` takes `parent`.
    pub saving: f32,
    pub row: u32,
    pub parent: u32,
}

/// The parent of each of `rows` rows.
pub fn select(mut arcs: Vec<Arc>, rows: u32, most_depth: u8) -> Vec<u32> {
    // The bits of a positive float sort as the float does.
    arcs.par_sort_unstable_by_key(|arc| {
        (u64::from(!arc.saving.to_bits()) << 32 | u64::from(arc.row), arc.parent)
    });
    let mut parents = vec![NO_PARENT; rows as usize];
    // The longest chain below each row.
    let mut heights = vec![0u8; rows as usize];
    for Arc { row, parent, .. } in arcs {
        if parents[row as usize] != NO_PARENT {
            continue;
        }
        let height = heights[row as usize];
        let (depth, root) =
            ancestry(&parents, parent).fold((0, parent), |(depth, _), above| (depth + 1, above));
        if root == row || depth + height > most_depth {
            continue;
        }
        for (above, height) in ancestry(&parents, parent).zip(height + 1..) {
            heights[above as usize] = heights[above as usize].max(height);
        }
        parents[row as usize] = parent;
    }
    parents
}

/// `row`, its parent, and so on up to its root.
fn ancestry(parents: &[u32], row: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(row), |&row| {
        Some(parents[row as usize]).filter(|&parent| parent != NO_PARENT)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn arcs(list: &[(f32, u32, u32)]) -> Vec<Arc> {
        list.iter().map(|&(saving, row, parent)| Arc { saving, row, parent }).collect()
    }

    #[test]
    fn the_weakest_arc_of_a_cycle_is_left_out() {
        let cycle = arcs(&[(3.0, 0, 1), (1.0, 1, 2), (2.0, 2, 0)]);
        assert_eq!(select(cycle, 3, 8), [1, NO_PARENT, 0]);
    }

    #[test]
    fn a_row_takes_its_second_choice_at_the_depth_limit() {
        let chain = arcs(&[(9.0, 1, 0), (8.0, 2, 1), (7.0, 3, 2), (1.0, 3, 0)]);
        assert_eq!(select(chain, 4, 2), [NO_PARENT, 0, 1, 0]);
    }
}
