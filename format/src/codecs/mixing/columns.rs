//! Codes a row's columns, given their number, as a walk through a binary tree over all columns.
//!
//! Every decision asks whether the next column lies in a *near* range: an aligned one that starts
//! at the first column still possible. On the way up the ranges grow until the answer is yes, and
//! the *far* range is all that follows. On the way down, inside that range, they are its halves.

use fearless_simd::Simd;

use super::logistic::log;
use super::memory::Memory;
use super::pairs::{Found, Pairs, Recent};
use super::peers::{PARENT, PEERS, Peers, SIBLING, Support};
use super::predictor::{Evidence, Predictor};
use super::recall::Recall;
use super::tree::{Node, Tree};
use crate::arithmetic::BitCoder;
use crate::bits::bit_length;

pub struct WalkModel {
    columns: u32,
    tree: Tree,
    pairs: Pairs,
    candidates: u8,
    predictor: Predictor,
}

/// The state of the walk through one row.
struct Walk<'a, S: Simd> {
    simd: S,
    memory: &'a Memory,
    entry: u32,
    /// The columns still to code.
    left: u32,
    /// The first column still possible.
    start: u64,
    /// The segment's edges so far into the columns still possible.
    edges_ahead: u32,
    peers: Peers<S>,
    /// The seat of the parent, or of the sibling if there is no parent.
    anchor: usize,
    /// Whether the sibling had every column so far.
    is_tied: bool,
    recent: Recent,
    /// The bit length of the last gap, and 32 times a running mean of those.
    gap: u32,
    trend: u32,
    // The rest is fixed while one column is coded.
    leader: usize,
    /// Turns the logarithm of a mass into that of the number of columns expected in it.
    scale: i32,
    learning_rate: i32,
}

/// One question, with what is known about its two ranges.
struct Question {
    is_inside: bool,
    level: u32,
    near: Node,
    /// The node of the same size that follows the near one.
    after: Node,
    /// The logarithms of the near and far masses.
    masses: [i32; 2],
    near_support: Support,
    /// The peers in the near or the far range.
    support: Support,
    pairs: [Found; 2],
}

/// The logarithm of a range's edges so far, where an unseen column counts as a quarter.
#[inline(always)]
fn mass(edges: u32, columns: u32) -> i32 {
    log(edges.wrapping_mul(4).wrapping_add(columns))
}

impl WalkModel {
    pub fn new(columns: u32, segment_edges: u64, recall: Recall) -> Self {
        let predictor = Predictor::new([40_000, 10_000, 5_000, 5_000, 0, 0, 0, 0]);
        Self {
            columns,
            tree: Tree::new(columns, segment_edges),
            pairs: Pairs::new(segment_edges, recall.line_bits),
            candidates: recall.candidates,
            predictor,
        }
    }

    pub fn column_bits(&self) -> u32 {
        self.tree.height
    }

    /// Codes `list`, which a decoder overwrites. `peers` are places in `memory`.
    #[inline(always)]
    pub fn code(
        &mut self,
        simd: impl Simd,
        coder: &mut impl BitCoder,
        entry: u32,
        memory: &Memory,
        peers: [u32; PEERS],
        list: &mut [u32],
    ) {
        let mut walk = Walk {
            simd,
            memory,
            entry,
            left: list.len() as u32,
            start: 0,
            edges_ahead: self.tree.edges,
            peers: Peers::new(simd, memory, peers, self.candidates),
            anchor: if peers[PARENT] != 0 { PARENT } else { SIBLING },
            is_tied: true,
            recent: Recent::new(list.len() as u32),
            gap: 15,
            trend: 0,
            leader: 0,
            scale: 0,
            learning_rate: 0,
        };
        for (done, column) in (0..).zip(list.iter_mut()) {
            let (from, edges_so_far) = (walk.start, self.tree.edges.wrapping_add(done));
            walk.leader = walk.peers.leader();
            walk.scale = log(walk.left) - mass(walk.edges_ahead, self.columns - from as u32);
            walk.learning_rate = 16 + (200 >> bit_length((edges_so_far >> 12).into()));
            *column = self.code_column(coder, &mut walk, *column);
            walk.left -= 1;
            if walk.left > 0 {
                walk.take(from, self.tree.node(walk.start, 0).edges);
            }
        }
        self.tree.add(entry, list);
    }

    #[inline(always)]
    fn code_column(
        &mut self,
        coder: &mut impl BitCoder,
        walk: &mut Walk<impl Simd>,
        column: u32,
    ) -> u32 {
        let mut level = walk.start.trailing_zeros().min(self.tree.height);
        while !self.is_near(coder, walk, false, level, column) {
            level = walk.start.trailing_zeros();
        }
        for level in (0..level).rev() {
            self.is_near(coder, walk, true, level, column);
        }
        walk.start as u32
    }

    /// Codes whether `column` is in the near range of `level`. If not, the walk moves past that.
    #[inline(always)]
    fn is_near(
        &mut self,
        coder: &mut impl BitCoder,
        walk: &mut Walk<impl Simd>,
        is_inside: bool,
        level: u32,
        column: u32,
    ) -> bool {
        let middle = walk.start + (1 << level);
        if middle + u64::from(walk.left) > self.columns.into() {
            // The row's remaining columns would not fit after the near range.
            return true;
        }
        let (near, after) = (*self.tree.node(walk.start, level), *self.tree.node(middle, level));
        let (end, far_edges) = match is_inside {
            true => ((middle + (1 << level)).min(self.columns.into()) as u32, after.edges),
            false => (self.columns, walk.edges_ahead.saturating_sub(near.edges)),
        };
        let question = Question {
            is_inside,
            level,
            near,
            after,
            masses: [mass(near.edges, 1 << level), mass(far_edges, end - middle as u32)],
            near_support: walk.peers.below(middle as u32),
            support: walk.peers.below(end),
            pairs: self.pairs.find(walk.recent, is_inside, walk.start, level),
        };
        let is_near = self.predictor.code(
            walk.simd,
            coder,
            walk.evidence(&question),
            walk.learning_rate,
            u64::from(column) < middle,
        );

        self.pairs.note(question.pairs[0], is_near);
        self.pairs.note(question.pairs[1], is_near);
        self.tree.node(walk.start, level).note(is_near);
        if !is_near {
            walk.edges_ahead = walk.edges_ahead.saturating_sub(near.edges);
            walk.start = middle;
            walk.peers.pass(walk.memory, question.near_support.seats, middle as u32);
        }
        is_near
    }
}

impl<S: Simd> Walk<'_, S> {
    /// Moves past the column at `start`, which has `edges` so far and was looked for `from` on.
    #[inline(always)]
    fn take(&mut self, from: u64, edges: u32) {
        let (column, gap) = (self.start as u32, bit_length(self.start - from));
        self.start += 1;
        self.edges_ahead = self.edges_ahead.saturating_sub(edges);
        self.gap = gap.min(14);
        self.trend = if from == 0 { 32 * gap } else { (3 * self.trend + 32 * gap) / 4 };
        self.recent = self.recent.after(column);
        let rarity = (log(self.entry) - log(edges.saturating_add(1))).max(0);
        self.is_tied &= self.peers.take(self.memory, column, rarity as u32);
    }

    #[inline(always)]
    fn evidence(&self, question: &Question) -> Evidence {
        let Question {
            near,
            after,
            masses: [near_mass, far_mass],
            near_support,
            support,
            pairs,
            ..
        } = *question;
        let inside = usize::from(question.is_inside);
        // The direction and the level, with all levels from `most` up as one.
        let kind = |most: usize| inside * (most + 1) + (question.level as usize).min(most);
        // 2 if a peer's next column is near, 1 if it is far, 0 if it is beyond both.
        let side =
            |seat: usize| ((near_support.seats >> seat & 1) + (support.seats >> seat & 1)) as usize;
        let age = |node: Node| {
            if node.last_entry == 0 {
                15
            } else {
                ((self.entry - node.last_entry) | 1).ilog2().min(14) as usize
            }
        };
        let (gap, left) = (self.gap as usize, (self.left | 1).ilog2().min(3) as usize);
        let (first, second) = (usize::from(pairs[0].history), usize::from(pairs[1].history));
        let experience = |history: usize| (bit_length(history as u64) as usize + 1) / 3;
        let near_vote = log((near_support.votes >> 12) + 8);
        let far_vote = log(((support.votes - near_support.votes) >> 12) + 8);
        let family = ((side(self.anchor) * 3 + side(SIBLING)) * 2 + usize::from(self.is_tied)) * 2
            + self.anchor;
        let [slow, fast] = near.logits();
        Evidence {
            slots: [
                kind(15) * 256 + usize::from(near.history),
                kind(15) * 256 + first,
                kind(15) * 256 + second,
                (kind(15) * 16 + age(near)) * 16 + age(after),
                (kind(15) * 16 + gap) * 24 + (self.trend as usize / 16).min(23),
                (kind(7) * 16 + near_vote as usize / 256) * 16 + far_vote as usize / 256,
                ((kind(3) * 36 + family) * 8 + self.peers.hits(self.anchor) % 8) * 4 + left,
                ((kind(7) * 3 + side(self.leader)) * 64 + self.peers.hits(self.leader) % 64) * 4
                    + gap.min(3),
            ],
            inputs: [
                near_mass - far_mass,
                slow,
                fast,
                near_vote - far_vote,
                (near_mass + self.scale).max(-512),
                (far_mass + self.scale).max(-512),
                256,
                self.scale >> 2,
            ],
            weight_sets: [
                (kind(15) * 2 + usize::from(support.votes >> 12 > 64)) * 4 + left,
                ((inside * 8 + bit_length(near.answers.into()).min(7) as usize) * 4
                    + experience(first))
                    * 4
                    + experience(second),
            ],
        }
    }
}
