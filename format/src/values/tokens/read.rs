//! Reads the numbers of a stream's blocks.

use std::ops::Range;

use super::ans::slots;
use super::model::{MOST_LOG, TokenModel};
use crate::Result;
use crate::bits::{BitReader, WINDOW_BITS};
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::sequence::{Access, Sequence};

const BROKEN: &str = "a stream of values contradicts itself";

/// What a state stands for.
#[derive(Clone, Copy)]
#[repr(C, align(4))]
struct Slot {
    /// The raw bits of the bin, and those of the next state.
    length: u8,
    symbol: u8,
    /// The least next state, above four bits that say how many bits are added to it.
    next: u16,
}

struct Tables {
    /// For each context, where the slots of its code start.
    starts: Vec<u32>,
    slots: Vec<Slot>,
    /// The first number of each bin.
    firsts: Box<[i64; 256]>,
}

impl Tables {
    fn new(model: TokenModel, log: u8) -> Self {
        let slot = |(symbol, number): (u8, u16)| {
            let bits = log - number.ilog2() as u8;
            let next = ((number << bits) - (1 << log)) << 4 | u16::from(bits);
            Slot { length: model.bins[usize::from(symbol)].width + bits, symbol, next }
        };
        Self {
            starts: model.map.iter().map(|&code| u32::from(code) << log).collect(),
            slots: model.codes.iter().flat_map(|code| slots(code)).map(slot).collect(),
            firsts: Box::new(std::array::from_fn(|bin| {
                model.bins.get(bin).map_or(0, |bin| bin.first)
            })),
        }
    }
}

pub struct Stream {
    log: u8,
    models: Vec<Tables>,
    data: Range<usize>,
    /// A stream that needs no bits has none.
    offsets: Option<Sequence>,
}

impl Stream {
    /// Opens a stream of `blocks` blocks, whose models have these numbers of `contexts`.
    pub fn open(fields: &mut Fields, contexts: &[usize], blocks: u64) -> Result<Self> {
        let log = fields.byte()?;
        ensure(log <= MOST_LOG, BROKEN)?;
        let tables = |&contexts| Ok(Tables::new(TokenModel::read(fields, contexts, log)?, log));
        let models = contexts.iter().map(tables).collect::<Result<_>>()?;
        let data = fields.skip_blob()?;
        let offsets =
            (!data.is_empty()).then(|| Sequence::open(fields, Access::ByIndex)).transpose()?;
        ensure(offsets.as_ref().is_none_or(|offsets| offsets.count() == blocks + 1), BROKEN)?;
        Ok(Self { log, models, data, offsets })
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.offsets.as_ref().map_or(Ok(()), |offsets| offsets.verify(body, Access::ByIndex))
    }

    #[inline]
    pub fn block<'a>(&'a self, body: Body<'a>, block: u64) -> Result<TokenReader<'a>> {
        let place = self
            .offsets
            .as_ref()
            .map_or(Ok(0..0), |offsets| offsets.bits_of(body, block, &self.data))?;
        let mut bits = body.bits(place.clone())?;
        let state = bits.read(self.log.into()) as u32;
        Ok(TokenReader { models: &self.models, bits, state, surplus: self.log, end: place.end })
    }
}

/// Reads one block without failing: [`Self::finish`] tells whether all was sound.
pub struct TokenReader<'a> {
    models: &'a [Tables],
    bits: BitReader<'a>,
    state: u32,
    /// The bits of the last state. No token may follow, and then they are not the block's.
    surplus: u8,
    end: u64,
}

impl TokenReader<'_> {
    #[inline(always)]
    pub fn read(&mut self, model: usize, context: usize) -> i64 {
        let tables = &self.models[model];
        let slot = tables.slots[(tables.starts[context] + self.state) as usize];
        let (length, state_bits) = (u32::from(slot.length), u32::from(slot.next % 16));
        let (raw, added) = if length <= WINDOW_BITS {
            let both = self.bits.peek() >> 1 >> (63 - length);
            self.bits.skip(length);
            (both >> state_bits, both & ((1 << state_bits) - 1))
        } else {
            std::hint::cold_path();
            (self.bits.read(length - state_bits), self.bits.read(state_bits))
        };
        (self.state, self.surplus) = (u32::from(slot.next / 16) + added as u32, state_bits as u8);
        tables.firsts[usize::from(slot.symbol)].wrapping_add(raw.cast_signed())
    }

    #[inline]
    pub fn finish(self) -> Result<()> {
        ensure(
            self.bits.position() <= self.end + u64::from(self.surplus),
            "a block runs past its end",
        )
    }
}
