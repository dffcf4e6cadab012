//! Decodes a chunk with AVX-512, sixteen numbers at a time, in the way of [`super::avx2`].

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
        _simd: Avx512,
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

/// Where the numbers of a group lie. Each lane has 16 bits for each of the group's two vectors, so
/// one running sum serves both.
#[derive(Clone, Copy)]
struct GroupLayout {
    bins: __m512i,
    widths: __m512i,
    /// The raw bits of each vector, up to and including each number.
    ends: [u32; 16],
}

impl GroupLayout {
    #[inline]
    fn empty() -> Self {
        Self { bins: Zeroable::zeroed(), widths: Zeroable::zeroed(), ends: Default::default() }
    }

    /// The raw bits of the whole group.
    #[inline]
    fn bits(&self) -> usize {
        ((self.ends[15] & 0xFFFF) + (self.ends[15] >> 16)) as usize
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn new(packed_bins: &[u8; 16], table: &Table) -> Self {
        let step = table.bin_bits();
        let lanes = cast(std::array::from_fn::<u32, 16, _>(|lane| lane as u32 * 0x1_0001));
        let shifts = _mm512_mullo_epi16(lanes, _mm512_set1_epi16(step as i16));
        let [low, high] = [0, 2 * step]
            .map(|start| _mm512_set1_epi64(pod_read_unaligned(&packed_bins[start..][..8])));
        let low = _mm512_multishift_epi64_epi8(shifts, low);
        let both = _mm512_mask_multishift_epi64_epi8(low, 0x4444_4444_4444_4444, shifts, high);
        let bins = _mm512_and_si512(both, _mm512_set1_epi16((1 << step) - 1));
        let all_widths = _mm512_broadcast_i32x4(cast(table.widths));
        let widths = _mm512_maskz_shuffle_epi8(0x5555_5555_5555_5555, all_widths, bins);
        Self { bins, widths, ends: cast(running_sums(widths)) }
    }

    /// The group's raw bits start at bit `position`.
    #[inline]
    #[target_feature(enable = "avx512f,avx512vbmi2")]
    fn unpack(&self, chunk: Chunk, table: &Table, mut position: usize, out: &mut [u32; GROUP]) {
        let (mut bins, mut widths) = (self.bins, self.widths);
        let mut starts = _mm512_sub_epi32(cast(self.ends), widths);
        let lengths = [self.ends[15] & 0xFFFF, self.ends[15] >> 16];
        for (slots, length) in out.as_chunks_mut::<16>().0.iter_mut().zip(lengths) {
            let in_bytes = _mm512_add_epi32(starts, splat(position as u32 % 8));
            let raw = raw_bits(chunk.bytes(position / 8), in_bytes, widths);
            *slots = cast(_mm512_add_epi32(raw, _mm512_permutexvar_epi32(bins, cast(table.bases))));
            position += length as usize;
            [bins, widths, starts] =
                [bins, widths, starts].map(|both| _mm512_srli_epi32::<16>(both));
        }
    }
}

/// In each lane, the `widths` bits of `bytes` from bit `starts` on. Both are in the lowest 16 bits.
#[inline]
#[target_feature(enable = "avx512f,avx512vbmi2")]
fn raw_bits(bytes: &[u8; 64], starts: __m512i, widths: __m512i) -> __m512i {
    let (all, words) = (cast(*bytes), _mm512_srli_epi32::<5>(starts));
    let low = _mm512_permutexvar_epi32(words, all);
    let high = _mm512_permutexvar_epi32(_mm512_add_epi32(words, splat(1)), all);
    let unwanted = _mm512_sllv_epi32(splat(u32::MAX), _mm512_and_si512(widths, splat(31)));
    _mm512_andnot_si512(unwanted, _mm512_shrdv_epi32(low, high, starts))
}

/// Replaces `group` by its running sums, from `sum` in each lane. Returns the last in each lane.
#[inline]
#[target_feature(enable = "avx512f")]
fn add_up(sums: Sums, mut sum: __m512i, group: &mut [u32; GROUP]) -> __m512i {
    let mut vectors: [__m512i; 2] = cast(*group);
    if sums == Sums::Signed {
        vectors = vectors.map(|folded| {
            let signs = _mm512_srai_epi32::<31>(_mm512_slli_epi32::<31>(folded));
            _mm512_xor_si512(_mm512_srli_epi32::<1>(folded), signs)
        });
    }
    *group = cast(vectors.map(|numbers| running_sums(numbers)).map(|own| {
        let all = _mm512_add_epi32(own, sum);
        sum = _mm512_add_epi32(sum, _mm512_permutexvar_epi32(splat(15), own));
        all
    }));
    sum
}

#[inline]
#[target_feature(enable = "avx512f")]
fn running_sums(numbers: __m512i) -> __m512i {
    let twos = _mm512_add_epi32(numbers, _mm512_alignr_epi32::<15>(numbers, splat(0)));
    let fours = _mm512_add_epi32(twos, _mm512_alignr_epi32::<14>(twos, splat(0)));
    let eights = _mm512_add_epi32(fours, _mm512_alignr_epi32::<12>(fours, splat(0)));
    _mm512_add_epi32(eights, _mm512_alignr_epi32::<8>(eights, splat(0)))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn splat(number: u32) -> __m512i {
    _mm512_set1_epi32(number.cast_signed())
}
