//! A side's lists with equal neighbours merged. Repeats cost nothing, so no search should see them.

use std::sync::Arc;

use bigc_format::raw::{Lists, NO_PARENT};
use rayon::prelude::*;

use crate::compress::runs::mix;

/// A run of repeats starts afresh once it has this many rows and this many edges. A batch cannot end
/// inside a run, and a scan holds whole batches.
const LONGEST_RUN: (usize, usize) = (256, 1 << 17);

/// The vertices of a side in some order, cut into runs that have the same list.
#[derive(Clone)]
pub struct Groups(Arc<Lists>);

impl Groups {
    /// Merges the equal lists that are adjacent in `order`, or in their own order if there is none.
    pub fn new(lists: &Lists, order: Option<Vec<u32>>) -> Self {
        let order = order.unwrap_or_else(|| (0..lists.rows()).collect());
        let is_new = |&at: &usize| at == 0 || lists.row(order[at]) != lists.row(order[at - 1]);
        let mut starts: Vec<usize> = (0..order.len()).into_par_iter().filter(is_new).collect();
        starts.push(order.len());
        Self(Arc::new(Lists::from_parts(starts, order, lists.rows())))
    }

    /// Merges all equal lists, and leaves them in lexicographic order.
    pub fn sorted(lists: &Lists) -> Self {
        Self::new(lists, Some(lexicographic_order(lists)))
    }

    pub fn sizes(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(<[u32]>::len)
    }

    /// The vertex in each row of the file.
    pub fn vertices(&self) -> &[u32] {
        self.0.items()
    }

    /// The bits that it takes to say which group each vertex is in.
    pub fn entropy(&self) -> f64 {
        let all = self.vertices().len() as f64;
        self.sizes().map(|size| size as f64 * (all / size as f64).log2()).sum()
    }
}

/// One list for each group.
pub struct Distinct {
    pub lists: Lists,
    pub groups: Groups,
}

impl Distinct {
    /// Takes the groups' lists from `lists`, with column `c` renumbered `positions[c]`.
    pub fn new(lists: &Lists, groups: Groups, positions: Option<&[u32]>) -> Self {
        let firsts: Vec<u32> = groups.0.iter().map(|group| group[0]).collect();
        Self { lists: lists.rearranged(Some(&firsts), positions), groups }
    }

    pub fn into_sorted(self) -> Self {
        let order = lexicographic_order(&self.lists);
        self.rearranged(&order)
    }

    pub fn rearranged(self, order: &[u32]) -> Self {
        let groups = Groups(Arc::new(self.groups.0.rearranged(Some(order), None)));
        Self { lists: self.lists.rearranged(Some(order), None), groups }
    }

    /// The first row of the file that holds list `row`.
    #[inline]
    pub fn position(&self, row: u32) -> u32 {
        self.groups.0.offsets()[row as usize] as u32
    }

    /// About what share of the lists equal an earlier one that they are not adjacent to.
    pub fn share_of_far_repeats(&self) -> f64 {
        let mix = |hash: u64, &column: &u32| mix(hash, column.into());
        let hashes = (0..self.lists.rows())
            .into_par_iter()
            .map(|row| self.lists.row(row).iter().fold(1, mix));
        // Equal lists have equal hashes, so a sixteenth of the hashes shows how many are distinct.
        let mut sampled: Vec<u64> = hashes.filter(|hash| hash % 16 == 0).collect();
        sampled.par_sort_unstable();
        sampled.dedup();
        1.0 - (16 * sampled.len()) as f64 / f64::from(self.lists.rows().max(1))
    }

    /// Every vertex's list and parent, as the codecs take them.
    pub fn expanded(self, parents: Vec<u32>) -> (Lists, Vec<u32>) {
        let vertices = self.groups.vertices().len();
        if vertices == parents.len() {
            return (self.lists, parents);
        }
        let (mut sources, mut all_parents) =
            (Vec::with_capacity(vertices), Vec::with_capacity(vertices));
        for ((row, parent), size) in (0..).zip(parents).zip(self.groups.sizes()) {
            sources.extend(std::iter::repeat_n(row, size));
            let parent = if parent == NO_PARENT { parent } else { self.position(parent) };
            let longest_run = (LONGEST_RUN.1 / (self.lists.degree(row) + 1)).max(LONGEST_RUN.0);
            let before = (self.position(row)..).map(|position| position.wrapping_sub(1));
            let link = |(index, before)| if index % longest_run == 0 { parent } else { before };
            all_parents.extend(before.take(size).enumerate().map(link));
        }
        (self.lists.rearranged(Some(&sources), None), all_parents)
    }
}

/// The rows in lexicographic order; equal rows stay in their own order.
fn lexicographic_order(lists: &Lists) -> Vec<u32> {
    // The first columns, packed into the key, settle most comparisons without a cache miss.
    let width = u32::BITS - lists.columns().leading_zeros();
    let packed = (u64::BITS / width.max(1)) as usize;
    let key = |list: &[u32]| {
        (0..packed).fold(0, |key, at| key << width | list.get(at).map_or(0, |&c| u64::from(c) + 1))
    };
    let mut keyed: Vec<(u64, u32)> =
        (0..lists.rows()).into_par_iter().map(|row| (key(lists.row(row)), row)).collect();
    keyed.par_sort_unstable();
    let ties = keyed
        .par_chunk_by_mut(|a, b| a.0 == b.0)
        .filter(|tie| tie.len() > 1 && lists.degree(tie[0].1) >= packed);
    ties.for_each(|tie| tie.par_sort_by(|a, b| lists.row(a.1).cmp(lists.row(b.1))));
    keyed.iter().map(|&(_, row)| row).collect()
}
