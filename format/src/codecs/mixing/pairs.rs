//! A hash table of what was answered at each node after the same one or two columns.

use super::tree::{Tree, remember};
use crate::bits::bit_length;

const MULTIPLIER: u64 = 0x9E37_79B9_7F4A_7C15;

/// One cache line of slots, each a check byte and a history.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([[u8; 2]; 32]);

pub struct Pairs(Vec<Line>);

/// The hashes of the last column and of the last two.
#[derive(Clone, Copy)]
pub struct Recent([u64; 2]);

impl Recent {
    /// Before a row's first column, its degree stands in for the second hash.
    #[inline(always)]
    pub fn new(degree: u32) -> Self {
        Self([0, (u64::from(degree) + 1) << 40])
    }

    #[inline(always)]
    pub fn after(self, column: u32) -> Self {
        let hash = (u64::from(column) + 1).wrapping_mul(MULTIPLIER);
        Self([hash, (self.0[0].rotate_left(21) ^ hash ^ 1).wrapping_mul(MULTIPLIER)])
    }
}

/// A slot that was looked up.
#[derive(Clone, Copy)]
pub struct Found {
    line: usize,
    slot: usize,
    check: u8,
    /// 0 if the slot belongs to another context.
    pub history: u8,
}

impl Pairs {
    pub fn new(segment_edges: u64, most_line_bits: u8) -> Self {
        Self(vec![Line([[0; 2]; 32]); 1 << bit_length(segment_edges).min(most_line_bits.into())])
    }

    /// All questions on the way up share a line, and so do five levels of the way down.
    #[inline(always)]
    pub fn find(&self, recent: Recent, is_inside: bool, start: u64, level: u32) -> [Found; 2] {
        let top = level / 5 * 5 + 5;
        let (key, slot) = match is_inside {
            true => (
                (start >> top << 3) + u64::from(top / 5),
                (Tree::number(start, level) >> (top - 4)) as usize,
            ),
            false => (0, level as usize),
        };
        [
            self.find_one(recent.0[0].wrapping_add(key), slot),
            self.find_one(recent.0[1].wrapping_add(key), slot),
        ]
    }

    #[inline(always)]
    fn find_one(&self, context: u64, slot: usize) -> Found {
        let hash = context.wrapping_mul(MULTIPLIER);
        let (line, check) = ((hash >> 40) as usize & (self.0.len() - 1), (hash >> 32) as u8);
        let slot = (slot + usize::from(check)) % 32;
        let [owner, history] = self.0[line].0[slot];
        Found { line, slot, check, history: if owner == check { history } else { 0 } }
    }

    #[inline(always)]
    pub fn note(&mut self, found: Found, answer: bool) {
        self.0[found.line].0[found.slot] = [found.check, remember(found.history, answer)];
    }
}
