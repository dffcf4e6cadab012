//! Codes the entries of one segment: for each, its parent, degree, columns and repeats.

use fearless_simd::Simd;

use super::columns::WalkModel;
use super::memory::Memory;
use super::numbers::{Number, NumberModel, size_class};
use super::peers::PEERS;
use super::recall::Recall;
use crate::arithmetic::BitCoder;
use crate::entries::{BitUse, Spent};
use crate::error::ensure;
use crate::{Error, Result};

/// A link names no parent, a parent by its distance, or one of this many steps up the path.
const PATH_LINKS: u32 = 14;
const NO_LINK: u32 = 0;
const FAR_LINK: u32 = PATH_LINKS + 1;

/// An entry that has been coded. Entry 0 is an empty list that stands for "none".
#[derive(Clone, Copy, Default)]
struct Known {
    place: u32,
    degree: u32,
    parent: u32,
    last_child: u32,
    repeats: u32,
}

pub struct Segment<S, C> {
    simd: S,
    coder: C,
    spent: Spent,
    known: Vec<Known>,
    memory: Memory,
    columns: WalkModel,
    numbers: NumberModel,
    last_link: u32,
    /// A running mean of the size classes of the degrees, times 16.
    degree_trend: u32,
    list: Vec<u32>,
}

impl<S: Simd, C: BitCoder> Segment<S, C> {
    pub fn new(simd: S, coder: C, columns: u32, edges: u64, recall: Recall) -> Self {
        let columns = WalkModel::new(columns, edges, recall);
        Self {
            simd,
            coder,
            spent: Spent::default(),
            known: vec![Known::default()],
            memory: Memory::new(columns.column_bits()),
            columns,
            numbers: NumberModel::default(),
            last_link: NO_LINK,
            degree_trend: 0,
            list: Vec::new(),
        }
    }

    /// The number of the next entry.
    pub fn entries(&self) -> u32 {
        self.known.len() as u32
    }

    pub fn finish(self) -> (C, Spent) {
        (self.coder, self.spent)
    }

    /// Codes `list`, which `rows` rows have, and returns both. A decoder passes anything for the
    /// first three arguments, and rejects a list longer than `longest`.
    #[inline(always)]
    pub fn code_entry(
        &mut self,
        parent: Option<u32>,
        list: &[u32],
        rows: u32,
        longest: u32,
    ) -> Result<(&[u32], u64)> {
        let entry = self.entries();
        let parent = self.code_parent(parent.unwrap_or(0))?;
        self.charge(BitUse::References);

        let sibling = std::mem::replace(&mut self.known[parent as usize].last_child, entry);
        let degree = self.code_degree(parent, sibling, list.len() as u32);
        ensure(degree <= longest, "a list is too long")?;
        self.charge(BitUse::Degrees);

        let peers = self.first_peers(parent, sibling);
        self.list.clear();
        self.list.extend_from_slice(list);
        self.list.resize(degree as usize, 0);
        self.columns.code(self.simd, &mut self.coder, entry, &self.memory, peers, &mut self.list);
        self.charge(BitUse::Gaps);

        let repeats = self.code_repeats(parent, rows - 1);
        self.charge(BitUse::References);

        let place = self.memory.add(&self.list);
        self.known.push(Known { place, degree, parent, last_child: 0, repeats });
        Ok((&self.list, u64::from(repeats) + 1))
    }

    #[inline(always)]
    fn known(&self, entry: u32) -> Known {
        self.known[entry as usize]
    }

    /// The entry `back` before the next one, or none.
    #[inline(always)]
    fn recent(&self, back: u32) -> Known {
        self.known(self.entries().saturating_sub(back))
    }

    #[inline(always)]
    fn charge(&mut self, part: BitUse) {
        self.spent.add(part, self.coder.bits_written() - self.spent.0.iter().sum::<u64>());
    }

    #[inline(always)]
    fn code_number(&mut self, kind: Number, contexts: [u32; 3], number: u32) -> u32 {
        self.numbers.code(self.simd, &mut self.coder, kind, contexts, number)
    }

    /// The places of the parent, the sibling, the grandparent and the latest entries.
    #[inline(always)]
    fn first_peers(&self, parent: u32, sibling: u32) -> [u32; PEERS] {
        let mut peers = [0; PEERS];
        let family = [parent, sibling, self.known(parent).parent];
        peers[..3].copy_from_slice(&family.map(|entry| self.known(entry).place));
        for seat in 3..PEERS {
            let place = self.recent(seat as u32 - 2).place;
            peers[seat] = if peers.contains(&place) { 0 } else { place };
        }
        peers
    }

    /// The last entry and its nearest ancestors.
    #[inline(always)]
    fn path(&self) -> impl Iterator<Item = u32> {
        let ancestry = std::iter::successors(Some(self.entries() - 1), |&entry| {
            Some(self.known(entry).parent)
        });
        ancestry.take(PATH_LINKS as usize).take_while(|&entry| entry != 0)
    }

    #[inline(always)]
    fn code_parent(&mut self, parent: u32) -> Result<u32> {
        let (last, before) = (self.entries() - 1, self.recent(1));
        let steps = || self.path().position(|entry| entry == parent);
        let link =
            if parent == 0 { NO_LINK } else { steps().map_or(FAR_LINK, |steps| steps as u32 + 1) };
        let shape = self.last_link * 4 + self.path().take(3).count() as u32;
        let contexts = [shape, size_class(before.degree), size_class(before.repeats)];
        self.last_link = self.code_number(Number::Link, contexts, link);
        let parent = match self.last_link {
            NO_LINK => Some(0),
            FAR_LINK => {
                let contexts = [size_class(last - before.parent), size_class(last), 0];
                let distance = self.code_number(Number::Distance, contexts, last - parent);
                last.checked_sub(distance).filter(|&parent| parent != 0)
            }
            link => self.path().nth(link as usize - 1),
        };
        parent.ok_or(Error::Damaged("a parent is out of range"))
    }

    #[inline(always)]
    fn code_degree(&mut self, parent: u32, sibling: u32, degree: u32) -> u32 {
        let (base, beside) = (self.known(parent).degree, self.known(sibling).degree);
        let (kind, contexts) = if parent == 0 {
            let contexts =
                [size_class(beside), self.degree_trend / 16, size_class(self.recent(2).degree)];
            (Number::RootDegree, contexts)
        } else {
            let beside = if sibling == 0 { 63 } else { size_class(fold(beside, base)) };
            (
                Number::ChildDegree,
                [size_class(base), beside, size_class(self.known(parent).repeats)],
            )
        };
        let degree = unfold(self.code_number(kind, contexts, fold(degree, base)), base);
        self.degree_trend = (7 * self.degree_trend + 16 * size_class(degree)) / 8;
        degree
    }

    #[inline(always)]
    fn code_repeats(&mut self, parent: u32, repeats: u32) -> u32 {
        let others = match parent {
            0 => size_class(self.recent(1).repeats) / 2,
            _ => size_class(self.known(parent).repeats) / 2 + 32,
        };
        let last_column = self.list.last().map_or(0, |&column| size_class(column) / 2);
        self.code_number(
            Number::Repeats,
            [size_class(self.list.len() as u32).min(7), last_column, others],
            repeats,
        )
    }
}

/// `base`, `base + 1`, `base − 1`, … as 0, 1, 2, …; a degree beyond twice `base` stays as it is.
fn fold(degree: u32, base: u32) -> u32 {
    match degree.abs_diff(base) {
        distance if distance > base => degree,
        distance => distance.wrapping_mul(2).wrapping_sub(u32::from(degree > base)),
    }
}

fn unfold(folded: u32, base: u32) -> u32 {
    match folded.div_ceil(2) {
        distance if distance > base => folded,
        distance if folded % 2 == 1 => base.wrapping_add(distance),
        distance => base - distance,
    }
}
