//! Some thousands of edges, in the order they were read.

use std::ops::Range;

use bigc_format::Side;

pub const BLOCK_EDGES: usize = 1 << 17;

/// Holds *streaks*: consecutive edges that share their left end. The ends are keys at first, and
/// later ranks.
pub struct Block {
    lefts: Vec<u32>,
    /// Where each streak starts in `rights`, then where the last ends; `None` if every edge is a streak.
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
        for streak in lefts.chunk_by(|a, b| a == b) {
            end += streak.len() as u32;
            starts.push(end);
            heads.push(streak[0]);
        }
        Self { lefts: heads, starts: Some(starts), rights }
    }

    pub fn edges(&self) -> u64 {
        self.rights.len() as u64
    }

    /// Each edge as its left end above its right one.
    pub fn pairs(&self) -> impl Iterator<Item = u64> {
        let pair = |left: u32| move |&right: &u32| u64::from(left) << 32 | u64::from(right);
        self.all_streaks().flat_map(move |(left, rights)| rights.iter().map(pair(left)))
    }

    pub fn ends_mut(&mut self, side: Side) -> &mut [u32] {
        match side {
            Side::Left => &mut self.lefts,
            Side::Right => &mut self.rights,
        }
    }

    /// The right ends of these streaks.
    #[inline]
    pub fn rights_of(&self, streaks: Range<usize>) -> &[u32] {
        match &self.starts {
            Some(starts) => {
                &self.rights[starts[streaks.start] as usize..starts[streaks.end] as usize]
            }
            None => &self.rights[streaks],
        }
    }

    #[inline]
    pub fn streaks(&self, streaks: Range<usize>) -> impl Iterator<Item = (u32, &[u32])> + Clone {
        streaks.map(|streak| (self.lefts[streak], self.rights_of(streak..streak + 1)))
    }

    pub fn all_streaks(&self) -> impl Iterator<Item = (u32, &[u32])> {
        self.streaks(0..self.lefts.len())
    }

    /// Orders the edges by the bucket `left >> shift`, keeping their order inside a bucket.
    /// Returns the first streak of each bucket, then the number of streaks.
    pub fn group(&mut self, shift: u32, buckets: usize) -> Vec<u32> {
        let bucket = |left: u32| (left >> shift) as usize;
        if !self.lefts.is_sorted_by_key(|&left| bucket(left)) {
            let all = 0..self.lefts.len();
            let mut next = vec![0; buckets + 1];
            self.streaks(all.clone())
                .for_each(|(left, streak)| next[bucket(left) + 1] += streak.len());
            (0..buckets).for_each(|before| next[before + 1] += next[before]);
            let (mut lefts, mut rights) = (vec![0; next[buckets]], vec![0; next[buckets]]);
            for (left, streak) in self.streaks(all) {
                let at = &mut next[bucket(left)];
                for &right in streak {
                    (lefts[*at], rights[*at]) = (left, right);
                    *at += 1;
                }
            }
            *self = Self::new(&lefts, &rights);
        }
        (0..=buckets).map(|b| self.lefts.partition_point(|&left| bucket(left) < b) as u32).collect()
    }
}
