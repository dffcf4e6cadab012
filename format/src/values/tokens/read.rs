//! Reads the numbers of a stream's blocks.

use std::ops::Range;

use super::ans::slots;
use super::bins::Bin;
use super::model::{MOST_LOG, TokenModel};
use crate::Result;
use crate::bits::{BitReader, WINDOW_BITS, window};
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::sequence::{Access, Sequence};

const BROKEN: &str = "a stream of values contradicts itself";

/// What a state stands for.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
struct Slot {
    /// The raw bits of the bin, and those of the next state.
    length: u8,
    state_bits: u8,
    /// The least next state.
    next: u16,
    /// The first number of the bin in narrow tables, and else the bin.
    first: i32,
}

pub(super) struct AnsTables {
    /// For each context, where the slots of its code start.
    starts: Vec<u32>,
    slots: Vec<Slot>,
    /// The first number of each bin, unless the tables are *narrow*: all of these fit a slot, and any
    /// token fits a window.
    firsts: Option<Vec<i64>>,
}

impl AnsTables {
    fn new(model: TokenModel, log: u8) -> Self {
        let fits = |bin: &Bin| {
            i32::try_from(bin.first).is_ok() && u32::from(bin.width + log) <= WINDOW_BITS
        };
        let is_narrow = model.bins.iter().all(fits);
        let slot = |(symbol, number): (u8, u16)| {
            let (bin, state_bits) = (model.bins[usize::from(symbol)], log - number.ilog2() as u8);
            Slot {
                length: bin.width + state_bits,
                state_bits,
                next: (number << state_bits) - (1 << log),
                first: if is_narrow { bin.first as i32 } else { symbol.into() },
            }
        };
        Self {
            starts: model.map.iter().map(|&code| u32::from(code) << log).collect(),
            slots: model.codes.iter().flat_map(|code| slots(code)).map(slot).collect(),
            firsts: (!is_narrow).then(|| model.bins.iter().map(|bin| bin.first).collect()),
        }
    }

    pub fn narrow(&self) -> Option<NarrowTables<'_>> {
        self.firsts.is_none().then(|| self.as_narrow())
    }

    #[inline(always)]
    fn as_narrow(&self) -> NarrowTables<'_> {
        NarrowTables { starts: &self.starts, slots: &self.slots }
    }

    #[inline(always)]
    pub fn read(&self, bytes: &[u8], context: usize, cursor: &mut Cursor) -> i64 {
        let Some(firsts) = &self.firsts else {
            return self.as_narrow().read(window(bytes, cursor.position), context, cursor);
        };
        let slot = self.as_narrow().slot(context, cursor);
        let mut bits = BitReader::new(bytes, cursor.position);
        let raw = bits.read((slot.length - slot.state_bits).into());
        cursor.pass(slot, bits.read(slot.state_bits.into()));
        firsts[slot.first as usize].wrapping_add(raw.cast_signed())
    }
}

/// A copy of this stays in registers while numbers are stored.
#[derive(Clone, Copy)]
pub(super) struct NarrowTables<'a> {
    starts: &'a [u32],
    slots: &'a [Slot],
}

impl<'a> NarrowTables<'a> {
    /// `window` holds the bits at the cursor.
    #[inline(always)]
    pub fn read(self, window: u64, context: usize, cursor: &mut Cursor) -> i64 {
        let slot = self.slot(context, cursor);
        let both = (window >> 1).wrapping_shr(!u32::from(slot.length));
        cursor.pass(slot, both & !u64::MAX.wrapping_shl(slot.state_bits.into()));
        i64::from(slot.first) + both.wrapping_shr(slot.state_bits.into()).cast_signed()
    }

    #[inline(always)]
    fn slot(self, context: usize, cursor: &Cursor) -> &'a Slot {
        &self.slots[(self.starts[context] + cursor.state) as usize]
    }
}

/// How far a block has been read.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub position: u64,
    state: u32,
    /// The bits of the last state. No token may follow, and then they are not the block's.
    surplus: u8,
}

impl Cursor {
    #[inline(always)]
    fn pass(&mut self, slot: &Slot, added: u64) {
        self.position += u64::from(slot.length);
        (self.state, self.surplus) = (u32::from(slot.next) + added as u32, slot.state_bits);
    }
}

pub struct Stream {
    log: u8,
    pub(super) models: Vec<AnsTables>,
    data: Range<usize>,
    /// A stream that needs no bits has none.
    offsets: Option<Sequence>,
}

impl Stream {
    /// Opens a stream of `blocks` blocks, whose models have these numbers of `contexts`.
    pub fn open(fields: &mut Fields, contexts: &[usize], blocks: u64) -> Result<Self> {
        let log = fields.byte()?;
        ensure(log <= MOST_LOG, BROKEN)?;
        let tables = |&contexts| Ok(AnsTables::new(TokenModel::read(fields, contexts, log)?, log));
        let models = contexts.iter().map(tables).collect::<Result<_>>()?;
        let data = fields.skip_blob()?;
        let offsets =
            (!data.is_empty()).then(|| Sequence::open(fields, Access::ByIndex)).transpose()?;
        ensure(offsets.as_ref().is_none_or(|offsets| offsets.count() == blocks + 1), BROKEN)?;
        Ok(Self { log, models, data, offsets })
    }

    pub fn has_bits(&self) -> bool {
        self.offsets.is_some()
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
        Ok(self.reader(body.bits(place.clone())?.bytes(), place))
    }

    /// For the block at these `bits`.
    #[inline(always)]
    pub(super) fn reader<'a>(&'a self, bytes: &'a [u8], bits: Range<u64>) -> TokenReader<'a> {
        TokenReader {
            models: &self.models,
            bytes,
            cursor: self.cursor(bytes, bits.start),
            end: bits.end,
        }
    }

    /// Lists where each block of `spans` lies, as bits of the bytes returned.
    #[inline]
    pub(super) fn offsets<'a>(
        &self,
        body: Body<'a>,
        spans: &[Range<u64>],
        out: &mut Vec<Range<u64>>,
    ) -> Result<&'a [u8]> {
        out.clear();
        let Some(offsets) = &self.offsets else {
            out.extend(spans.iter().cloned().flatten().map(|_| 0..0));
            return Ok(&[]);
        };
        let (origin, size) = (self.data.start as u64 * 8, self.data.len() as u64 * 8);
        let mut bytes: &[u8] = &[];
        for span in spans {
            let (first, mut last) = (out.len(), None);
            offsets.for_each(body, span.start..span.end + 1, |offset| {
                ensure(offset <= size && last <= Some(offset), BROKEN)?;
                out.extend(last.replace(offset).map(|start| origin + start..origin + offset));
                Ok(())
            })?;
            bytes = body.bits(out[first].start..out[out.len() - 1].end)?.bytes();
        }
        Ok(bytes)
    }

    /// At the first token of the block that starts at bit `start`.
    #[inline(always)]
    pub(super) fn cursor(&self, bytes: &[u8], start: u64) -> Cursor {
        let state = (window(bytes, start) >> 1 >> (63 - self.log)) as u32;
        Cursor { position: start + u64::from(self.log), state, surplus: self.log }
    }
}

/// Reads one block without failing: [`Self::finish`] tells whether all was sound.
pub struct TokenReader<'a> {
    models: &'a [AnsTables],
    bytes: &'a [u8],
    pub(super) cursor: Cursor,
    end: u64,
}

impl TokenReader<'_> {
    #[inline(always)]
    pub fn read(&mut self, model: usize, context: usize) -> i64 {
        self.models[model].read(self.bytes, context, &mut self.cursor)
    }

    /// Turns to another block, which ends at bit `end`.
    #[inline(always)]
    pub(super) fn restart(&mut self, cursor: Cursor, end: u64) {
        (self.cursor, self.end) = (cursor, end);
    }

    #[inline]
    pub fn finish(&self) -> Result<()> {
        let Cursor { position, surplus, .. } = self.cursor;
        ensure(position <= self.end + u64::from(surplus), "a block runs past its end")
    }
}
