//! A compressed bit string that counts and finds its ones, decoding one chunk at a time.

use std::ops::Range;

use rayon::prelude::*;

use super::bit_model::{BitModel, CONTEXTS, Past, Tally};
use crate::Result;
use crate::arithmetic::{BitCoder, BitDecoder, BitEncoder};
use crate::container::{Body, Fields, put_blob};
use crate::error::ensure;
use crate::lazy::Pieces;
use crate::sequence::{Access, Sequence, bounds, put_sequence, select_in_word};

const CHUNK_WORDS: usize = 64;
const CHUNK_BITS: usize = 64 * CHUNK_WORDS;
/// About what a chunk's index entries and its last byte cost.
const CHUNK_OVERHEAD_BITS: f64 = 26.0;
pub const BROKEN: &str = "an order contradicts itself";

fn bit_of(words: &[u64], index: usize) -> bool {
    words[index / 64] << (index % 64) >> 63 == 1
}

fn ones_in(words: &[u64]) -> u32 {
    words.iter().map(|word| word.count_ones()).sum()
}

/// The string uncompressed, first bit highest.
#[derive(Default)]
pub struct PlainBits {
    words: Vec<u64>,
    length: usize,
}

impl PlainBits {
    #[inline]
    pub fn push(&mut self, bit: bool) {
        self.words.resize(self.length / 64 + 1, 0);
        self.words[self.length / 64] |= u64::from(bit) << (63 - self.length % 64);
        self.length += 1;
    }

    #[inline]
    pub fn get(&self, index: usize) -> bool {
        bit_of(&self.words, index)
    }

    /// Calls `visit` with the context and value of each bit of `chunk`.
    fn walk(&self, chunk: usize, mut visit: impl FnMut(usize, bool)) {
        let length = CHUNK_BITS.min(self.length - chunk * CHUNK_BITS);
        let words = &self.words[chunk * CHUNK_WORDS..][..length.div_ceil(64)];
        let mut past = Past::new(ones_in(words), length as u32);
        for bit in (0..length).map(|index| bit_of(words, index)) {
            visit(past.context(), bit);
            past.note(bit);
        }
    }

    /// The model of the whole string, and the tallies of `parts` equal parts of it.
    fn fit(&self, parts: usize) -> (BitModel, Vec<Tally>) {
        let part_bits = self.length / parts.max(1);
        let tally_part = |part: usize| {
            let (mut tally, bits) = ([[0; 2]; CONTEXTS], part * part_bits..(part + 1) * part_bits);
            for chunk in bits.start / CHUNK_BITS..bits.end.div_ceil(CHUNK_BITS) {
                let mut index = chunk * CHUNK_BITS;
                self.walk(chunk, |context, bit| {
                    tally[context][usize::from(bit)] += u64::from(bits.contains(&index));
                    index += 1;
                });
            }
            tally
        };
        let tallies: Vec<Tally> = (0..parts).into_par_iter().map(tally_part).collect();
        let sum = |context: usize| {
            [0, 1].map(|bit| tallies.iter().map(|tally| tally[context][bit]).sum())
        };
        (BitModel::fit(&std::array::from_fn(sum)), tallies)
    }

    /// About what each of `parts` equal parts of the string costs.
    pub fn estimate(&self, parts: usize) -> Vec<f64> {
        let (model, tallies) = self.fit(parts);
        let overhead = CHUNK_OVERHEAD_BITS * self.length as f64 / (CHUNK_BITS * parts) as f64;
        tallies.iter().map(|tally| model.bits(tally) + overhead).collect()
    }

    pub fn put(&self, out: &mut Vec<u8>) {
        let (mut model, _) = self.fit(1);
        let probabilities = model.probabilities();
        let encode = |chunk| {
            let mut encoder = BitEncoder::default();
            self.walk(chunk, |context, bit| _ = encoder.code(probabilities[context].into(), bit));
            encoder.finish()
        };
        let chunks: Vec<Vec<u8>> =
            (0..self.length.div_ceil(CHUNK_BITS)).into_par_iter().map(encode).collect();
        let mut encoder = BitEncoder::default();
        model.code(&mut encoder);
        put_blob(out, &encoder.finish());
        let ones = self.words.chunks(CHUNK_WORDS).map(|words| ones_in(words) as usize);
        put_sequence(out, &bounds(ones), Access::ByIndex);
        put_sequence(out, &bounds(chunks.iter().map(Vec::len)), Access::ByIndex);
        chunks.into_iter().for_each(|chunk| out.extend(chunk));
    }
}

struct Chunk {
    words: [u64; CHUNK_WORDS],
    ones_before: u64,
    /// Counted from the start of the chunk.
    ones_before_word: [u16; CHUNK_WORDS],
}

/// The string in an open file.
pub struct BitString {
    length: u64,
    probabilities: Box<[u16; CONTEXTS]>,
    /// The ones before each chunk.
    ones: Sequence,
    offsets: Sequence,
    data: Range<usize>,
    chunks: Pieces<Box<Chunk>>,
}

impl BitString {
    pub fn open(mut fields: Fields, length: u64) -> Result<Self> {
        let mut model = BitModel::even();
        model.code(&mut BitDecoder::new(fields.blob()?));
        let ones = Sequence::open(&mut fields, Access::ByIndex)?;
        let offsets = Sequence::open(&mut fields, Access::ByIndex)?;
        let chunks = length.div_ceil(CHUNK_BITS as u64);
        ensure(ones.count() == chunks + 1 && offsets.count() == chunks + 1, BROKEN)?;
        let (probabilities, chunks) = (model.probabilities(), Pieces::new(chunks as usize));
        Ok(Self { length, probabilities, ones, offsets, data: fields.rest(), chunks })
    }

    pub fn decode_all(&self, body: Body) -> Result<PlainBits> {
        self.ones.verify(body, Access::ByIndex)?;
        let mut words = vec![0; (self.ones.count() as usize - 1) * CHUNK_WORDS];
        let decode = |(index, words): (usize, &mut [u64])| {
            self.decode(body, index as u64).map(|chunk| words.copy_from_slice(&chunk.words))
        };
        words.par_chunks_mut(CHUNK_WORDS).enumerate().try_for_each(decode)?;
        Ok(PlainBits { words, length: self.length as usize })
    }

    pub fn get(&self, body: Body, index: u64) -> Result<bool> {
        Ok(bit_of(&self.chunk(body, index / CHUNK_BITS as u64)?.words, index as usize % CHUNK_BITS))
    }

    /// The number of ones before bit `index`.
    pub fn rank(&self, body: Body, index: u64) -> Result<u64> {
        let (chunk, offset) = (index / CHUNK_BITS as u64, index as usize % CHUNK_BITS);
        if offset == 0 {
            return self.ones.get(body, chunk);
        }
        let Chunk { words, ones_before, ones_before_word } = self.chunk(body, chunk)?;
        let in_word = words[offset / 64] & !(u64::MAX >> (offset % 64));
        Ok(ones_before + u64::from(ones_before_word[offset / 64]) + u64::from(in_word.count_ones()))
    }

    /// The index of the `bit` that has `rank` others before it, known to lie `within` a range.
    pub fn select(&self, body: Body, bit: bool, rank: u64, within: Range<u64>) -> Result<u64> {
        let count = |ones: u64, index: u64| if bit { ones } else { index.wrapping_sub(ones) };
        let chunks = within.start / CHUNK_BITS as u64..within.end.div_ceil(CHUNK_BITS as u64);
        let (index, _) = last_reaching(chunks, rank, |chunk| {
            Ok(count(self.ones.get(body, chunk)?, chunk * CHUNK_BITS as u64))
        })?;
        let (chunk, start) = (self.chunk(body, index)?, index * CHUNK_BITS as u64);
        let before = |word: u64| {
            Ok(count(
                chunk.ones_before + u64::from(chunk.ones_before_word[word as usize]),
                start + 64 * word,
            ))
        };
        let (word, rank) = last_reaching(0..CHUNK_WORDS as u64, rank, before)?;
        let bits = if bit { chunk.words[word as usize] } else { !chunk.words[word as usize] };
        ensure(rank < bits.count_ones().into(), BROKEN)?;
        let index = start + 64 * word + u64::from(select_in_word(bits, rank as u32));
        ensure(within.contains(&index), BROKEN).map(|()| index)
    }

    fn chunk(&self, body: Body, index: u64) -> Result<&Chunk> {
        self.chunks
            .get(index as usize, || self.decode(body, index).map(Box::new))
            .map(AsRef::as_ref)
    }

    fn decode(&self, body: Body, index: u64) -> Result<Chunk> {
        let ones = self.ones.piece(body, index)?;
        let length = (self.length - index * CHUNK_BITS as u64).min(CHUNK_BITS as u64);
        ensure(ones.end - ones.start <= length && ones.end <= self.length, BROKEN)?;
        let mut decoder = BitDecoder::new(self.offsets.bytes_of(body, index, &self.data)?);
        let mut past = Past::new((ones.end - ones.start) as u32, length as u32);
        let mut words = [0u64; CHUNK_WORDS];
        let mut ones_left = (ones.end - ones.start) as usize;
        let (mut zeros_left, mut index) = (length as usize - ones_left, 0);
        let mut set = |index: usize| words[index / 64 % CHUNK_WORDS] |= 1 << (63 - index % 64);
        // Once either value has run out, the rest is known.
        while zeros_left > 0 && ones_left > 0 {
            while zeros_left > 0 && decoder.take::<false>(self.probabilities[past.context()].into())
            {
                past.note(false);
                (zeros_left, index) = (zeros_left - 1, index + 1);
            }
            while ones_left > 0 && decoder.take::<true>(self.probabilities[past.context()].into()) {
                past.note(true);
                set(index);
                (ones_left, index) = (ones_left - 1, index + 1);
            }
        }
        (index..index + ones_left).for_each(set);
        let mut seen = 0;
        let ones_before_word = words.map(|word| {
            let before = seen;
            seen += word.count_ones() as u16;
            before
        });
        Ok(Chunk { words, ones_before: ones.start, ones_before_word })
    }
}

/// The last of `pieces` that has at most `rank` bits `before` it, and the rank within that piece.
fn last_reaching(
    mut pieces: Range<u64>,
    rank: u64,
    before: impl Fn(u64) -> Result<u64>,
) -> Result<(u64, u64)> {
    while pieces.start + 1 < pieces.end {
        let middle = pieces.start.midpoint(pieces.end);
        pieces = if before(middle)? <= rank { middle..pieces.end } else { pieces.start..middle };
    }
    Ok((pieces.start, rank.wrapping_sub(before(pieces.start)?)))
}
