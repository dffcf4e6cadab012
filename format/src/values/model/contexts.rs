//! The contexts that come from counts: of a pair's records, and of a set's members.

pub const PAIR_SIZES: usize = 16;
pub const SET_SIZES: usize = 16;

/// A class for a count from 1: each of the first few has its own, and then each power of two has
/// `2^fineness`.
#[inline(always)]
pub fn count_class(count: usize, fineness: u32, classes: usize) -> usize {
    let shift = (count | 1 << fineness).ilog2() - fineness;
    (((shift as usize) << fineness) + (count >> shift)).clamp(1, classes) - 1
}

/// For [`Source::AfterPair`](super::Source::AfterPair), of a record with its place in its pair.
#[inline(always)]
pub fn pair_context((is_first, left): (bool, usize)) -> usize {
    2 * count_class(left, 1, PAIR_SIZES) + usize::from(is_first)
}

#[inline(always)]
pub fn set_context(size: usize) -> usize {
    count_class(size, 1, SET_SIZES)
}
