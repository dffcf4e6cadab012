//! Grows the trees from a sample of symbols, the most rewarding fork first.

use std::collections::BinaryHeap;

use super::split::{Example, Split, Splitter};
use crate::names::text::symbols::ROLES;
use crate::names::text::trees::{MOST_DEPTH, Node, Trees};

pub type Sample = [Vec<Example>; ROLES];

/// Where a node hangs.
#[derive(Clone, Copy)]
enum TreePlace {
    Root(usize),
    Child { fork: usize },
}

/// A leaf that is worth forking.
struct ForkCandidate<'a> {
    leaf: usize,
    place: TreePlace,
    depth: usize,
    examples: &'a mut [Example],
    split: Split,
}

/// The trees and their number of leaves, which are labelled from 0. Forks may add up to `room`
/// leaves and symbols of leaves.
pub fn grow(sample: &mut Sample, room: usize) -> (Trees, usize) {
    let mut grower = Grower::default();
    for (role, examples) in sample.iter_mut().enumerate() {
        grower.trees.roots[role] = grower.leaf(TreePlace::Root(role), 0, examples, role);
    }
    let (mut leaves, mut room) = (ROLES, room);
    while let Some((_, index)) = grower.rewards.pop() {
        let candidate = grower.candidates[index].take().expect("each candidate has one reward");
        if let Some(left) = room.checked_sub(candidate.split.added_items) {
            (leaves, room) = (grower.fork(candidate, leaves), left);
        }
    }
    (grower.trees, leaves)
}

#[derive(Default)]
struct Grower<'a> {
    trees: Trees,
    splitter: Splitter,
    candidates: Vec<Option<ForkCandidate<'a>>>,
    /// The bits that a fork saves for each item that it adds, and the index of its candidate.
    rewards: BinaryHeap<(u32, usize)>,
}

impl<'a> Grower<'a> {
    fn leaf(
        &mut self,
        place: TreePlace,
        depth: usize,
        examples: &'a mut [Example],
        leaf: usize,
    ) -> Node {
        if depth < MOST_DEPTH
            && let Some(split) = self.splitter.best(examples)
        {
            let reward = 16.0 * split.saved_bits / split.added_items as f32;
            self.rewards.push((reward as u32, self.candidates.len()));
            self.candidates.push(Some(ForkCandidate { leaf, place, depth, examples, split }));
        }
        Node::leaf(leaf)
    }

    /// The child for all other values takes over the leaf's label. Returns the new number of leaves.
    fn fork(&mut self, candidate: ForkCandidate<'a>, mut leaves: usize) -> usize {
        let ForkCandidate {
            leaf,
            place,
            depth,
            examples,
            split: Split { fact, has_own_child, .. },
        } = candidate;
        let fork = self.trees.forks.len();
        let siblings = match place {
            TreePlace::Root(role) => &mut self.trees.roots[role..=role],
            TreePlace::Child { fork } => &mut self.trees.forks[fork][..],
        };
        let is_candidate = |node: &&mut Node| **node == Node::leaf(leaf);
        siblings.iter_mut().filter(is_candidate).for_each(|node| *node = Node::fork(fork, fact));

        let value = |example: &Example| usize::from(example.context.fact(fact));
        radsort::sort_by_key(examples, |example| example.context.fact(fact));
        radsort::sort_by_key(examples, |example| has_own_child[value(example)]);
        let others = examples.partition_point(|example| !has_own_child[value(example)]);
        let (others, own) = examples.split_at_mut(others);
        let place = TreePlace::Child { fork };
        let mut children = [self.leaf(place, depth + 1, others, leaf); 256];
        for examples in own.chunk_by_mut(|a, b| value(a) == value(b)) {
            let child = &mut children[value(&examples[0])];
            *child = self.leaf(place, depth + 1, examples, leaves);
            leaves += 1;
        }
        self.trees.forks.push(children);
        leaves
    }
}
