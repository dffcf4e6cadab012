//! Decodes a chunk with AVX2, a group at a time.
//!
//! The bins give the widths by a shuffle, and their running sum says where each number's raw bits
//! lie. A shuffle and a shift fetch those. No number waits for another.
//!
//! Moves between the halves of a vector are slow. So each half takes 16 consecutive numbers: first
//! as bytes, and then as four *quads* of four numbers, which lie in four vectors.

use std::arch::x86_64::*;

use bytemuck::cast;
use fearless_simd::kernel;

use super::table::{BINS, TABLES, Table};
use super::unpack::{Chunk, Request, Sums, WINDOW, bin_starts};
use super::{CHUNK, GROUP};

/// Vector `q` has quad `q` of a group in its low half, and quad `q + 4` in its high half.
type Quads = [__m256i; 4];

kernel!(
    /// Returns the position of the first bit that it has not read.
    #[inline]
    pub fn unpack(
        _simd: Avx2,
        window: &[u8; WINDOW],
        tables: &[Table; TABLES],
        request: Request,
        out: &mut [[u32; GROUP]],
    ) -> usize {
        // One group's steps wait on each other, so all are laid out before the first is read.
        let chunk = Chunk::new(window, tables);
        let starts = bin_starts(&chunk.tables);
        let mut position = splat(8 * starts[CHUNK / GROUP] as u32);
        let mut layout = |group: usize| {
            GroupLayout::new(chunk.bytes(starts[group]), chunk.tables[group], &mut position)
        };
        let layouts = [layout(0), layout(1), layout(2), layout(3)];
        let (mut end, mut sum) = (0, splat(request.sum));
        for (group, (layout, out)) in layouts.iter().zip(out).enumerate() {
            if group >= request.skipped {
                let mut quads = layout.unpack(chunk, chunk.tables[group]);
                if request.sums != Sums::None {
                    add_up(request.sums, &mut sum, &mut quads);
                }
                let [[a, e], [b, f], [c, g], [d, h]]: [[__m128i; 2]; 4] = cast(quads);
                *out = cast([a, b, c, d, e, f, g, h]);
            }
            end = layout.quad_ends[7];
        }
        end as usize
    }
);

/// How to get the bins of a group out of their bits, two in each 16-bit lane.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct BinReading {
    /// The two bytes that hold the pair, and the factor that moves it to the second of them.
    bytes: [u16; GROUP / 2],
    factors: [u16; GROUP / 2],
    masks: [u8; GROUP],
}

/// For each number of bits that a bin may have.
static BIN_READINGS: [BinReading; BINS.ilog2() as usize + 1] = {
    let none = BinReading { bytes: [0; _], factors: [0; _], masks: [0; _] };
    let (mut all, mut index) = ([none; BINS.ilog2() as usize + 1], 0);
    while index < all.len() * GROUP / 2 {
        let (bits, pair) = (index / (GROUP / 2), index % (GROUP / 2));
        let start = (2 * pair * bits) as u16;
        all[bits].bytes[pair] = start / 8 * 0x0101 + 0x0100;
        all[bits].factors[pair] = 1 << (8 - start % 8);
        all[bits].masks = [(1 << bits) - 1; _];
        index += 1;
    }
    all
};

/// Where the numbers of a group lie.
struct GroupLayout {
    /// A byte for each number.
    bins: __m256i,
    widths: __m256i,
    /// Its first raw bit, counted from the first byte of its quad.
    starts: __m256i,
    /// That byte of the chunk for each quad, and the bit after the quad.
    quad_bytes: [u32; 8],
    quad_ends: [u32; 8],
}

impl GroupLayout {
    /// The group's raw bits start at bit `position`, which each lane holds. It moves on past them.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(packed_bins: &[u8; 16], table: &Table, position: &mut __m256i) -> Self {
        let reading = &BIN_READINGS[table.bin_bits()];
        let pairs = _mm256_shuffle_epi8(twice(packed_bins), cast(reading.bytes));
        let pairs = _mm256_mullo_epi16(pairs, cast(reading.factors));
        let seconds = _mm256_srlv_epi32(pairs, splat(table.bin_bits() as u32));
        let seconds = _mm256_and_si256(seconds, splat(0xFF00_FF00));
        let bins = _mm256_or_si256(_mm256_srli_epi16::<8>(pairs), seconds);
        let bins = _mm256_and_si256(bins, cast(reading.masks));

        let widths = _mm256_shuffle_epi8(twice(&table.widths), bins);
        let ends = _mm256_mullo_epi32(widths, splat(0x0101_0101));
        let lengths = _mm256_srli_epi32::<24>(ends);
        let in_halves = running_sums(lengths);
        let quad_ends = _mm256_add_epi32(in_halves, advance(position, last(in_halves)));
        let quad_starts = _mm256_sub_epi32(quad_ends, lengths);
        let offsets = _mm256_and_si256(quad_starts, splat(7));
        let offsets = _mm256_shuffle_epi8(offsets, picks(|lane| 4 * lane));
        Self {
            bins,
            widths,
            starts: _mm256_add_epi8(_mm256_slli_epi32::<8>(ends), offsets),
            quad_bytes: cast(_mm256_srli_epi32::<3>(quad_starts)),
            quad_ends: cast(quad_ends),
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn unpack(&self, chunk: Chunk, table: &Table) -> Quads {
        let first_bytes = _mm256_and_si256(_mm256_srli_epi32::<3>(self.starts), splat(0x0F0F_0F0F));
        let mut quads = bases(table, self.bins);
        for (quad, numbers) in quads.iter_mut().enumerate() {
            let own = picks(|lane| 4 * quad as u32 + lane);
            let places = _mm256_shuffle_epi8(first_bytes, own);
            let places = _mm256_add_epi8(places, splat(0x0302_0100));
            let words_after = |skipped: usize| {
                let half = |quad: usize| -> __m128i {
                    cast(*chunk.bytes::<16>(self.quad_bytes[quad] as usize + skipped))
                };
                _mm256_shuffle_epi8(_mm256_set_m128i(half(quad + 4), half(quad)), places)
            };
            // The compiler adds a test to any shift that it cannot see to be below 32.
            let widened = |bytes, most: u32| {
                let bytes = _mm256_and_si256(bytes, splat(most * 0x0101_0101));
                _mm256_shuffle_epi8(bytes, _mm256_or_si256(own, splat(0x8080_8000)))
            };
            let shifts = widened(self.starts, 7);
            let mut raw = _mm256_srlv_epi32(words_after(0), shifts);
            if !table.is_narrow {
                let rest = _mm256_sllv_epi32(words_after(1), _mm256_sub_epi32(splat(8), shifts));
                raw = _mm256_or_si256(raw, rest);
            }
            let unwanted = _mm256_sllv_epi32(splat(u32::MAX), widened(self.widths, 31));
            *numbers = _mm256_add_epi32(*numbers, _mm256_andnot_si256(unwanted, raw));
        }
        quads
    }
}

/// The base of each of `bins`, which is looked up byte by byte.
#[inline]
#[target_feature(enable = "avx2")]
fn bases(table: &Table, bins: __m256i) -> Quads {
    let byte = |index: usize| _mm256_shuffle_epi8(twice(&table.base_bytes[index]), bins);
    let (a, b, c, d) = (byte(0), byte(1), byte(2), byte(3));
    let (low, high) = (_mm256_unpacklo_epi8(a, b), _mm256_unpacklo_epi8(c, d));
    let (next_low, next_high) = (_mm256_unpackhi_epi8(a, b), _mm256_unpackhi_epi8(c, d));
    [
        _mm256_unpacklo_epi16(low, high),
        _mm256_unpackhi_epi16(low, high),
        _mm256_unpacklo_epi16(next_low, next_high),
        _mm256_unpackhi_epi16(next_low, next_high),
    ]
}

/// Replaces `quads` by their running sums, which go on from `sum` in each lane.
#[inline]
#[target_feature(enable = "avx2")]
fn add_up(sums: Sums, sum: &mut __m256i, quads: &mut Quads) {
    if sums == Sums::Signed {
        for folded in &mut *quads {
            let signs = _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(*folded));
            *folded = _mm256_xor_si256(_mm256_srli_epi32::<1>(*folded), signs);
        }
    }
    let mut of_halves = splat(0);
    for numbers in &mut *quads {
        *numbers = _mm256_add_epi32(running_sums(*numbers), of_halves);
        of_halves = last(*numbers);
    }
    let before = advance(sum, of_halves);
    quads.iter_mut().for_each(|numbers| *numbers = _mm256_add_epi32(*numbers, before));
}

/// The running sums within each half.
#[inline]
#[target_feature(enable = "avx2")]
fn running_sums(numbers: __m256i) -> __m256i {
    let twos = _mm256_add_epi32(numbers, _mm256_slli_si256::<4>(numbers));
    _mm256_add_epi32(twos, _mm256_slli_si256::<8>(twos))
}

/// Fills each half with its last number.
#[inline]
#[target_feature(enable = "avx2")]
fn last(numbers: __m256i) -> __m256i {
    _mm256_shuffle_epi32::<0xFF>(numbers)
}

/// Adds the `totals` of both halves to each lane of `sum`. Returns the sum before each half.
#[inline]
#[target_feature(enable = "avx2")]
fn advance(sum: &mut __m256i, totals: __m256i) -> __m256i {
    let with_other = _mm256_add_epi32(*sum, _mm256_permute2x128_si256::<0x01>(totals, totals));
    let before = _mm256_blend_epi32::<0xF0>(*sum, with_other);
    *sum = _mm256_add_epi32(with_other, totals);
    before
}

/// The shuffle that fills each of the four lanes of a half with one byte of that half.
#[inline(always)]
fn picks(byte_for: impl Fn(u32) -> u32) -> __m256i {
    cast([[0, 1, 2, 3].map(|lane| byte_for(lane) * 0x0101_0101); 2])
}

#[inline]
#[target_feature(enable = "avx2")]
fn twice(bytes: &[u8; 16]) -> __m256i {
    _mm256_broadcastsi128_si256(cast(*bytes))
}

#[inline]
#[target_feature(enable = "avx2")]
fn splat(number: u32) -> __m256i {
    _mm256_set1_epi32(number.cast_signed())
}
