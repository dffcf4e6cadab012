//! Decision trees that lead from a context to a leaf.

use super::context::Context;
use super::symbols::{ROLES, Role};

/// The most forks on the way to a leaf, which bounds the time for a symbol.
pub const MOST_DEPTH: usize = 8;
pub const FACT_BITS: u32 = 4;
const FORK: u32 = 1 << 31;

/// A leaf's label, or a fork's number with the fact that it asks about. With the fact here and
/// not in the fork, each level takes one look-up less.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Node(u32);

impl Node {
    /// The label, below 2^31, means what the trees' owner wants.
    pub fn leaf(label: usize) -> Self {
        Self(label as u32)
    }

    pub fn fork(number: usize, fact: u8) -> Self {
        Self(FORK | (number as u32) << FACT_BITS | u32::from(fact))
    }

    /// The number and the fact of a fork.
    #[inline(always)]
    pub fn as_fork(self) -> Option<(usize, u8)> {
        let fork = self.0 & !FORK;
        (self.0 >= FORK).then_some(((fork >> FACT_BITS) as usize, fork as u8 % (1 << FACT_BITS)))
    }

    #[inline(always)]
    pub fn label(self) -> usize {
        self.0 as usize
    }
}

#[derive(Default)]
pub struct Trees {
    pub roots: [Node; ROLES],
    /// For each fork, the child for each value of its fact.
    pub forks: Vec<[Node; 256]>,
}

impl Trees {
    /// The label of the leaf that `context` leads to.
    #[inline(always)]
    pub fn leaf(&self, role: Role, context: &Context) -> usize {
        let mut node = self.roots[role as usize];
        while let Some((fork, fact)) = node.as_fork() {
            node = self.forks[fork][usize::from(context.fact(fact))];
        }
        node.label()
    }
}
