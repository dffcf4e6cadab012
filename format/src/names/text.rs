//! Sorted text names: each is told against the one before, and blocks of them are deflated.

use std::ops::Range;

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_to_vec;
use rayon::prelude::*;

use super::{OUT_OF_ORDER, TextNames};
use crate::container::{Body, Fields, put_varint, take_varint};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::sequence::{Access, Sequence, bounds, put_sequence};
use crate::{Error, Result};

/// A block ends at this many bytes before deflating: the reach of deflate's matches.
const BLOCK_BYTES: usize = 1 << 15;
/// The longest prefix a name may take from the one before, which bounds a block's expansion.
const MOST_SHARED: usize = 255;
const DEFLATE_LEVEL: u8 = 7;
/// Ends a name. UTF-8 never uses this byte.
const END: u8 = 0xFF;
const BROKEN: &str = "a block of names is broken";

pub fn put_texts(out: &mut Vec<u8>, names: &TextNames) {
    let (mut blocks, mut firsts) = (Vec::<Vec<u8>>::new(), Vec::new());
    let mut previous: &[u8] = &[];
    for (index, name) in names.iter().map(str::as_bytes).enumerate() {
        if blocks.last().is_none_or(|block| block.len() >= BLOCK_BYTES) {
            blocks.push(Vec::new());
            firsts.push(index as u64);
            previous = &[];
        }
        let block = blocks.last_mut().expect("a block was just started");
        let shared =
            name.iter().zip(previous).take(MOST_SHARED).take_while(|(a, b)| a == b).count();
        // What is cut from the end repeats more often than what is kept from the start.
        put_varint(block, (previous.len() - shared) as u64);
        block.extend_from_slice(&name[shared..]);
        block.push(END);
        previous = name;
    }
    firsts.push(names.count().into());
    blocks.par_iter_mut().for_each(|block| *block = compress_to_vec(block, DEFLATE_LEVEL));
    put_sequence(out, &firsts, Access::ByValue);
    put_sequence(out, &bounds(blocks.iter().map(Vec::len)), Access::ByIndex);
    blocks.into_iter().for_each(|block| out.extend(block));
}

pub struct Texts {
    /// Each block's first vertex.
    firsts: Sequence,
    offsets: Sequence,
    data: Range<usize>,
    blocks: Pieces<TextNames>,
}

impl Texts {
    pub fn open(mut fields: Fields, count: u32) -> Result<Self> {
        let firsts = Sequence::open_bounds(&mut fields, Access::ByValue, count.into())?;
        let offsets = Sequence::open(&mut fields, Access::ByIndex)?;
        ensure(offsets.count() == firsts.count(), BROKEN)?;
        Ok(Self {
            blocks: Pieces::new(firsts.count() as usize),
            firsts,
            offsets,
            data: fields.rest(),
        })
    }

    pub fn get(&self, body: Body, vertex: u32) -> Result<&str> {
        let (block, vertices) = self.firsts.piece_with(body, vertex.into())?;
        Ok(self.block(body, block)?.get(vertex - vertices.start as u32))
    }

    /// A binary search over the blocks, then in one of them.
    pub fn find(&self, body: Body, name: &str) -> Result<Option<u32>> {
        let mut blocks = 0..self.firsts.count() - 1;
        while !blocks.is_empty() {
            let middle = blocks.start.midpoint(blocks.end);
            let names = self.block(body, middle)?;
            match names.search(name) {
                Ok(index) => {
                    let vertex = self.firsts.get(body, middle)? + u64::from(index);
                    ensure(vertex < self.firsts.last(body)?, BROKEN)?;
                    return Ok(Some(vertex as u32));
                }
                Err(0) => blocks.end = middle,
                Err(index) if index == names.count() => blocks.start = middle + 1,
                Err(_) => break,
            }
        }
        Ok(None)
    }

    pub fn all(&self, body: Body) -> Result<TextNames> {
        self.firsts.verify(body, Access::ByValue)?;
        let blocks: Vec<TextNames> = (0..self.firsts.count() - 1)
            .into_par_iter()
            .map(|block| self.decode(body, block))
            .collect::<Result<_>>()?;
        let names: TextNames = blocks.iter().flat_map(TextNames::iter).collect();
        ensure(names.iter().is_sorted_by(|a, b| a < b), OUT_OF_ORDER)?;
        Ok(names)
    }

    fn block(&self, body: Body, block: u64) -> Result<&TextNames> {
        self.blocks.get(block as usize, || self.decode(body, block))
    }

    fn decode(&self, body: Body, block: u64) -> Result<TextNames> {
        let vertices = self.firsts.piece(body, block)?;
        let deflated = self.offsets.bytes_of(body, block, &self.data)?;
        let names = decompress_to_vec(deflated).ok().and_then(|bytes| expand(&bytes));
        let is_whole = |names: &TextNames| {
            !vertices.is_empty() && u64::from(names.count()) == vertices.end - vertices.start
        };
        names.filter(is_whole).ok_or(Error::Damaged(BROKEN))
    }
}

fn expand(mut bytes: &[u8]) -> Option<TextNames> {
    let (mut names, mut name) = (TextNames::default(), Vec::new());
    while !bytes.is_empty() {
        let cut = usize::try_from(take_varint(&mut bytes)?).ok()?;
        name.truncate(name.len().checked_sub(cut).filter(|&shared| shared <= MOST_SHARED)?);
        let end = bytes.iter().position(|&byte| byte == END)?;
        name.extend_from_slice(&bytes[..end]);
        names.push(str::from_utf8(&name).ok()?);
        bytes = &bytes[end + 1..];
    }
    Some(names)
}
