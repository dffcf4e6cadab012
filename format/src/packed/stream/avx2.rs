//! Decodes a chunk with AVX2, eight numbers at a time.
//!
//! The bins give the widths by a shuffle, and their running sum says where each number's raw bits
//! lie. Two permutes and two shifts fetch those. No number waits for another.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};
use fearless_simd::kernel;

use super::GROUP;
use super::table::{TABLES, Table};
use super::unpack::{Chunk, Sums, WINDOW, bin_starts};

kernel!(
    /// Returns the position of the first bit that it has not read.
    #[inline]
    pub fn unpack(
        _simd: Avx2,
        window: &[u8; WINDOW],
        tables: &[Table; TABLES],
        sums: Sums,
        sum: u32,
        out: &mut [[u32; GROUP]],
    ) -> usize {
        // One group's steps wait on each other, so each step is taken for all before the next.
        let chunk = Chunk::new(window, tables);
        let ([a, b, c, d], [at_a, at_b, at_c, at_d, end]) =
            (chunk.tables, bin_starts(&chunk.tables));
        let layouts = [
            GroupLayout::new(chunk.bytes(at_a), a),
            GroupLayout::new(chunk.bytes(at_b), b),
            GroupLayout::new(chunk.bytes(at_c), c),
            GroupLayout::new(chunk.bytes(at_d), d),
        ];
        let mut position = 8 * end;
        for ((group, layout), table) in out.iter_mut().zip(&layouts).zip(chunk.tables) {
            position = layout.unpack(chunk.bytes(position / 8), table, position, group);
        }
        if sums != Sums::None {
            out.iter_mut().fold(splat(sum), |sum, group| add_up(sums, sum, group));
        }
        position
    }
);

/// Where the numbers of a group lie. Each lane has a byte for each of the group's four vectors, so
/// one running sum serves them all.
struct GroupLayout {
    bins: __m256i,
    widths: __m256i,
    /// The raw bits of each vector, up to and including each number.
    ends: [u32; 8],
}

impl GroupLayout {
    #[inline]
    #[target_feature(enable = "avx2")]
    fn new(packed_bins: &[u8; 16], table: &Table) -> Self {
        let step = table.bin_bits();
        let shifts = _mm256_mullo_epi16(cast([0, 1, 2, 3, 4, 5, 6, 7u32]), splat(step as u32));
        let mask = splat((1 << step) - 1);
        let [a, b, c, d] = [0, 1, 2, 3].map(|vector| {
            let packed = splat(pod_read_unaligned(&packed_bins[vector * step..][..4]));
            _mm256_and_si256(_mm256_srlv_epi32(packed, shifts), mask)
        });
        let low = _mm256_or_si256(a, _mm256_slli_epi32::<8>(b));
        let high = _mm256_or_si256(_mm256_slli_epi32::<16>(c), _mm256_slli_epi32::<24>(d));
        let bins = _mm256_or_si256(low, high);
        let widths = _mm256_shuffle_epi8(cast([table.widths; 2]), bins);
        Self { bins, widths, ends: cast(running_sums(widths)) }
    }

    /// `bytes` start with that of bit `position`. Returns the position after the group.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn unpack(
        &self,
        bytes: &[u8; 164],
        table: &Table,
        position: usize,
        out: &mut [u32; GROUP],
    ) -> usize {
        // The bit within its byte at which each vector starts. Three bits of a sum suffice.
        let before = (self.ends[7] & 0x0707_0707) << 8 | (position % 8) as u32;
        let offsets = splat(before.wrapping_mul(0x0101_0101) & 0x0707_0707);
        let mut starts = _mm256_add_epi32(_mm256_sub_epi32(cast(self.ends), self.widths), offsets);
        let (mut bins, mut widths, mut bit) = (self.bins, self.widths, position % 8);
        let [low_bases, high_bases]: [__m256i; 2] = cast(table.bases);
        for (slots, length) in out.as_chunks_mut::<8>().0.iter_mut().zip(self.ends[7].to_le_bytes())
        {
            let bases = _mm256_blendv_ps(
                cast(_mm256_permutevar8x32_epi32(low_bases, bins)),
                cast(_mm256_permutevar8x32_epi32(high_bases, bins)),
                cast(_mm256_slli_epi32::<28>(bins)),
            );
            let raw = raw_bits(&bytes[bit / 8..][..36], starts, widths);
            *slots = cast(_mm256_add_epi32(raw, cast(bases)));
            bit += usize::from(length);
            [bins, widths, starts] = [bins, widths, starts].map(|all| _mm256_srli_epi32::<8>(all));
        }
        position / 8 * 8 + bit
    }
}

/// In each lane, the `widths` bits of `bytes` from bit `starts` on. Both are in the lowest byte.
#[inline]
#[target_feature(enable = "avx2")]
fn raw_bits(bytes: &[u8], starts: __m256i, widths: __m256i) -> __m256i {
    let words = _mm256_srli_epi32::<5>(starts);
    let low = _mm256_permutevar8x32_epi32(pod_read_unaligned(&bytes[..32]), words);
    let high = _mm256_permutevar8x32_epi32(pod_read_unaligned(&bytes[4..]), words);
    // The compiler adds a test to any shift that it cannot see to be below 32.
    let low = _mm256_srlv_epi32(low, _mm256_and_si256(starts, splat(31)));
    let high =
        _mm256_sllv_epi32(_mm256_add_epi32(high, high), _mm256_andnot_si256(starts, splat(31)));
    let unwanted = _mm256_sllv_epi32(splat(u32::MAX), _mm256_and_si256(widths, splat(31)));
    _mm256_andnot_si256(unwanted, _mm256_or_si256(low, high))
}

/// Replaces `group` by its running sums, from `sum` in each lane. Returns the last in each lane.
#[inline]
#[target_feature(enable = "avx2")]
fn add_up(sums: Sums, mut sum: __m256i, group: &mut [u32; GROUP]) -> __m256i {
    let mut vectors: [__m256i; 4] = cast(*group);
    if sums == Sums::Signed {
        vectors = vectors.map(|folded| {
            let signs = _mm256_srai_epi32::<31>(_mm256_slli_epi32::<31>(folded));
            _mm256_xor_si256(_mm256_srli_epi32::<1>(folded), signs)
        });
    }
    *group = cast(vectors.map(|numbers| running_sums(numbers)).map(|own| {
        let all = _mm256_add_epi32(own, sum);
        sum = _mm256_add_epi32(sum, _mm256_permutevar8x32_epi32(own, splat(7)));
        all
    }));
    sum
}

#[inline]
#[target_feature(enable = "avx2")]
fn running_sums(numbers: __m256i) -> __m256i {
    let twos = _mm256_add_epi32(numbers, _mm256_slli_si256::<4>(numbers));
    let fours = _mm256_add_epi32(twos, _mm256_slli_si256::<8>(twos));
    let totals = _mm256_shuffle_epi32::<0xFF>(fours);
    _mm256_add_epi32(fours, _mm256_permute2x128_si256::<0x08>(totals, totals))
}

#[inline]
#[target_feature(enable = "avx2")]
fn splat(number: u32) -> __m256i {
    _mm256_set1_epi32(number.cast_signed())
}
