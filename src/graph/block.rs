//! Some thousands of edges, in the order they were read.

use std::ops::Range;

use bigc_format::Side;

/// Runs of edges that share their left end. The ends are keys at first, and later ranks.
pub struct Block {
    lefts: Vec<u32>,
    /// Where each run starts in `rights`, then where the last ends; `None` if every edge is a run.
    starts: Option<Vec<u32>>,
    rights: Vec<u32>,
}

impl Block {
    pub fn new(lefts: &[u32], rights: &[u32]) -> Self {
        let rights = rights.to_vec();
        let changes = lefts.windows(2).filter(|pair| pair[0] != pair[1]).count();
        if changes >= lefts.len() / 2 {
            return Self { lefts: lefts.to_vec(), starts: None, rights };
        }
        let mut starts = Vec::with_capacity(changes + 2);
        let mut heads = Vec::with_capacity(changes + 1);
        let mut end = 0;
        starts.push(end);
        for run in lefts.chunk_by(|a, b| a == b) {
            end += run.len() as u32;
            starts.push(end);
            heads.push(run[0]);
        }
        Self { lefts: heads, starts: Some(starts), rights }
    }

    pub fn edges(&self) -> u64 {
        self.rights.len() as u64
    }

    /// Each edge as its left end above its right one.
    pub fn pairs(&self) -> impl Iterator<Item = u64> {
        let pair = |left: u32| move |&right: &u32| u64::from(left) << 32 | u64::from(right);
        self.all_runs().flat_map(move |(left, rights)| rights.iter().map(pair(left)))
    }

    pub fn ends_mut(&mut self, side: Side) -> &mut [u32] {
        match side {
            Side::Left => &mut self.lefts,
            Side::Right => &mut self.rights,
        }
    }

    /// The right ends of these runs.
    #[inline]
    pub fn rights_of(&self, runs: Range<usize>) -> &[u32] {
        match &self.starts {
            Some(starts) => &self.rights[starts[runs.start] as usize..starts[runs.end] as usize],
            None => &self.rights[runs],
        }
    }

    #[inline]
    pub fn runs(&self, runs: Range<usize>) -> impl Iterator<Item = (u32, &[u32])> + Clone {
        runs.map(|run| (self.lefts[run], self.rights_of(run..run + 1)))
    }

    pub fn all_runs(&self) -> impl Iterator<Item = (u32, &[u32])> {
        self.runs(0..self.lefts.len())
    }

    /// Orders the edges by the bucket `left >> shift`, keeping their order inside a bucket.
    /// Returns the first run of each bucket, then the number of runs.
    pub fn group(&mut self, shift: u32, buckets: usize) -> Vec<u32> {
        let bucket = |left: u32| (left >> shift) as usize;
        if !self.lefts.is_sorted_by_key(|&left| bucket(left)) {
            let all = 0..self.lefts.len();
            let mut next = vec![0; buckets + 1];
            self.runs(all.clone()).for_each(|(left, run)| next[bucket(left) + 1] += run.len());
            (0..buckets).for_each(|before| next[before + 1] += next[before]);
            let (mut lefts, mut rights) = (vec![0; next[buckets]], vec![0; next[buckets]]);
            for (left, run) in self.runs(all) {
                let at = &mut next[bucket(left)];
                for &right in run {
                    (lefts[*at], rights[*at]) = (left, right);
                    *at += 1;
                }
            }
            *self = Self::new(&lefts, &rights);
        }
        (0..=buckets).map(|b| self.lefts.partition_point(|&left| bucket(left) < b) as u32).collect()
    }
}
