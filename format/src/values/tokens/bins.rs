//! Cuts the range of numbers into bins that suit a sample.

use crate::bits::bit_length;

/// With a bin for the gap after each, and one before all, they can be numbered in a byte.
const MOST_FITTED: usize = 127;
/// About what the file spends on a bin, apart from saying where it is.
const BIN_BITS: f64 = 12.0;
/// No bin of several numbers holds more than one in this many of the sample. The sample as a whole
/// may be flat there, while each context prefers a part.
const FINEST_SHARE: usize = 24;
/// A larger sample changes the bins little.
pub const MOST_SAMPLED: usize = 1 << 15;
/// Numbers from `-NEAR` up to `NEAR` are looked up without a search.
const NEAR: i64 = 512;

/// The numbers from `first` on that `width` raw bits reach.
#[derive(Clone, Copy, Default)]
pub struct Bin {
    pub first: i64,
    pub width: u8,
}

impl Bin {
    pub fn spanning(first: i64, last: i64) -> Self {
        Self { first, width: bit_length(last.abs_diff(first)) as u8 }
    }
}

/// A partition of all numbers into at most 256 ranges.
pub struct Binning {
    /// The first number of each range.
    starts: Vec<i64>,
    near: Vec<u8>,
}

impl Binning {
    pub fn fit(numbers: impl ExactSizeIterator<Item = i64>) -> Self {
        let step = numbers.len().div_ceil(MOST_SAMPLED).max(1);
        let mut sample: Vec<i64> = numbers.step_by(step).collect();
        sample.sort_unstable();
        let (mut bins, mut coarseness) = (Vec::new(), 1);
        while !sample.is_empty() && !(1..=MOST_FITTED).contains(&bins.len()) {
            bins.clear();
            Splitter { total: sample.len(), coarseness }.split(&sample, 0, &mut bins);
            coarseness *= 2;
        }
        // A number outside the sample must not widen a bin, so each gap is a range of its own.
        let mut starts = vec![i64::MIN];
        for bin in bins {
            while starts.pop_if(|start| *start >= bin.first).is_some() {}
            let after = i64::try_from(i128::from(bin.first) + (1 << bin.width)).ok();
            starts.extend(std::iter::once(bin.first).chain(after));
        }
        let mut binning = Self { starts, near: Vec::new() };
        binning.near = (-NEAR..NEAR).map(|number| binning.of(number)).collect();
        binning
    }

    pub fn count(&self) -> usize {
        self.starts.len()
    }

    pub fn start(&self, range: usize) -> i64 {
        self.starts[range]
    }

    /// The range that holds `number`.
    #[inline]
    pub fn of(&self, number: i64) -> u8 {
        let near = usize::try_from(number.wrapping_add(NEAR)).ok().and_then(|at| self.near.get(at));
        near.copied()
            .unwrap_or_else(|| (self.starts.partition_point(|&start| start <= number) - 1) as u8)
    }
}

struct Splitter {
    total: usize,
    /// Multiplies the cost of a bin and the share that it may hold.
    coarseness: usize,
}

impl Splitter {
    /// Appends the cheapest bins for `sorted` among those that halving its range gives, and returns
    /// their cost. Placing a bin takes `place_bits`, which keeps a lone number from getting its own.
    fn split(&self, sorted: &[i64], place_bits: u8, bins: &mut Vec<Bin>) -> f64 {
        let (first, last, count) = (sorted[0], sorted[sorted.len() - 1], sorted.len() as f64);
        let whole = Bin::spanning(first, last);
        let overhead = self.coarseness as f64 * BIN_BITS + f64::from(place_bits);
        let cost = count * (f64::from(whole.width) + (self.total as f64 / count).log2()) + overhead;
        let is_too_full = sorted.len() > FINEST_SHARE
            && sorted.len() * FINEST_SHARE > self.coarseness * self.total;
        if first < last && sorted.len() > 2 {
            let (before, shift) = (bins.len(), (first ^ last).cast_unsigned().ilog2());
            let (low, high) =
                sorted.split_at(sorted.partition_point(|&n| n >> shift == first >> shift));
            let halves = self.split(low, whole.width, bins) + self.split(high, whole.width, bins);
            if halves < cost || is_too_full {
                return halves;
            }
            bins.truncate(before);
        }
        bins.push(whole);
        cost
    }
}
