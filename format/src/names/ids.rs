//! A sparse set of 64-bit ids: gaps and runs under a static model, in blocks.

use std::ops::Range;

use rayon::prelude::*;

use super::table::OUT_OF_ORDER;
use crate::bits::{BitWriter, bit_length};
use crate::container::{Body, Container, Fields, put_blob};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::model::{Bucket, Histogram, HuffmanModel, ModelDecoder, ModelEncoder, Shape};
use crate::sequence::{Access, Sequence, put_sequence};
use crate::{Error, Result};

const BLOCK_IDS: usize = 512;
const MOST_CODES: usize = 24;
/// Symbols from here up are runs of consecutive ids; those below are gaps.
const RUN: u8 = 128;
/// Raw bits can be up to 62 here, so they are read apart from the word.
static SHAPE: Shape = Shape { contexts: 4 * 256, stride: 256, alphabet: &[Bucket::new(0, 0); 256] };

/// The symbol of `number` and its count of raw bits: each power of two is cut into two buckets.
fn bucket_of(number: u64) -> (u8, u32) {
    let raw_bits = bit_length(number | 3) - 2;
    ((2 * u64::from(raw_bits) + (number >> raw_bits)) as u8, raw_bits)
}

/// The size of the recent gaps, and how the last token stood to it.
struct Trend {
    /// A running mean of the gap symbols, times 32.
    mean: u32,
    last: usize,
}

impl Trend {
    /// Starts from the mean gap of a block with `count` ids over `span`.
    fn new(span: &Range<u64>, count: usize) -> Self {
        let symbol = bucket_of((span.end - span.start) / count as u64 / 2).0;
        Self { mean: 32 * u32::from(symbol), last: 0 }
    }

    fn context(&self) -> usize {
        self.last * 256 + self.mean as usize / 16
    }

    fn note(&mut self, symbol: u8) {
        let size = if symbol < RUN { 32 * u32::from(symbol) } else { 0 };
        self.last = if symbol >= RUN { 3 } else { 1 + usize::from(size + 96 < self.mean) };
        self.mean = (15 * self.mean + size) / 16;
    }
}

/// Calls `token` with the context, symbol, raw bits and their count for each token of a block.
fn tokenize(ids: &[u64], span: Range<u64>, mut token: impl FnMut(usize, u8, u64, u32)) {
    let mut trend = Trend::new(&span, ids.len());
    let mut done = 1;
    while done < ids.len() {
        let run = ids[done - 1..].windows(2).take_while(|pair| pair[1] - pair[0] == 1).count();
        let (kind, number) =
            if run > 0 { (RUN, run as u64 - 1) } else { (0, ids[done] - ids[done - 1] - 2) };
        let (symbol, raw_bits) = bucket_of(number);
        token(trend.context(), kind + symbol, number & ((1 << raw_bits) - 1), raw_bits);
        trend.note(kind + symbol);
        done += run.max(1);
    }
}

pub fn put_ids(out: &mut Vec<u8>, ids: &[u64]) {
    let firsts: Vec<u64> = ids.iter().step_by(BLOCK_IDS).chain(ids.last()).copied().collect();
    let blocks = || ids.chunks(BLOCK_IDS).zip(firsts.windows(2).map(|ends| ends[0]..ends[1]));
    let mut histogram = Histogram::new(&SHAPE);
    blocks().for_each(|(ids, span)| {
        tokenize(ids, span, |context, symbol, _, _| histogram.add(context, symbol))
    });
    let model = HuffmanModel::fit(&SHAPE, &histogram, MOST_CODES);
    let encoder = ModelEncoder::new(&SHAPE, &model);
    let (mut bits, mut offsets) = (BitWriter::default(), vec![0]);
    for (ids, span) in blocks() {
        tokenize(ids, span, |context, symbol, raw, raw_bits| {
            encoder.write(&mut bits, context, symbol, 0);
            bits.write(raw, raw_bits);
        });
        offsets.push(bits.position());
    }
    put_blob(out, &model.to_bytes(&SHAPE));
    put_sequence(out, &firsts, Access::ByValue);
    put_sequence(out, &offsets, Access::ByIndex);
    out.extend(bits.finish());
}

pub struct Ids {
    count: usize,
    model: ModelDecoder,
    /// Each block's first id, then the last id of all.
    firsts: Sequence,
    offsets: Sequence,
    data: Range<usize>,
    blocks: Pieces<Box<[u64]>>,
}

impl Ids {
    pub fn open(mut fields: Fields, count: u32) -> Result<Self> {
        let model = ModelDecoder::new(&SHAPE, HuffmanModel::from_bytes(&SHAPE, fields.blob()?)?);
        let firsts = Sequence::open(&mut fields, Access::ByValue)?;
        let offsets = Sequence::open(&mut fields, Access::ByIndex)?;
        let (count, blocks) = (count as usize, (count as usize).div_ceil(BLOCK_IDS));
        let counts = [blocks + usize::from(count > 0), blocks + 1].map(|count| count as u64);
        ensure([firsts.count(), offsets.count()] == counts, "ids are miscounted")?;
        Ok(Self { count, model, firsts, offsets, data: fields.rest(), blocks: Pieces::new(blocks) })
    }

    #[inline(always)]
    pub fn get(&self, file: &Container, vertex: u32) -> Result<u64> {
        Ok(self.block(|| file.body(), vertex as usize / BLOCK_IDS)?[vertex as usize % BLOCK_IDS])
    }

    pub fn find(&self, body: Body, id: u64) -> Result<Option<u32>> {
        let Some(bound) = self.firsts.last_at_most(body, id)? else { return Ok(None) };
        // The last id of all starts no block.
        let block = (bound as usize).min((self.count - 1) / BLOCK_IDS);
        let found = self.block(|| body, block)?.binary_search(&id).ok();
        Ok(found.map(|index| (block * BLOCK_IDS + index) as u32))
    }

    pub fn all(&self, body: Body) -> Result<Vec<u64>> {
        self.firsts.verify(body, Access::ByValue)?;
        let mut ids = vec![0; self.count];
        ids.par_chunks_mut(BLOCK_IDS)
            .enumerate()
            .try_for_each(|(block, ids)| self.decode(body, block, ids))?;
        ensure(ids.is_sorted_by(|a, b| a < b), OUT_OF_ORDER)?;
        Ok(ids)
    }

    #[inline(always)]
    fn block<'a>(&self, body: impl FnOnce() -> Body<'a>, block: usize) -> Result<&[u64]> {
        let decode = || {
            let mut ids = vec![0; BLOCK_IDS.min(self.count - block * BLOCK_IDS)];
            self.decode(body(), block, &mut ids).map(|()| ids.into())
        };
        self.blocks.get(block, decode).map(AsRef::as_ref)
    }

    fn decode(&self, body: Body, block: usize, ids: &mut [u64]) -> Result<()> {
        let span = self.firsts.piece(body, block as u64)?;
        let place = self.offsets.bits_of(body, block as u64, &self.data)?;
        let mut bits = body.bits(place.clone())?;
        let (mut trend, mut done) = (Trend::new(&span, ids.len()), 1);
        ids[0] = span.start;
        while done < ids.len() {
            let (symbol, _) = self.model.read(&mut bits, trend.context());
            trend.note(symbol);
            let bucket = u32::from(symbol % RUN);
            let raw_bits = (bucket / 2).saturating_sub(1);
            let number = u64::from(bucket - 2 * raw_bits) << raw_bits | bits.read(raw_bits);
            let (skipped, more) =
                if symbol < RUN { (number.saturating_add(1), 0) } else { (0, number) };
            ensure(more < (ids.len() - done) as u64, "a run of ids is too long")?;
            for _ in 0..=more {
                let id = ids[done - 1]
                    .saturating_add(skipped)
                    .checked_add(1)
                    .filter(|&id| id <= span.end);
                ids[done] = id.ok_or(Error::Damaged(OUT_OF_ORDER))?;
                done += 1;
            }
        }
        ensure(bits.position() <= place.end, "a block runs past its end")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::Section;

    #[test]
    fn no_ids_have_no_firsts() {
        let find_among_none = |firsts: &[u64]| {
            let (mut section, model) =
                (Vec::new(), HuffmanModel::fit(&SHAPE, &Histogram::new(&SHAPE), 1));
            put_blob(&mut section, &model.to_bytes(&SHAPE));
            put_sequence(&mut section, firsts, Access::ByValue);
            put_sequence(&mut section, &[0], Access::ByIndex);
            let file = Container::holding(section);
            Ids::open(file.fields(Section::Notes).unwrap(), 0)?.find(file.body(), 7)
        };
        assert!(matches!(find_among_none(&[]), Ok(None)));
        assert!(matches!(find_among_none(&[7]), Err(Error::Damaged(_))));
    }
}
