//! A manifest's parts, with what keeps a question about one of them from costing a pass over all.

use std::fmt;
use std::ops::Deref;
use std::sync::OnceLock;

use bigc_format::{Name, Side};
use foldhash::HashSet;

use super::ranges::Ranges;
use super::{Part, PartId};
use crate::graph::NameKind;

#[derive(Clone, Default)]
pub struct PartList {
    parts: Vec<Part>,
    ids: HashSet<PartId>,
    kinds: [NameKind; 2],
    with_extras: Vec<usize>,
    ranges: OnceLock<Box<Ranges>>,
}

impl PartList {
    /// Adds `part`, unless it is listed.
    pub fn push(&mut self, part: Part) {
        if self.ids.insert(part.id) {
            self.kinds = Side::BOTH.map(|side| self.kinds[side].join(part.kind(side)));
            self.with_extras.extend((part.extras != 0).then_some(self.parts.len()));
            self.parts.push(part);
            self.ranges = OnceLock::new();
        }
    }

    pub fn lists(&self, id: PartId) -> bool {
        self.ids.contains(&id)
    }

    /// The indices of the parts that have any extra section.
    pub fn with_extras(&self) -> &[usize] {
        &self.with_extras
    }

    pub fn kinds(&self) -> [NameKind; 2] {
        self.kinds
    }

    /// The parts whose range on `side` can hold `name`, in any order.
    pub fn holding(&self, side: Side, name: Name) -> impl Iterator<Item = usize> {
        self.ranges().holding(side, name)
    }

    /// Those of the first `end` parts that may have a pair of the one at `index`, in any order.
    pub fn overlapping(&self, index: usize, end: usize) -> impl Iterator<Item = usize> {
        self.ranges().overlapping(&self.parts[index], index, end)
    }

    fn ranges(&self) -> &Ranges {
        self.ranges.get_or_init(|| Box::new(Ranges::new(&self.parts)))
    }
}

impl FromIterator<Part> for PartList {
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        let mut list = Self::default();
        parts.into_iter().for_each(|part| list.push(part));
        list
    }
}

impl Deref for PartList {
    type Target = [Part];

    fn deref(&self) -> &[Part] {
        &self.parts
    }
}

impl PartialEq for PartList {
    fn eq(&self, other: &Self) -> bool {
        self.parts == other.parts
    }
}

impl Eq for PartList {}

impl fmt::Debug for PartList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parts.fmt(f)
    }
}
