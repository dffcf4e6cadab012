//! SimRef, from Danisch, Panagiotas and Tabourier, *Compressing bipartite graphs with a dual
//! reordering scheme* (2022): among the rows with one shingle, each is followed by the unplaced
//! row most like it.

use std::iter::successors;

use bigc_format::raw::Lists;
use rayon::prelude::*;

use super::classes::order_by_key;
use super::log::log2;
use super::shingle::shingles;
use crate::options::Similarity;

/// How many unplaced rows of lower degree, and how many of higher, compete to come next.
const CANDIDATES: usize = 128;

/// The row at each position.
pub fn simref(rows: &Lists, similarity: Similarity) -> Vec<u32> {
    let weights: Vec<u32> =
        rows.column_degrees().into_iter().map(|degree| weight(similarity, degree)).collect();
    let shingles = shingles(rows);
    let mut order = order_by_key(&shingles);
    order.par_chunk_by_mut(|&a, &b| shingles[a as usize] == shingles[b as usize]).for_each_init(
        || Chain { rows, similarity, weights: &weights, marks: vec![0; weights.len()] },
        Chain::arrange,
    );
    order
}

/// What a shared column of this degree counts for, in fixed point.
fn weight(similarity: Similarity, degree: u32) -> u32 {
    let degree = degree.max(2);
    match similarity {
        Similarity::Jaccard => 1,
        Similarity::AdamicAdar => (f64::from(u32::MAX) / log2(degree as usize)) as u32,
        Similarity::ResourceAllocation => u32::MAX / degree,
    }
}

/// One thread's means of ordering buckets.
struct Chain<'a> {
    rows: &'a Lists,
    similarity: Similarity,
    weights: &'a [u32],
    /// The weight of each column of the row placed last, and zero elsewhere.
    marks: Vec<u32>,
}

impl Chain<'_> {
    fn arrange(&mut self, bucket: &mut [u32]) {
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
            *slot = row;
        }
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
