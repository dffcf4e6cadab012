//! Sorts the neighbours of a vertex, without a comparison that the processor must guess.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, i32x16, u32x16};

use crate::bits::bit_length;

/// Up to this many numbers, comparing all with all is quicker than a radix sort.
const MOST_RANKED: usize = 192;
const WIDTH: usize = 16;
const MOST_DIGIT_BITS: u32 = 11;
const DIGITS: usize = 1 << MOST_DIGIT_BITS;

/// Working memory for sorting.
#[derive(Default)]
pub struct Sorter {
    spare: Vec<u32>,
    counters: Option<Box<[[u32; DIGITS]; 2]>>,
}

impl Sorter {
    /// Sorts distinct numbers that are all below `limit`.
    #[inline]
    pub fn sort(&mut self, numbers: &mut [u32], limit: u32) {
        match numbers {
            [] | [_] => {}
            [a, b] => (*a, *b) = ((*a).min(*b), (*a).max(*b)),
            _ => self.sort_at(crate::simd::level(), numbers, limit),
        }
    }

    fn sort_at(&mut self, level: Level, numbers: &mut [u32], limit: u32) {
        if self.spare.len() < numbers.len() + WIDTH {
            self.spare.resize(numbers.len() + WIDTH, 0);
        }
        dispatch!(level, simd => match numbers.len() {
            // AVX2 compares only with a sign.
            ..=MOST_RANKED if limit <= 1 << 31 => self.sort_by_ranks(simd, numbers),
            _ => self.sort_by_digits(numbers, bit_length(limit.into())),
        })
    }

    /// A number belongs after as many others as are smaller.
    #[inline(always)]
    fn sort_by_ranks<S: Simd>(&mut self, simd: S, numbers: &mut [u32]) {
        let count = numbers.len();
        self.spare[..count].copy_from_slice(numbers);
        for first in (0..count).step_by(WIDTH) {
            let own = u32x16::from_slice(simd, &self.spare[first..first + WIDTH]).cast_signed();
            let mut ranks = i32x16::splat(simd, 0);
            for &other in &self.spare[..count] {
                ranks -= own.simd_gt(other as i32).to_vector();
            }
            for (&number, &rank) in self.spare[first..count].iter().zip(ranks.as_slice()) {
                numbers[rank as usize] = number;
            }
        }
    }

    /// A radix sort, lowest digit first, with about as many counters as numbers.
    #[inline(always)]
    fn sort_by_digits(&mut self, numbers: &mut [u32], bits: u32) {
        let widest = MOST_DIGIT_BITS.min(bit_length(numbers.len() as u64) + 2);
        let width = bits.div_ceil(if bits <= 2 * widest { 2 } else { 4 });
        let counters = self.counters.get_or_insert_with(|| Box::new([[0; DIGITS]; 2]));
        let spare = &mut self.spare[..numbers.len()];
        for shift in (0..bits).step_by(2 * width as usize) {
            let digit =
                |number: u32, shift: u32| (number >> shift & ((1 << width) - 1)) as usize % DIGITS;
            let [low, high] = &mut **counters;
            low[..1 << width].fill(0);
            high[..1 << width].fill(0);
            for &number in numbers.iter() {
                low[digit(number, shift)] += 1;
                high[digit(number, shift + width)] += 1;
            }
            let mut totals = [0, 0];
            for (low, high) in low[..1 << width].iter_mut().zip(high.iter_mut()) {
                totals = [
                    totals[0] + std::mem::replace(low, totals[0]),
                    totals[1] + std::mem::replace(high, totals[1]),
                ];
            }
            deal(numbers, spare, low, |number| digit(number, shift));
            deal(spare, numbers, high, |number| digit(number, shift + width));
        }
    }
}

/// Moves each number to the next of the `places` for its digit.
#[inline(always)]
fn deal(from: &[u32], to: &mut [u32], places: &mut [u32; DIGITS], digit: impl Fn(u32) -> usize) {
    for &number in from {
        let place = &mut places[digit(number)];
        (to[*place as usize], *place) = (number, *place + 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_and_width_is_sorted_at_every_level() {
        let (mut random, mut sorter) = (fastrand::Rng::with_seed(1), Sorter::default());
        for limit in [200, 5000, 1 << 20, 1 << 22, 1 << 31, u32::MAX] {
            for length in (3..40).chain([MOST_RANKED, MOST_RANKED + 1, 700, 5000]) {
                let mut sorted =
                    Vec::from_iter((0..length).map(|_| random.u32(..limit)).chain([0, limit - 1]));
                sorted.sort_unstable();
                sorted.dedup();
                for level in crate::simd::levels() {
                    let mut numbers = sorted.clone();
                    random.shuffle(&mut numbers);
                    sorter.sort_at(level, &mut numbers, limit);
                    assert_eq!(numbers, sorted);
                }
            }
        }
    }
}
