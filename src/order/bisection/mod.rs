//! Recursive bisection, after Dhulipala et al., *Compressing graphs and indexes with recursive
//! graph bisection* (KDD 2016).
//!
//! Equal columns are merged ([`twins`]). On the way down, each [`part`] is [`split`] in two by a
//! local [`search`]; on the way up, the [`layout`]s of the halves are joined.

mod layout;
mod part;
mod search;
mod split;
mod twins;

use bigc_format::raw::Lists;

use super::classes::Classes;
use layout::Layout;
use part::Part;
use search::Splitter;
use twins::Twins;

/// How to run [`bisect`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bisection {
    /// Whether halves are swapped and reversed to shorten the gaps between them.
    pub swap_flip: bool,
    /// How hard each split is searched for.
    pub effort: Effort,
}

/// The trade between time and gap sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// A few passes over each part.
    Quick,
    /// Passes until little is left to gain.
    Thorough,
}

/// The length of a code, and so the greatest depth of the tree.
const MAX_DEPTH: u8 = 32;

/// Below this many edges, a half is not worth handing to another thread.
const PARALLEL_EDGES: usize = 1 << 12;

/// Each column's path in a tree that keeps columns with common rows together.
///
/// `columns` is `rows.transposed()`. Columns get the same code if and only if they are equal.
///
/// # Panics
///
/// If the two sides together have 2³² vertices or more.
pub fn bisect(rows: &Lists, columns: &Lists, settings: &Bisection) -> Classes {
    assert!(rows.rows().checked_add(columns.rows()).is_some(), "too many vertices to bisect");
    let twins = Twins::find(columns);
    let root = Part::new(columns.rearranged(Some(twins.distinct()), None));
    let splitter = Splitter::new(rows, settings.effort);
    let distinct = lay_out(root, 0, &splitter, settings.swap_flip).into_classes();
    Classes { codes: twins.spread(&distinct.codes), bits: distinct.bits }
}

/// Orders the columns of `part`, which is `depth` splits below the root.
fn lay_out(part: Part, depth: u8, splitter: &Splitter, swap_flip: bool) -> Layout {
    if part.columns() <= 2 {
        return Layout::smallest(&part);
    }
    let parallel = part.edges() >= PARALLEL_EDGES;
    let mut split = splitter.split(&part, 1 << (MAX_DEPTH - 1 - depth));
    if swap_flip {
        split.put_denser_half_first();
    }
    let halves = both(parallel, [0, 1], |side| part.half(&split, side));
    let sides = split.into_sides();
    drop(part);
    let halves = both(parallel, halves, |(half, row_slots)| {
        (lay_out(half, depth + 1, splitter, swap_flip), row_slots)
    });
    Layout::join(halves, &sides, swap_flip)
}

/// Does `work` on both inputs.
fn both<I: Send, O: Send>(parallel: bool, [a, b]: [I; 2], work: impl Fn(I) -> O + Sync) -> [O; 2] {
    if parallel { rayon::join(|| work(a), || work(b)).into() } else { [work(a), work(b)] }
}
