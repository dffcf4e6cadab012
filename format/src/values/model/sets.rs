//! A list of codes for each group. A list of one is a value that its group determines.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use super::contexts::{SET_SIZES, set_context};
use crate::Result;
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::values::tokens::{Stream, Token, estimate_bits, put_stream};

const BLOCK_GROUPS: usize = 256;
const SIZE: usize = 0;
/// A set's first member, less that of the block's last set that has one.
const FIRST: usize = 1;
/// Any other, less the one before.
const OTHER: usize = 2;
const CONTEXTS: [usize; 3] = [SET_SIZES, 1, 1];
/// The blocks that a size is estimated from.
const SAMPLED_BLOCKS: usize = 64;
const TOO_LARGE: &str = "a set is too large";

#[derive(Clone)]
pub struct Sets {
    /// Where each group's members start, then where the last one's end.
    starts: Vec<usize>,
    members: Vec<u64>,
}

impl Default for Sets {
    fn default() -> Self {
        Self { starts: vec![0], members: Vec::new() }
    }
}

impl Sets {
    /// The most members of one set.
    pub const LARGEST: usize = 1024;

    /// Adds the next group's set.
    pub fn push(&mut self, members: impl IntoIterator<Item = u64>) {
        self.members.extend(members);
        self.starts.push(self.members.len());
    }

    #[inline]
    pub fn get(&self, group: usize) -> &[u64] {
        &self.members[self.starts[group]..self.starts[group + 1]]
    }

    /// About what the file spends on them.
    pub fn estimate_bits(&self) -> f64 {
        let mut sample = Vec::new();
        let blocks = (0..self.blocks()).step_by(self.blocks().div_ceil(SAMPLED_BLOCKS).max(1));
        blocks.for_each(|block| self.tokens(block, &mut sample));
        let tokens = self.members.len() + self.starts.len();
        estimate_bits(&sample, &CONTEXTS, tokens as f64 / sample.len().max(1) as f64)
    }

    pub(super) fn put(&self, out: &mut Vec<u8>) {
        put_stream(out, &CONTEXTS, self.blocks(), &|block, tokens| self.tokens(block, tokens));
    }

    fn blocks(&self) -> usize {
        (self.starts.len() - 1).div_ceil(BLOCK_GROUPS)
    }

    fn tokens(&self, block: usize, out: &mut Vec<Token>) {
        let (mut size, mut first) = (0, 0);
        for group in (block * BLOCK_GROUPS..self.starts.len() - 1).take(BLOCK_GROUPS) {
            let members = self.get(group);
            out.push(Token::new(SIZE, set_context(size + 1), members.len() as i64));
            size = members.len();
            if let Some(&own) = members.first() {
                out.push(Token::new(FIRST, 0, own.wrapping_sub(first).cast_signed()));
                first = own;
            }
            out.extend(
                members
                    .windows(2)
                    .map(|two| Token::new(OTHER, 0, two[1].wrapping_sub(two[0]).cast_signed())),
            );
        }
    }
}

/// The sets in an open file.
pub struct StoredSets {
    groups: usize,
    /// The members of all sets cannot outnumber this.
    records: u64,
    /// The blocks that have been decoded, and their members. Threads that race decode one twice.
    counted: Mutex<(BTreeSet<usize>, u64)>,
    stream: Stream,
    blocks: Pieces<Sets>,
}

impl StoredSets {
    pub fn open(fields: &mut Fields, groups: usize, records: u64) -> Result<Self> {
        let blocks = groups.div_ceil(BLOCK_GROUPS);
        let stream = Stream::open(fields, &CONTEXTS, blocks as u64)?;
        Ok(Self { groups, records, counted: Mutex::default(), stream, blocks: Pieces::new(blocks) })
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.stream.verify(body)
    }

    #[inline]
    pub fn get(&self, body: Body, group: usize) -> Result<&[u64]> {
        let block = group / BLOCK_GROUPS;
        Ok(self.blocks.get(block, || self.decode(body, block))?.get(group % BLOCK_GROUPS))
    }

    fn decode(&self, body: Body, block: usize) -> Result<Sets> {
        let (mut tokens, mut sets) = (self.stream.block(body, block as u64)?, Sets::default());
        let (mut size, mut first) = (0, 0u64);
        for _ in (block * BLOCK_GROUPS..self.groups).take(BLOCK_GROUPS) {
            let stated = tokens.read(SIZE, set_context(size + 1)).cast_unsigned();
            let room = self.records - sets.members.len() as u64;
            ensure(stated <= room.min(Sets::LARGEST as u64), TOO_LARGE)?;
            size = stated as usize;
            if size > 0 {
                first = first.wrapping_add_signed(tokens.read(FIRST, 0));
            }
            sets.push((0..size).scan(first, |member, index| {
                *member =
                    member.wrapping_add_signed(if index > 0 { tokens.read(OTHER, 0) } else { 0 });
                Some(*member)
            }));
        }
        tokens.finish()?;
        self.count(block, &sets).map(|()| sets)
    }

    /// Members may take no bits, so nothing else bounds the memory and the time of many blocks.
    fn count(&self, block: usize, sets: &Sets) -> Result<()> {
        let (blocks, members) = &mut *self.counted.lock().unwrap_or_else(PoisonError::into_inner);
        if blocks.insert(block) {
            *members += sets.members.len() as u64;
        }
        ensure(*members <= self.records, TOO_LARGE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::{Container, Section};

    #[test]
    fn the_members_of_all_blocks_cannot_outnumber_the_records() {
        let (mut sets, mut section, groups) = (Sets::default(), Vec::new(), 2 * BLOCK_GROUPS);
        (0..groups).for_each(|_| sets.push([7]));
        sets.put(&mut section);
        let file = Container::holding(section);
        let is_sound = |records: usize| {
            let mut fields = file.fields(Section::Notes).unwrap();
            let stored = StoredSets::open(&mut fields, groups, records as u64).unwrap();
            [0, 0, 1].map(|block| stored.decode(file.body(), block).is_ok())
        };
        assert_eq!(is_sound(groups), [true; 3]);
        assert_eq!(is_sound(groups - 1), [true, true, false]);
    }
}
