//! Puts the records of a stored row in the order of their neighbours.

use fearless_simd::dispatch;

use crate::bits::bit_length;
use crate::sort::Sorter;
use crate::values::RecordRows;

/// A bitmap of all vertices is the quickest way to sort while it has at most this many words for
/// each neighbour.
const MOST_WORDS_A_NEIGHBOR: usize = 8;

/// Working memory for that.
#[derive(Default)]
pub struct RecordSorter {
    /// Where a row has repeated pairs: its neighbours, and the first record of each.
    distinct: Vec<u32>,
    firsts: Vec<usize>,
    ranker: Ranker,
}

impl RecordSorter {
    /// Appends the row `row` of `record_rows`, whose neighbours are below `limit`, to `out`.
    pub fn append(
        &mut self,
        record_rows: &RecordRows,
        row: usize,
        limit: u32,
        out: &mut RecordRows,
    ) {
        let Self { distinct, firsts, ranker } = self;
        let own = record_rows.records(&(row..row + 1));
        let neighbors = &record_rows.neighbors[own.clone()];
        if neighbors.is_sorted() {
            out.copy_records(record_rows, own);
        } else if neighbors.array_windows().fold(false, |any, [a, b]| any | (a == b)) {
            distinct.clear();
            firsts.clear();
            firsts.push(own.start);
            for pair in neighbors.chunk_by(|a, b| a == b) {
                firsts.push(firsts[distinct.len()] + pair.len());
                distinct.push(pair[0]);
            }
            for &pair in ranker.order(distinct, limit) {
                out.copy_records(record_rows, firsts[pair as usize]..firsts[pair as usize + 1]);
            }
        } else {
            out.pick_records(record_rows, own, ranker.order(neighbors, limit));
        }
        out.end_row(record_rows.vertices[row]);
    }
}

#[derive(Default)]
struct Ranker {
    order: Vec<u32>,
    sorter: Sorter,
    /// A bit for each vertex, and the number of ones before each word of those.
    marks: Vec<u64>,
    before: Vec<u32>,
}

impl Ranker {
    /// The places of distinct `numbers` below `limit`, from that of the least up.
    fn order(&mut self, numbers: &[u32], limit: u32) -> &[u32] {
        let (words, shift) = (limit.div_ceil(64) as usize, bit_length(numbers.len() as u64));
        self.order.clear();
        if words <= MOST_WORDS_A_NEIGHBOR * numbers.len() {
            // For the instruction that counts ones.
            dispatch!(crate::simd::level(), _ => self.order_by_bitmap(numbers, words));
        } else if let Ok(limit) = u32::try_from(u64::from(limit) << shift) {
            // Each number carries its place in its lowest bits.
            let places = 0..numbers.len() as u32;
            self.order.extend(numbers.iter().zip(places).map(|(number, at)| number << shift | at));
            self.sorter.sort(&mut self.order, limit);
            self.order.iter_mut().for_each(|key| *key &= (1 << shift) - 1);
        } else {
            self.order.extend(0..numbers.len() as u32);
            self.order.sort_unstable_by_key(|&place| numbers[place as usize]);
        }
        &self.order
    }

    /// A number belongs after as many others as there are marks before its own.
    #[inline(always)]
    fn order_by_bitmap(&mut self, numbers: &[u32], words: usize) {
        self.marks.clear();
        self.marks.resize(words, 0);
        self.before.resize(words, 0);
        self.order.resize(numbers.len(), 0);
        let (marks, before) = (&mut self.marks[..], &mut self.before[..words]);
        for &number in numbers {
            marks[number as usize / 64] |= 1 << (number % 64);
        }
        let mut total = 0;
        for (before, word) in before.iter_mut().zip(&*marks) {
            (*before, total) = (total, total + word.count_ones());
        }
        let order = &mut self.order[..];
        for (&number, place) in numbers.iter().zip(0..) {
            let word = number as usize / 64;
            let rank = before[word] + (marks[word] & ((1 << (number % 64)) - 1)).count_ones();
            order[rank as usize] = place;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_of_every_density_are_put_in_order() {
        let (mut random, mut ranker) = (fastrand::Rng::with_seed(1), Ranker::default());
        for limit in [70, 5000, 1 << 20, 1 << 27, u32::MAX] {
            for length in [1, 2, 9, 31, 32, 200, 3000] {
                let mut sorted = Vec::from_iter((0..length).map(|_| random.u32(..limit)));
                sorted.push(limit - 1);
                sorted.sort_unstable();
                sorted.dedup();
                let mut numbers = sorted.clone();
                random.shuffle(&mut numbers);
                let order = ranker.order(&numbers, limit);
                assert!(order.iter().map(|&place| numbers[place as usize]).eq(sorted));
            }
        }
    }
}
