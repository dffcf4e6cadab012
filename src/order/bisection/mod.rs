//! Recursive bisection, after Dhulipala et al., *Compressing graphs and indexes with recursive
//! graph bisection* (KDD 2016).

mod orient;
mod part;
mod split;
mod twins;

use bigc_format::raw::Lists;

use super::classes::Classes;
use part::Part;
use split::Splitter;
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

/// A set of equal columns, and its place in the bisection tree.
#[derive(Clone, Copy)]
struct Leaf {
    /// The first of the columns.
    column: u32,
    /// How many they are.
    width: u32,
    /// The path from the root, from the most significant bit down.
    code: u32,
}

/// Below this many edges, work is not worth handing to another thread.
const PARALLEL_EDGES: usize = 1 << 12;

/// Each column's path in a tree that keeps columns with common rows together.
///
/// `columns` is `rows.transposed()`. Columns get the same code if and only if they are equal.
pub fn bisect(rows: &Lists, columns: &Lists, settings: &Bisection) -> Classes {
    let twins = Twins::find(columns);
    let mut leaves = twins.leaves();
    let splitter = Splitter::new(rows, settings.effort);
    let root = Part::root(columns, &leaves);
    let bits = descend(&splitter, root, &mut leaves, 0);
    if settings.swap_flip {
        orient::swap_and_flip(columns, &mut leaves);
    }
    Classes { codes: twins.codes(&leaves), bits: 32 }.truncated(bits)
}

/// Sorts `leaves`, the columns of `part`, into a subtree at `depth`; returns the greatest depth.
fn descend(splitter: &Splitter, part: Part, leaves: &mut [Leaf], depth: u8) -> u8 {
    if leaves.len() < 2 {
        return depth;
    }
    let bit = 1 << (31 - depth);
    if let [_, second] = leaves {
        second.code |= bit;
        return depth + 1;
    }
    let parallel = part.edges() >= PARALLEL_EDGES;
    let split = splitter.split(&part, leaves, bit as usize);
    let (first, second) = join(parallel, || part.half(&split, 0), || part.half(&split, 1));
    for (leaf, &side) in leaves.iter_mut().zip(&split.sides) {
        leaf.code |= bit * u32::from(side);
    }
    drop((part, split));
    leaves.sort_by_key(|leaf| leaf.code);
    let (first_leaves, second_leaves) = leaves.split_at_mut(first.len());
    let depths = join(
        parallel,
        || descend(splitter, first, first_leaves, depth + 1),
        || descend(splitter, second, second_leaves, depth + 1),
    );
    depths.0.max(depths.1)
}

/// Runs both closures, on two threads if that is `worthwhile`.
fn join<T: Send>(
    worthwhile: bool,
    first: impl FnOnce() -> T + Send,
    second: impl FnOnce() -> T + Send,
) -> (T, T) {
    if worthwhile { rayon::join(first, second) } else { (first(), second()) }
}
