//! Decodes a chunk with AVX2, eight numbers at a time.
//!
//! The bins give the widths by a shuffle, and their running sum says where each number's raw bits
//! lie. A shuffle and a shift fetch those. No number waits for another.

use std::arch::x86_64::*;

use bytemuck::{Zeroable, cast, pod_read_unaligned};
use fearless_simd::kernel;

use super::table::{TABLES, Table};
use super::unpack::{Chunk, Request, Sums, WINDOW, bin_starts};
use super::{CHUNK, GROUP};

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
        // One group's steps wait on each other, so each step is taken for all before the next.
        let chunk = Chunk::new(window, tables);
        let starts = bin_starts(&chunk.tables);
        let mut layouts = [GroupLayout::empty(); CHUNK / GROUP];
        let layouts = &mut layouts[..out.len()];
        for ((layout, start), table) in layouts.iter_mut().zip(starts).zip(chunk.tables) {
            *layout = GroupLayout::new(chunk.bytes(start), table);
        }
        let mut position = 8 * starts[CHUNK / GROUP];
        for (group, layout) in layouts.iter().enumerate() {
            if group >= request.skipped {
                layout.unpack(chunk, chunk.tables[group], position, &mut out[group]);
            }
            position += layout.bits();
        }
        if request.sums != Sums::None {
            let groups = out.iter_mut().skip(request.skipped);
            groups.fold(splat(request.sum), |sum, group| add_up(request.sums, sum, group));
        }
        position
    }
);

/// Where the numbers of a group lie. Each lane has a byte for each of the group's four vectors, so
/// one running sum serves them all.
#[derive(Clone, Copy)]
struct GroupLayout {
    bins: __m256i,
    widths: __m256i,
    /// The raw bits of each vector, up to and including each number.
    ends: [u32; 8],
}

impl GroupLayout {
    #[inline]
    fn empty() -> Self {
        Self { bins: Zeroable::zeroed(), widths: Zeroable::zeroed(), ends: Default::default() }
    }

    /// The raw bits of the whole group.
    #[inline]
    fn bits(&self) -> usize {
        self.ends[7].to_le_bytes().into_iter().map(usize::from).sum()
    }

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

    /// The group's raw bits start at bit `position`.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn unpack(&self, chunk: Chunk, table: &Table, position: usize, out: &mut [u32; GROUP]) {
        let (bytes, lengths) = (chunk.bytes::<164>(position / 8), self.ends[7]);
        // The bit within its byte at which each vector starts. Three bits of a sum suffice.
        let before = (lengths & 0x0707_0707) << 8 | (position % 8) as u32;
        let offsets = splat(before.wrapping_mul(0x0101_0101) & 0x0707_0707);
        let starts = _mm256_add_epi32(_mm256_sub_epi32(cast(self.ends), self.widths), offsets);
        let [a, b, c, _] = lengths.to_le_bytes().map(usize::from);
        let firsts = [0, a, a + b, a + b + c].map(|bit| (position % 8 + bit) / 8);

        // Nearly always, each vector lies within 16 bytes and each number within 4.
        let is_short = (lengths | lengths.wrapping_add(0x0707_0707)) & 0x8080_8080 == 0;
        let mut raw = [splat(0); 4];
        if is_short && table.is_narrow {
            let first_bytes = _mm256_and_si256(_mm256_srli_epi32::<3>(starts), splat(0x0F0F_0F0F));
            for vector in 0..4 {
                let half: __m128i = pod_read_unaligned(&bytes[firsts[vector]..][..16]);
                let own =
                    cast([0, 4, 8, 12, 0, 4, 8, 12].map(|at| (at + vector as u32) * 0x0101_0101));
                let places =
                    _mm256_add_epi8(_mm256_shuffle_epi8(first_bytes, own), splat(0x0302_0100));
                let words = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(half), places);
                raw[vector] =
                    _mm256_srlv_epi32(words, _mm256_and_si256(byte(starts, vector), splat(7)));
            }
        } else {
            for vector in 0..4 {
                raw[vector] = words_at(&bytes[firsts[vector]..][..36], byte(starts, vector));
            }
        }

        let [low_bases, high_bases]: [__m256i; 2] = cast(table.bases);
        for (vector, slots) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let bins = byte(self.bins, vector);
            let bases = _mm256_blendv_ps(
                cast(_mm256_permutevar8x32_epi32(low_bases, bins)),
                cast(_mm256_permutevar8x32_epi32(high_bases, bins)),
                cast(_mm256_slli_epi32::<28>(bins)),
            );
            // The compiler adds a test to any shift that it cannot see to be below 32.
            let widths = _mm256_and_si256(byte(self.widths, vector), splat(31));
            let wanted =
                _mm256_andnot_si256(_mm256_sllv_epi32(splat(u32::MAX), widths), raw[vector]);
            *slots = cast(_mm256_add_epi32(wanted, cast(bases)));
        }
    }
}

/// Moves the byte at `index` of each lane to its bottom.
#[inline]
#[target_feature(enable = "avx2")]
fn byte(lanes: __m256i, index: usize) -> __m256i {
    _mm256_srlv_epi32(lanes, splat(8 * index as u32))
}

/// In each lane, the 32 bits of `bytes` from the bit that the lowest byte of `starts` names.
#[inline]
#[target_feature(enable = "avx2")]
fn words_at(bytes: &[u8], starts: __m256i) -> __m256i {
    let words = _mm256_srli_epi32::<5>(starts);
    let low = _mm256_permutevar8x32_epi32(pod_read_unaligned(&bytes[..32]), words);
    let high = _mm256_permutevar8x32_epi32(pod_read_unaligned(&bytes[4..]), words);
    let low = _mm256_srlv_epi32(low, _mm256_and_si256(starts, splat(31)));
    let high = _mm256_add_epi32(high, high);
    _mm256_or_si256(low, _mm256_sllv_epi32(high, _mm256_andnot_si256(starts, splat(31))))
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
