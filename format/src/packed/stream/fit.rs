//! Fits tables to a sample of groups. As in k-means, each group goes to its cheapest table, and
//! each table is fitted to its groups again.

use std::ops::Range;

use super::GROUP;
use super::table::{BINS, MOST_WIDTH, TABLES, Table};

/// Bins start where buckets do. Small numbers have a bucket each, and larger ones eight for each
/// power of two.
const BUCKETS: usize = 240;
const ROUNDS: usize = 5;
/// A table pays for its own bytes from about this many groups.
const GROUPS_A_TABLE: usize = 48;
/// A table holds only the range that its sample had, but one in this many holds every number.
const GENERAL_ONE_IN: usize = 4;
/// The price of a number that a table lacks. It exceeds that of any whole group.
const LACKING: u16 = 2000;

/// The bucket of each number of a group.
pub type Buckets = [u8; GROUP];

#[inline(always)]
pub fn bucket(number: u32) -> u8 {
    let shift = (number | 8).ilog2() - 3;
    (8 * shift + (number >> shift)) as u8
}

/// The least number of `bucket`.
fn bucket_start(bucket: usize) -> u64 {
    let shift = (bucket / 8).saturating_sub(1);
    ((bucket - 8 * shift) as u64) << shift
}

/// Tables, with what it takes to code with them.
pub struct Fitted {
    pub tables: Vec<Table>,
    /// For each table, the bin of each bucket.
    pub bins: Vec<[u8; 256]>,
    /// For each bucket, its bits under each table.
    prices: Box<[[u16; TABLES]; 256]>,
}

impl Fitted {
    /// For `groups` groups that are like `sample`, and whose buckets are all in `range`.
    pub fn new(mut sample: Vec<Buckets>, groups: usize, range: Range<usize>) -> Self {
        let count = (groups.min(GROUPS_A_TABLE * sample.len()) / GROUPS_A_TABLE).clamp(1, TABLES);
        sample.sort_by_cached_key(|group| group.iter().map(|&own| u32::from(own)).sum::<u32>());
        let by_size = (0..sample.len()).map(|index| index * count / sample.len());
        let mut fitted = Self::for_choices(&sample, by_size, count, &range);
        for _ in (1..ROUNDS).take_while(|_| count > 1) {
            let choices = sample.iter().map(|group| fitted.cheapest(group).0);
            fitted = Self::for_choices(&sample, choices, count, &range);
        }
        fitted
    }

    /// The best table for a group, and the bits that the group takes with it.
    #[inline(always)]
    pub fn cheapest(&self, group: &Buckets) -> (usize, u32) {
        let mut sums = [0u16; TABLES];
        for &bucket in group {
            let prices = &self.prices[usize::from(bucket)];
            sums = std::array::from_fn(|table| sums[table].wrapping_add(prices[table]));
        }
        let keyed = sums.iter().zip(0..).map(|(&sum, table)| u32::from(sum) << 8 | table);
        let least = keyed.fold(u32::MAX, u32::min);
        (least as usize & 0xFF, least >> 8)
    }

    /// `count` tables, where `choices` names that of each group of `sample`.
    fn for_choices(
        sample: &[Buckets],
        choices: impl Iterator<Item = usize>,
        count: usize,
        range: &Range<usize>,
    ) -> Self {
        let mut histograms = vec![[0u32; 256]; count];
        for (group, table) in sample.iter().zip(choices) {
            group.iter().for_each(|&bucket| histograms[table][usize::from(bucket)] += 1);
        }
        let prices = Box::new([[LACKING; TABLES]; 256]);
        let mut fitted = Self { tables: Vec::new(), bins: Vec::new(), prices };
        for (index, histogram) in histograms.iter().enumerate() {
            let is_seen = |&count: &u32| count > 0;
            let seen = histogram.iter().position(is_seen).zip(histogram.iter().rposition(is_seen));
            let is_general = (count - 1 - index).is_multiple_of(GENERAL_ONE_IN);
            fitted.push(match seen {
                Some((least, most)) if !is_general => cheapest_table(histogram, least..most + 1),
                _ => cheapest_table(histogram, range.clone()),
            });
        }
        fitted
    }

    fn push(&mut self, table: Table) {
        let (index, mut bins) = (self.tables.len(), [0; 256]);
        for bin in 0..1 << table.bin_bits {
            let (first, width) = (bucket(table.bases[bin]).into(), table.widths[bin].into());
            let bits = (table.bin_bits + width) as u16;
            let held = first..bucket_after(first, width);
            for (prices, own) in self.prices[held.clone()].iter_mut().zip(&mut bins[held]) {
                if bits < prices[index] {
                    (prices[index], *own) = (bits, bin as u8);
                }
            }
        }
        self.tables.push(table);
        self.bins.push(bins);
    }
}

/// The first bucket that a bin of `width`, which starts with bucket `first`, does not wholly hold.
fn bucket_after(first: usize, width: u32) -> usize {
    u32::try_from(bucket_start(first) + (1 << width)).map_or(BUCKETS, |end| bucket(end).into())
}

/// The table that holds the buckets of `range` and takes the fewest bits for `histogram`.
fn cheapest_table(histogram: &[u32; 256], range: Range<usize>) -> Table {
    // Floats hold these counts exactly, and every processor has a vector minimum for them.
    let mut before = [0f32; BUCKETS + 1];
    (0..BUCKETS).for_each(|index| before[index + 1] = before[index] + histogram[index] as f32);
    // Each bin that can start with bucket `first`: its width, the bucket after it, and its bits.
    let bins_from = |first: usize| {
        let least = (bucket_start(first + 1) - bucket_start(first)).ilog2();
        let rest = bucket_start(range.end) - bucket_start(first);
        (least..=rest.next_power_of_two().ilog2().min(MOST_WIDTH)).map(move |width| {
            let next = bucket_after(first, width).min(range.end);
            (width, next, (before[next] - before[first]) * width as f32)
        })
    };
    // `least[first][bins]` is the raw bits of the buckets from `first` on, in at most so many bins.
    let mut least = [[0f32; BINS + 1]; BUCKETS + 1];
    for first in range.clone().rev() {
        let mut own = [f32::INFINITY; BINS + 1];
        for (_, next, bits) in bins_from(first) {
            for (own, rest) in own[1..].iter_mut().zip(&least[next]) {
                *own = if bits + rest < *own { bits + rest } else { *own };
            }
        }
        least[first] = own;
    }

    let all_bits = |bits: &u32| least[range.start][1 << bits] + *bits as f32 * before[BUCKETS];
    let bin_bits = (0..=BINS.ilog2()).min_by(|a, b| all_bits(a).total_cmp(&all_bits(b)));
    let mut table = Table { bin_bits: bin_bits.unwrap_or(0), ..Table::default() };
    let (count, mut first) = (1 << table.bin_bits, range.start);
    for bin in 0..count {
        let total = |&(_, next, bits): &(u32, usize, f32)| bits + least[next][count - 1 - bin];
        let best = bins_from(first).min_by(|a, b| total(a).total_cmp(&total(b)));
        let (width, next, _) = best.expect("a bucket fits a bin");
        (table.bases[bin], table.widths[bin]) = (bucket_start(first) as u32, width as u8);
        // Bins that are left over repeat the last.
        first = if next < range.end { next } else { first };
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_tile_the_numbers() {
        assert_eq!((bucket_start(0), bucket_start(BUCKETS)), (0, 1 << 32));
        for index in 0..BUCKETS {
            let ends = [bucket_start(index), bucket_start(index + 1) - 1];
            assert_eq!(ends.map(|number| usize::from(bucket(number as u32))), [index; 2]);
        }
    }

    #[test]
    fn two_far_clusters_take_a_bit_more_than_their_widths() {
        let group = std::array::from_fn(|at| bucket([0, 1 << 20][at % 2] + at as u32 / 2 % 4));
        let fitted = Fitted::new(vec![group], 1, 0..usize::from(bucket(1 << 20)) + 1);
        // The bins must also hold the numbers between the clusters, so there are four.
        assert_eq!(fitted.cheapest(&group).1, 16 * (2 + 1) + 16 * (2 + 17));
    }
}
