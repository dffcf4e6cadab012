//! Loads a vector from scattered places.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

/// The little-endian words at `offsets` in `bytes`. One that would pass the end is any number.
#[inline(always)]
pub fn words_at<S: Simd>(simd: S, bytes: &[u8], offsets: u32x16<S>) -> u32x16<S> {
    let Some(last) = bytes.len().checked_sub(4) else { return offsets };
    let offsets = offsets.min(last.min(i32::MAX as usize) as u32);

    // With a safe loop in their place, these look-ups were more than half of a scan.
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_mm256_i32gather_epi32, _mm512_i32gather_epi32};

        use fearless_simd::{Level, u32x8};

        let start = bytes.as_ptr().cast();
        match simd.level() {
            Level::Avx512(_) => {
                // SAFETY: the level proves that the processor has the instruction, which needs no
                // alignment. Each offset is now a non-negative `i32` with four bytes after it.
                let words = unsafe { _mm512_i32gather_epi32::<1>(offsets.into(), start) };
                return words.simd_into(simd);
            }
            Level::Avx2(_) => {
                let (low, high) = offsets.split();
                // SAFETY: as above.
                let (low, high) = unsafe {
                    let low = _mm256_i32gather_epi32::<1>(start, low.into());
                    (low, _mm256_i32gather_epi32::<1>(start, high.into()))
                };
                return u32x8::simd_from(simd, low).combine(u32x8::simd_from(simd, high));
            }
            _ => {}
        }
    }
    let mut words = offsets.to_array();
    for word in &mut words {
        *word = bytes[*word as usize..].first_chunk().map_or(0, |&word| u32::from_le_bytes(word));
    }
    u32x16::load_array(simd, words)
}

/// The `numbers` at `indexes`, which are below 2^29. One past the end is any number.
#[inline(always)]
pub fn numbers_at<S: Simd>(simd: S, numbers: &[u32], indexes: u32x16<S>) -> u32x16<S> {
    let words = words_at(simd, bytemuck::cast_slice(numbers), indexes << 2);
    if cfg!(target_endian = "little") { words } else { words.swap_bytes() }
}
