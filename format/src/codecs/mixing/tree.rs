//! What a segment has shown so far about each aligned range of columns.

use super::logistic::logit;
use crate::bits::bit_length;

/// Larger trees share their slots.
const MOST_SLOT_BITS: u32 = 23;

/// A history of answers with `bit` added: up to seven of the latest, below a leading one.
#[inline(always)]
pub fn remember(history: u8, bit: bool) -> u8 {
    history.max(1) << 1 | history & 0x80 | u8::from(bit)
}

/// 2^15 / (n + 1.5): how far a mean moves at its `n`-th answer.
static STEPS: [i32; 256] = {
    let (mut steps, mut n) = ([0; 256], 0);
    while n < 256 {
        steps[n] = (1 << 16) / (2 * n as i32 + 3);
        n += 1;
    }
    steps
};

/// The columns `start..start + 2^level`, where `start` is a multiple of `2^level`.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub struct Node {
    /// The edges into the range.
    pub edges: u32,
    /// The last entry with such an edge; 0 if there is none.
    pub last_entry: u32,
    /// How often "is the next column in this range?" was asked, up to 255.
    pub answers: u8,
    pub history: u8,
    /// The share of yeses less one half, in units of 2^-16, with a long and a short memory.
    means: [i16; 2],
}

impl Node {
    #[inline(always)]
    pub fn logits(&self) -> [i32; 2] {
        [logit(self.means[0]), logit(self.means[1])]
    }

    #[inline(always)]
    pub fn note(&mut self, answer: bool) {
        let target = i32::from(if answer { i16::MAX } else { i16::MIN });
        for (mean, memory) in self.means.iter_mut().zip([u8::MAX, 12]) {
            let step = STEPS[usize::from(self.answers.min(memory))];
            *mean = (i32::from(*mean) + (((target - i32::from(*mean)) * step) >> 15)) as i16;
        }
        self.answers = self.answers.saturating_add(1);
        self.history = remember(self.history, answer);
    }
}

pub struct Tree {
    nodes: Vec<Node>,
    /// The level of the root.
    pub height: u32,
    pub edges: u32,
}

impl Tree {
    pub fn new(columns: u32, segment_edges: u64) -> Self {
        let height = bit_length(columns.saturating_sub(1).into());
        let slot_bits = (height + 1).min(bit_length(segment_edges) + 4).min(MOST_SLOT_BITS);
        Self { nodes: vec![Node::default(); 1 << slot_bits], height, edges: 0 }
    }

    /// Nodes are numbered from left to right, which keeps a small range's nodes in few cache lines.
    #[inline(always)]
    pub fn number(start: u64, level: u32) -> u64 {
        2 * start + (1 << level) - 1
    }

    #[inline(always)]
    pub fn node(&mut self, start: u64, level: u32) -> &mut Node {
        let mask = self.nodes.len() - 1;
        &mut self.nodes[Self::number(start, level) as usize & mask]
    }

    /// Counts the edges of `entry` in each node below the root that has any.
    #[inline(always)]
    pub fn add(&mut self, entry: u32, list: &[u32]) {
        // For each level, the edges seen so far in its open node.
        let mut open = [0u32; 33];
        for (index, &column) in list.iter().enumerate() {
            let closed =
                list.get(index + 1).map_or(self.height, |next| bit_length((column ^ next).into()));
            let mut edges = 1;
            for level in 0..closed {
                edges += std::mem::take(&mut open[level as usize]);
                let node = self.node(u64::from(column) >> level << level, level);
                node.edges = node.edges.wrapping_add(edges);
                node.last_entry = entry;
            }
            open[closed as usize] += edges;
        }
        self.edges = self.edges.wrapping_add(list.len() as u32);
    }
}
