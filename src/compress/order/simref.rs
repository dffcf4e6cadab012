//! SimRef, from Danisch, Panagiotas and Tabourier, *Compressing bipartite graphs with a dual
//! reordering scheme* (2022): among the rows with one shingle, each is followed by the unplaced
//! row most like it.

use std::iter::successors;

use bigc_format::raw::Lists;
use rayon::prelude::*;

use super::classes::order_by_key;
use super::log::log2;
use super::shingle::shingles;
use crate::Result;
use crate::compress::control::Stop;
use crate::compress::options::Similarity;

/// How many unplaced rows of lower degree, and how many of higher, compete to come next.
const CANDIDATES: usize = 500;

/// A candidate this many times longer than the last row counts as unlike it, so that one huge
/// row is not read again at every step.
const LONGEST_RATIO: usize = 16;

/// The row at each position.
pub fn simref(rows: &Lists, similarity: Similarity, stop: Stop) -> Result<Vec<u32>> {
    let weights = weights(rows, similarity);
    let shingles = shingles(rows);
    let mut order = order_by_key(&shingles);
    order
        .par_chunk_by_mut(|&a, &b| shingles[a as usize] == shingles[b as usize])
        .try_for_each_init(
            || Chain::new(rows, similarity, &weights),
            |chain, bucket| chain.arrange(bucket, stop),
        )?;
    Ok(order)
}

/// What each column counts for when it is shared, in fixed point.
fn weights(rows: &Lists, similarity: Similarity) -> Vec<u32> {
    let weight = |degree: u32| match similarity {
        Similarity::Jaccard => 1,
        Similarity::AdamicAdar => (f64::from(u32::MAX) / log2(degree as usize)) as u32,
        Similarity::ResourceAllocation => u32::MAX / degree,
    };
    rows.column_degrees().into_iter().map(|degree| weight(degree.max(2))).collect()
}

/// One thread's means of ordering buckets.
struct Chain<'a> {
    rows: &'a Lists,
    similarity: Similarity,
    weights: &'a [u32],
    /// The weight of each column of the row placed last, and zero elsewhere.
    marks: Vec<u32>,
}

impl<'a> Chain<'a> {
    fn new(rows: &'a Lists, similarity: Similarity, weights: &'a [u32]) -> Self {
        Self { rows, similarity, weights, marks: vec![0; weights.len()] }
    }

    /// Chains the rows of `bucket` from the shortest, keeping equal rows together.
    fn arrange(&mut self, bucket: &mut [u32], stop: Stop) -> Result<()> {
        let rows = self.rows;
        bucket.par_sort_by_key(|&row| (rows.degree(row), rows.row(row)));
        let sorted = bucket.to_vec();
        let equals: Vec<&[u32]> = sorted.chunk_by(|&a, &b| rows.row(a) == rows.row(b)).collect();
        let lists: Vec<&[u32]> = equals.iter().map(|equal| rows.row(equal[0])).collect();
        let mut unplaced = Unplaced::new(lists.len());
        let chain = successors(Some(0), |&last| {
            unplaced.remove(last);
            self.most_similar(&lists, last, unplaced.around(last))
        });
        for (slot, &row) in bucket.iter_mut().zip(chain.flat_map(|list| equals[list])) {
            stop.check()?;
            *slot = row;
        }
        Ok(())
    }

    /// The first of the `candidates` that are most like `lists[last]`.
    fn most_similar(
        &mut self,
        lists: &[&[u32]],
        last: usize,
        candidates: impl Iterator<Item = usize>,
    ) -> Option<usize> {
        for &column in lists[last] {
            self.marks[column as usize] = self.weights[column as usize];
        }
        let scores = candidates.map(|next| (next, self.score(lists[last].len(), lists[next])));
        let best = scores.reduce(|best, next| if next.1 > best.1 { next } else { best });
        for &column in lists[last] {
            self.marks[column as usize] = 0;
        }
        best.map(|(next, _)| next)
    }

    /// The similarity of `list` to the marked row, which has `degree` columns.
    fn score(&self, degree: usize, list: &[u32]) -> f64 {
        if list.len() > LONGEST_RATIO * degree {
            return 0.0;
        }
        let shared: u64 = list.iter().map(|&column| u64::from(self.marks[column as usize])).sum();
        match self.similarity {
            Similarity::Jaccard => shared as f64 / ((degree + list.len()) as u64 - shared) as f64,
            Similarity::AdamicAdar | Similarity::ResourceAllocation => shared as f64,
        }
    }
}

/// A doubly linked list over `0..len`; any index outside that range ends it.
struct Unplaced {
    before: Vec<usize>,
    after: Vec<usize>,
}

impl Unplaced {
    fn new(len: usize) -> Self {
        Self { before: (0..len).map(|at| at.wrapping_sub(1)).collect(), after: (1..=len).collect() }
    }

    fn remove(&mut self, at: usize) {
        let (before, after) = (self.before[at], self.after[at]);
        if let Some(link) = self.after.get_mut(before) {
            *link = after;
        }
        if let Some(link) = self.before.get_mut(after) {
            *link = before;
        }
    }

    /// The entries nearest to the one just removed.
    fn around(&self, at: usize) -> impl Iterator<Item = usize> {
        [&self.after, &self.before].into_iter().flat_map(move |links| {
            let follow = |&at: &usize| Some(links[at]).filter(|&next| next < links.len());
            successors(follow(&at), follow).take(CANDIDATES)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compress::order::testing::{is_permutation, lists};

    /// The order of the first `len` rows, taken as one bucket.
    fn chain(rows: &Lists, len: u32, similarity: Similarity) -> Vec<u32> {
        let mut bucket: Vec<u32> = (0..len).collect();
        Chain::new(rows, similarity, &weights(rows, similarity))
            .arrange(&mut bucket, Stop::never())
            .unwrap();
        bucket
    }

    #[test]
    fn each_row_is_followed_by_its_equals_and_then_the_most_similar() {
        let rows = lists(9, [[0, 1, 2], [0, 3, 8], [1, 2, 4], [2, 4, 8], [0, 1, 2]]);
        assert_eq!(chain(&rows, 5, Similarity::Jaccard), [0, 4, 2, 3, 1]);
    }

    #[test]
    fn weighted_similarities_prefer_a_rare_shared_column() {
        let bucket = [vec![0, 1, 2], vec![0, 1, 3], vec![2, 4, 5]];
        let rows = lists(6, bucket.into_iter().chain(vec![vec![0, 1]; 20]));
        assert_eq!(chain(&rows, 3, Similarity::Jaccard), [0, 1, 2]);
        assert_eq!(chain(&rows, 3, Similarity::AdamicAdar), [0, 2, 1]);
        assert_eq!(chain(&rows, 3, Similarity::ResourceAllocation), [0, 2, 1]);
    }

    #[test]
    fn a_bucket_beyond_the_candidate_limit_is_placed_whole() {
        let len = 3 * CANDIDATES as u32;
        let rows = lists(len, (1..len).map(|row| vec![0, row]).chain([(0..len).collect()]));
        assert!(is_permutation(&chain(&rows, len, Similarity::Jaccard), len));
    }
}
