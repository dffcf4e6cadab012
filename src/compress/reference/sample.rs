//! Estimates a side's size under any column order from a sample of its rows and their likely
//! parents. The prices learned on the way are the ones that parents are then chosen by.

use bigc_format::raw::{Difference, Lists};
use rayon::prelude::*;

use super::candidates::{Finder, ParentSearch};
use super::{Distinct, Pricer};
use crate::compress::order::by_degree;

/// The candidates kept for each sampled row.
const PARENTS: usize = 3;
/// Cycles and the depth limit keep some rows from their best parent.
const REALISED_SAVING: f32 = 0.9;

/// One sampled row. Its lists are consecutive in the sample: its own, the one before it in the
/// file, then its candidates'.
struct Case {
    first_list: u32,
    position: u32,
    parents: Vec<u32>,
}

pub struct Sample {
    lists: Lists,
    cases: Vec<Case>,
    rows: u32,
    /// What the sample's bits are multiplied by.
    scale: f64,
    repeat_bits: f64,
}

impl Sample {
    /// About `edges` edges of `rows`.
    pub fn new(rows: &Distinct, search: ParentSearch, edges: usize) -> Self {
        let (lists, columns) = (&rows.lists, search.columns_of(&rows.lists));
        let degrees: Vec<u32> = lists.iter().map(|list| list.len() as u32).collect();
        // Every so-manieth row by degree: a few long rows can hold most of the edges.
        let step =
            ((lists.edges() + degrees.len()) / edges.max(1)).clamp(1, (degrees.len() / 64).max(1));
        let mut sampled: Vec<u32> =
            by_degree(&degrees).into_iter().skip(step / 2).step_by(step).collect();
        sampled.sort_unstable();

        let best = |finder: &mut Finder, &row: &u32| {
            finder.find(row).iter().copied().take(PARENTS).collect()
        };
        let parents: Vec<Vec<u32>> = sampled
            .par_iter()
            .map_init(|| Finder::new(lists, columns.as_ref(), search), best)
            .collect();
        let (mut sources, mut cases) = (Vec::new(), Vec::new());
        for (&row, parents) in sampled.iter().zip(parents) {
            let first_list = sources.len() as u32;
            sources.extend(
                [row, row.checked_sub(1).unwrap_or(lists.rows() - 1)].iter().chain(&parents),
            );
            let parents = parents.into_iter().map(|parent| rows.position(parent)).collect();
            cases.push(Case { first_list, position: rows.position(row), parents });
        }

        let size = |degree: u32| plain_size(degree, lists.columns());
        let sampled_size: f64 = sampled.iter().map(|&row| size(degrees[row as usize])).sum();
        let scale = degrees.iter().map(|&degree| size(degree)).sum::<f64>() / sampled_size.max(1.0);
        let repeat_bits = repeat_bits(rows);
        Self {
            lists: lists.rearranged(Some(&sources), None),
            cases,
            rows: lists.rows(),
            scale,
            repeat_bits,
        }
    }

    /// With column `c` at `positions[c]`.
    pub fn ordered(&self, positions: Option<&[u32]>) -> OrderedSample<'_> {
        OrderedSample { sample: self, lists: self.lists.rearranged(None, positions) }
    }
}

/// A sample under one order of the columns.
pub struct OrderedSample<'a> {
    sample: &'a Sample,
    lists: Lists,
}

/// One way to code a sampled row.
pub enum SampledEntry<'a> {
    Root { previous: &'a [u32] },
    Child { position: u32, parent: u32 },
}

impl OrderedSample<'_> {
    /// The number of distinct rows that the sample stands for.
    pub fn rows(&self) -> u32 {
        self.sample.rows
    }

    /// The estimated size of the whole side.
    pub fn bits(&self, pricer: &dyn Pricer) -> f64 {
        let mut difference = Difference::default();
        let bits = |case: &Case| f64::from(case.cheapest(&self.lists, pricer, &mut difference).1);
        let bits: f64 = self.sample.cases.iter().map(bits).sum();
        bits * self.sample.scale + self.sample.repeat_bits
    }

    /// Shows each row as `pricer` would code it; without one, both as a root and as a child.
    pub fn for_each_entry(
        &self,
        pricer: Option<&dyn Pricer>,
        mut visit: impl FnMut(SampledEntry, &Difference),
    ) {
        let (lists, mut difference) = (&self.lists, Difference::default());
        for case in &self.sample.cases {
            let choice = pricer.map(|pricer| case.cheapest(lists, pricer, &mut difference).0);
            if choice.is_none_or(|parent| parent.is_none()) {
                difference.set_root(case.own(lists));
                visit(SampledEntry::Root { previous: case.previous(lists) }, &difference);
            }
            if let Some(index) = choice.unwrap_or((!case.parents.is_empty()).then_some(0)) {
                difference.set(case.own(lists), case.parent(lists, index));
                let (position, parent) = (case.position, case.parents[index]);
                visit(SampledEntry::Child { position, parent }, &difference);
            }
        }
    }
}

impl Case {
    fn own<'a>(&self, lists: &'a Lists) -> &'a [u32] {
        lists.row(self.first_list)
    }

    fn previous<'a>(&self, lists: &'a Lists) -> &'a [u32] {
        lists.row(self.first_list + 1)
    }

    fn parent<'a>(&self, lists: &'a Lists, index: usize) -> &'a [u32] {
        lists.row(self.first_list + 2 + index as u32)
    }

    /// The index of the best parent, if one pays, and the bits that the row is likely to take.
    fn cheapest(
        &self,
        lists: &Lists,
        pricer: &dyn Pricer,
        difference: &mut Difference,
    ) -> (Option<usize>, f32) {
        difference.set_root(self.own(lists));
        let alone = pricer.root_bits(self.position, difference, self.previous(lists));
        let (mut best, mut least, mut least_with_saving) = (None, alone, alone);
        for (index, &position) in self.parents.iter().enumerate() {
            let parent = self.parent(lists, index);
            difference.set(self.own(lists), parent);
            let bits = pricer.child_bits(self.position, position, difference);
            let with_saving = bits + pricer.minimum_saving(parent.len());
            if with_saving < least_with_saving {
                (best, least, least_with_saving) = (Some(index), bits, with_saving);
            }
        }
        (best, alone - REALISED_SAVING * (alone - least))
    }
}

/// A rough size for a row that needs its degree alone: about log2 of `columns` choose `degree`.
fn plain_size(degree: u32, columns: u32) -> f64 {
    f64::from(degree) * f64::from((columns / degree.max(1)).max(1).ilog2() + 1) + 2.0
}

/// About what it takes to say how often each list is repeated.
fn repeat_bits(rows: &Distinct) -> f64 {
    let bits = |count: usize| if count > 1 { 2 + 2 * count.ilog2() } else { 0 };
    rows.groups.sizes().map(|count| f64::from(bits(count))).sum()
}
