//! The contexts of lists for all lanes at once, by comparisons in place of tables.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, u32x16};

use super::tables::FAR;
use crate::codecs::entropy::contexts::{HISTORIES, LENGTH_BOUNDS, List, PER_LIST, PER_ZONE};
use crate::codecs::entropy::zones::{ZONES, Zones};

/// A float's bits above these are its exponent and six more: they tell a position's cell.
const BELOW_CELL: u32 = 17;
/// The bytes of the first number in a vector.
const FIRST_PICK: i16 = i16::from_ne_bytes([0, 1]);

pub struct Contexts<S: Simd> {
    /// The last cell of each zone, as the top of a float.
    zones: RangeSearch<S>,
    lengths: RangeSearch<S>,
}

impl<S: Simd> Contexts<S> {
    #[inline(always)]
    pub fn new(simd: S, columns: &Zones) -> Self {
        let float = |zone| columns.end(zone).min(2 * u64::from(FAR)) as f32;
        let last_cell = |zone| (float(zone).to_bits() >> BELOW_CELL) as i16 - 1;
        let last_length =
            |class| LENGTH_BOUNDS.get(class).map_or(i16::MAX, |&bound: &usize| bound as i16 - 1);
        Self {
            zones: RangeSearch::new(simd, last_cell),
            lengths: RangeSearch::new(simd, last_length),
        }
    }

    /// The contexts in `lists` at `positions`, with `left` values to come, but for the history.
    /// Both halves of the lanes fit one vector of narrow numbers.
    #[inline(always)]
    pub fn at(
        &self,
        lists: i16x32<S>,
        positions: [u32x16<S>; 2],
        left: [u32x16<S>; 2],
    ) -> [u32x16<S>; 2] {
        let cells = narrowed([cells_of(positions[0]), cells_of(positions[1])]);
        let bit_lengths = ((cells >> 6) - 126).max(0).min(ZONES as i16 - 1);
        let is_of_columns = lists.simd_lt(List::Dropped as i16);
        let zones = is_of_columns.select(self.zones.of(cells), bit_lengths);
        let lengths = self.lengths.of(narrowed(left));
        let rest = lists * PER_LIST as i16 + lengths * HISTORIES as i16;
        let (low, high) = (zones * PER_ZONE as i16 + rest).cast_unsigned().widen();
        [low, high]
    }
}

#[inline(always)]
fn cells_of<S: Simd>(positions: u32x16<S>) -> u32x16<S> {
    // Clearing the ninth bit keeps the rounding from reaching the first seven.
    let floats: f32x16<S> = (positions & !(positions >> 8)).cast_signed().to_float();
    floats.to_bits() >> BELOW_CELL
}

#[inline(always)]
fn narrowed<S: Simd>([low, high]: [u32x16<S>; 2]) -> i16x32<S> {
    low.cast_signed().saturating_narrow(high.cast_signed())
}

/// Sixteen ranges of numbers, laid out for a binary search by byte shuffles.
struct RangeSearch<S: Simd> {
    /// For each step of the search, the number to compare with after each even class.
    steps: [i16x32<S>; 4],
}

impl<S: Simd> RangeSearch<S> {
    const STRIDES: [usize; 4] = [8, 4, 2, 1];

    #[inline(always)]
    fn new(simd: S, last: impl Fn(usize) -> i16) -> Self {
        let mut steps = [i16x32::splat(simd, 0); 4];
        for (step, stride) in steps.iter_mut().zip(Self::STRIDES) {
            let bounds: [i16; 32] =
                std::array::from_fn(|index| last((index % 8 * 2 + stride - 1) % 16));
            *step = i16x32::load_array(simd, bounds);
        }
        Self { steps }
    }

    #[inline(always)]
    fn of(&self, numbers: i16x32<S>) -> i16x32<S> {
        // The low byte is the class so far, and both bytes together pick its bound.
        let mut picks = i16x32::splat(numbers.simd, FIRST_PICK);
        for (step, stride) in self.steps.iter().zip(Self::STRIDES) {
            let bounds = step.swizzle_dyn_within_blocks(picks.to_bytes());
            picks = numbers.simd_gt(bounds).select(picks + 0x0101 * stride as i16, picks);
        }
        (picks - FIRST_PICK) & 0xff
    }
}
