//! Each lane's next bits, loaded once for several steps. That saves a third of their gathers.

use fearless_simd::prelude::*;
use fearless_simd::{i32x16, u8x16, u32x4, u32x16};

const WORDS: usize = 4;
pub const AHEAD_BYTES: usize = 4 * WORDS;

/// The next 32 bits of each lane, and how many of them are the stream's.
#[derive(Clone, Copy)]
pub struct Windows<S: Simd> {
    pub bits: u32x16<S>,
    pub known: i32x16<S>,
}

pub struct Ahead<S: Simd> {
    /// First bit highest. Zeros follow the bits that are left.
    words: [u32x16<S>; WORDS],
    bits_left: i32x16<S>,
}

impl<S: Simd> Ahead<S> {
    /// A lane with fewer than [`AHEAD_BYTES`] of the stream before it gets zeros.
    #[inline(always)]
    pub fn load(simd: S, stream: &[u8], bits: i32x16<S>) -> Self {
        let bytes = (bits.cast_unsigned() >> 3).to_array();
        let mut words = [u32x16::splat(simd, 0); WORDS];
        for (words, bytes) in words.iter_mut().zip(bytes.as_chunks::<4>().0) {
            let low = words_of(simd, stream, bytes[0]).combine(words_of(simd, stream, bytes[1]));
            let high = words_of(simd, stream, bytes[2]).combine(words_of(simd, stream, bytes[3]));
            *words = low.combine(high).swap_bytes();
        }
        // Two inverse perfect shuffles turn a vector for each four lanes into one for each word.
        for _ in 0..WORDS.ilog2() {
            let (low, high) = (words[0].deinterleave(words[1]), words[2].deinterleave(words[3]));
            words = [low.0, high.0, low.1, high.1];
        }
        let mut ahead = Self { words, bits_left: i32x16::splat(simd, 8 * AHEAD_BYTES as i32) };
        ahead.skip(bits & 7);
        ahead
    }

    #[inline(always)]
    pub fn windows(&self) -> Windows<S> {
        Windows { bits: self.words[0], known: self.bits_left }
    }

    /// Drops fewer than 32 bits in each lane.
    #[inline(always)]
    pub fn skip(&mut self, counts: i32x16<S>) {
        self.bits_left -= counts;
        let (up, down) = (counts.cast_unsigned() & 31, !counts.cast_unsigned() & 31);
        for word in 0..WORDS - 1 {
            self.words[word] = self.words[word] << up | self.words[word + 1] >> 1 >> down;
        }
        self.words[WORDS - 1] <<= up;
    }
}

#[inline(always)]
fn words_of<S: Simd>(simd: S, stream: &[u8], byte: u32) -> u32x4<S> {
    let bytes = stream.get(byte as usize..).and_then(<[u8]>::first_chunk);
    u8x16::load_array_ref(simd, bytes.unwrap_or(&[0; AHEAD_BYTES])).bitcast()
}
