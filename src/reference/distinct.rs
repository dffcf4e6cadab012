//! A side's lists with equal neighbours merged. Repeats cost nothing, so no search should see them.

use bigc_format::raw::{Lists, NO_PARENT};
use rayon::prelude::*;

#[derive(Clone)]
pub struct Distinct {
    pub lists: Lists,
    /// For each list, the vertices that have it.
    members: Lists,
}

impl Distinct {
    /// Merges the equal lists that are adjacent in `order`, or in their own order if there is none.
    pub fn new(lists: &Lists, order: Option<Vec<u32>>) -> Self {
        let order = order.unwrap_or_else(|| (0..lists.rows()).collect());
        let is_new = |&at: &usize| at == 0 || lists.row(order[at]) != lists.row(order[at - 1]);
        let mut starts: Vec<usize> = (0..order.len()).into_par_iter().filter(is_new).collect();
        let firsts: Vec<u32> = starts.iter().map(|&at| order[at]).collect();
        starts.push(order.len());
        Self {
            lists: lists.rearranged(Some(&firsts), None),
            members: Lists::from_parts(starts, order, lists.rows()),
        }
    }

    /// Merges all equal lists, and leaves them in lexicographic order.
    pub fn sorted(lists: &Lists) -> Self {
        Self::new(lists, Some(lexicographic_order(lists)))
    }

    /// [`Self::sorted`] for rows in input order, if that merges at least a third of the lists.
    pub fn merged(&self) -> Option<Self> {
        let hash = |row| {
            self.lists.row(row).iter().fold(1, |hash: u64, &c| {
                (hash ^ u64::from(c)).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(26)
            })
        };
        // Equal lists have equal hashes, so a sixteenth of the hashes shows the share of repeats.
        let mut hashes: Vec<u64> = (0..self.lists.rows())
            .into_par_iter()
            .map(hash)
            .filter(|hash| hash % 16 == 0)
            .collect();
        let sampled = hashes.len();
        hashes.par_sort_unstable();
        hashes.dedup();
        let no_parents = || vec![NO_PARENT; self.lists.rows() as usize];
        (3 * hashes.len() < 2 * sampled).then(|| Self::sorted(&self.expanded(&no_parents()).0))
    }

    pub fn into_sorted(self) -> Self {
        let order = lexicographic_order(&self.lists);
        self.rearranged(&order)
    }

    pub fn rearranged(self, order: &[u32]) -> Self {
        Self {
            lists: self.lists.rearranged(Some(order), None),
            members: self.members.rearranged(Some(order), None),
        }
    }

    /// The same with column `c` renumbered `positions[c]`.
    pub fn renumbered(self, positions: &[u32]) -> Self {
        Self { lists: self.lists.rearranged(None, Some(positions)), ..self }
    }

    /// The first row of the file that holds list `row`.
    #[inline]
    pub fn position(&self, row: u32) -> u32 {
        self.members.offsets()[row as usize] as u32
    }

    /// How many vertices have each list.
    pub fn multiplicities(&self) -> impl Iterator<Item = usize> + Clone {
        self.members.iter().map(<[u32]>::len)
    }

    /// The vertex in each row of the file.
    pub fn vertices(&self) -> &[u32] {
        self.members.items()
    }

    /// Every vertex's list and parent, as the codecs take them.
    pub fn expanded(&self, parents: &[u32]) -> (Lists, Vec<u32>) {
        let (mut sources, mut all_parents) = (Vec::new(), Vec::new());
        for ((row, &parent), count) in (0..).zip(parents).zip(self.multiplicities()) {
            sources.extend(std::iter::repeat_n(row, count));
            all_parents.push(if parent == NO_PARENT { parent } else { self.position(parent) });
            all_parents.extend(self.position(row)..self.position(row) + count as u32 - 1);
        }
        (self.lists.rearranged(Some(&sources), None), all_parents)
    }
}

/// The rows in lexicographic order; equal rows stay in their own order.
pub fn lexicographic_order(lists: &Lists) -> Vec<u32> {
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
    ties.for_each(|tie| tie.sort_by(|a, b| lists.row(a.1).cmp(lists.row(b.1))));
    keyed.into_iter().map(|(_, row)| row).collect()
}
