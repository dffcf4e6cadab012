//! Sorted text names, in blocks. Each name keeps a start of the one before. The rest is spelled
//! out or copied under a model that is fitted to the whole side, or else deflated.

mod ans;
mod context;
mod deflated;
mod edits;
mod lexicon;
mod read;
mod storage;
mod symbols;
#[cfg(test)]
mod tests;
mod trees;
mod weights;
mod write;

use std::ops::Range;

use rayon::prelude::*;

use self::edits::{Edits, shared_prefixes};
use self::read::Modelled;
use super::table::OUT_OF_ORDER;
use super::{DEFLATED_TEXT, MODELLED_TEXT, TextNames};
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::sequence::{Access, Sequence, bounds, put_sequence};
use crate::{Error, Result};

/// The bytes of names, with one more for each name, that a byte of a modelled block may stand for.
const MOST_EXPANSION: usize = 1 << 12;
/// When a block has this many anchors, they are all forgotten. That bounds the memory of long names.
const MOST_ANCHORS: usize = 1 << 16;
const BROKEN: &str = "a block of names is broken";

/// Appends the kind that is smaller, and its fields. Each name must be well below 4 GiB.
pub fn put_texts(out: &mut Vec<u8>, names: &TextNames) {
    let edits = Edits { names, kept: &shared_prefixes(names) };
    let modelled = write::fields(edits);
    let (kind, fields) = match deflated::fields_within(edits, modelled.len()) {
        Some(deflated) => (DEFLATED_TEXT, deflated),
        None => (MODELLED_TEXT, modelled),
    };
    out.push(kind);
    out.extend(fields);
}

/// Appends the fields that both kinds end with, given how many names each stream holds.
fn put_blocks(
    out: &mut Vec<u8>,
    counts: impl ExactSizeIterator<Item = usize>,
    streams: Vec<Vec<u8>>,
) {
    put_sequence(out, &bounds(counts), Access::ByValue);
    put_sequence(out, &bounds(streams.iter().map(Vec::len)), Access::ByIndex);
    streams.into_iter().for_each(|stream| out.extend(stream));
}

pub struct Texts {
    /// `None` if the blocks are deflated.
    modelled: Option<Box<Modelled>>,
    count: u32,
    /// Each block's first vertex.
    firsts: Sequence,
    offsets: Sequence,
    data: Range<usize>,
    blocks: Pieces<DecodedNames>,
    openings: Pieces<Opening>,
}

struct DecodedNames {
    first_vertex: u32,
    names: TextNames,
}

/// The start of a block's first name: all that a search needs of most blocks that it passes.
struct Opening {
    bytes: Box<[u8]>,
    is_whole: bool,
}

impl Texts {
    pub fn open(kind: u8, mut fields: Fields, count: u32) -> Result<Self> {
        let modelled = (kind == MODELLED_TEXT).then(|| Modelled::open(&mut fields)).transpose()?;
        let firsts = Sequence::open_bounds(&mut fields, Access::ByValue, count.into())?;
        let offsets = Sequence::open(&mut fields, Access::ByIndex)?;
        ensure(offsets.count() == firsts.count(), BROKEN)?;
        Ok(Self {
            modelled: modelled.map(Box::new),
            count,
            blocks: Pieces::new(firsts.count() as usize),
            openings: Pieces::new(firsts.count() as usize),
            firsts,
            offsets,
            data: fields.rest(),
        })
    }

    pub fn get(&self, body: Body, vertex: u32) -> Result<&str> {
        self.place_of(body, vertex).map(|(names, index)| names.get(index))
    }

    /// Visits the names of `vertices` in turn.
    pub fn for_each(
        &self,
        body: Body,
        mut vertices: Range<u32>,
        mut visit: impl FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        while !vertices.is_empty() {
            let (names, first) = self.place_of(body, vertices.start)?;
            (first..names.count())
                .zip(&mut vertices)
                .try_for_each(|(index, _)| visit(names.get(index)))?;
        }
        Ok(())
    }

    /// The names of the block that holds `vertex`, and its index among them.
    #[inline(always)]
    fn place_of(&self, body: Body, vertex: u32) -> Result<(&TextNames, u32)> {
        let block = self.firsts.last_at_most(body, vertex.into())?.ok_or(Error::Damaged(BROKEN))?;
        let DecodedNames { first_vertex, names } = self.block(body, block)?;
        let index = vertex.wrapping_sub(*first_vertex);
        ensure(index < names.count(), BROKEN).map(|()| (names, index))
    }

    /// A binary search over the blocks' first names, then in one block.
    pub fn find(&self, body: Body, name: &str) -> Result<Option<u32>> {
        let mut blocks = 0..self.block_count();
        while blocks.end - blocks.start > 1 {
            let middle = blocks.start.midpoint(blocks.end);
            match self.starts_after(body, middle, name)? {
                true => blocks.end = middle,
                false => blocks.start = middle,
            }
        }
        let Some(block) = blocks.next() else { return Ok(None) };
        let DecodedNames { first_vertex, names } = self.block(body, block)?;
        Ok(names.search(name).ok().map(|index| first_vertex + index))
    }

    pub fn all(&self, body: Body) -> Result<TextNames> {
        self.firsts.verify(body, Access::ByValue)?;
        // Otherwise each thread would read the model for itself.
        if let Some(modelled) = &self.modelled {
            modelled.tables(body)?;
        }
        let ascending = |block| {
            let names = self.decode(body, block)?.names;
            ensure(names.iter().is_sorted_by(|a, b| a < b), OUT_OF_ORDER).map(|()| names)
        };
        let blocks: Vec<_> =
            (0..self.block_count()).into_par_iter().map(ascending).collect::<Result<_>>()?;
        ensure(blocks.is_sorted_by(|a, b| a.get(a.count() - 1) < b.get(0)), OUT_OF_ORDER)?;
        Ok(TextNames::joined(blocks))
    }

    fn block_count(&self) -> u64 {
        self.firsts.count() - 1
    }

    /// Whether the first name of `block` is above `name`.
    #[inline(always)]
    fn starts_after(&self, body: Body, block: u64, name: &str) -> Result<bool> {
        let opening = self.openings.get(block as usize, || self.opening(body, block))?;
        if opening.is_whole || !name.as_bytes().starts_with(&opening.bytes) {
            return Ok(*opening.bytes > *name.as_bytes());
        }
        Ok(self.block(body, block)?.names.get(0) > name)
    }

    fn opening(&self, body: Body, block: u64) -> Result<Opening> {
        let Some(modelled) = &self.modelled else {
            let bytes = self.block(body, block)?.names.bytes(0).into();
            return Ok(Opening { bytes, is_whole: true });
        };
        Ok(modelled.tables(body)?.opening(self.offsets.bytes_of(body, block, &self.data)?))
    }

    #[inline(always)]
    fn block(&self, body: Body, block: u64) -> Result<&DecodedNames> {
        self.blocks.get(block as usize, || self.decode(body, block))
    }

    fn decode(&self, body: Body, block: u64) -> Result<DecodedNames> {
        let vertices = self.firsts.piece(body, block)?;
        ensure(!vertices.is_empty() && vertices.end <= self.count.into(), BROKEN)?;
        let (first_vertex, count) = (vertices.start as u32, (vertices.end - vertices.start) as u32);
        let bytes = self.offsets.bytes_of(body, block, &self.data)?;
        let names = match &self.modelled {
            Some(modelled) => modelled.tables(body)?.names(bytes, count as usize),
            None => deflated::inflate(bytes).filter(|names| names.count() == count),
        };
        Ok(DecodedNames { first_vertex, names: names.ok_or(Error::Damaged(BROKEN))? })
    }
}
