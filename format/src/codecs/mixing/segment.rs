//! Codes the entries of one segment: for each, its parent, degree, columns and repeats.

use fearless_simd::Simd;

use super::columns::ColumnModel;
use super::memory::Memory;
use super::numbers::{Number, NumberModel, size_class};
use super::peers::PEERS;
use crate::arithmetic::BitCoder;
use crate::error::ensure;
use crate::rows::{Part, Spent};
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
    columns: ColumnModel,
    numbers: NumberModel,
    last_link: u32,
    /// A running mean of the size classes of the degrees, times 16.
    degree_trend: u32,
    list: Vec<u32>,
}

impl<S: Simd, C: BitCoder> Segment<S, C> {
    pub fn new(simd: S, coder: C, columns: u32, edges: u64) -> Self {
        let columns = ColumnModel::new(columns, edges);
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
    ) -> Result<(&[u32], u32)> {
        let entry = self.entries();
        let parent = self.code_parent(parent.unwrap_or(0))?;
        self.charge(Part::References);
        let sibling = std::mem::replace(&mut self.known[parent as usize].last_child, entry);
        let degree = self.code_degree(parent, sibling, list.len() as u32);
        ensure(degree <= longest, "a list is too long")?;
        self.charge(Part::Degrees);

        let place_of = |entry: u32| self.known[entry as usize].place;
        let mut peers = [0; PEERS];
        peers[..3]
            .copy_from_slice(&[parent, sibling, self.known[parent as usize].parent].map(place_of));
        for back in 1..=PEERS - 3 {
            let place = place_of(entry.saturating_sub(back as u32));
            peers[2 + back] = if peers.contains(&place) { 0 } else { place };
        }
        self.list.clear();
        self.list.extend_from_slice(list);
        self.list.resize(degree as usize, 0);
        self.columns.code(self.simd, &mut self.coder, entry, &self.memory, peers, &mut self.list);
        self.charge(Part::Gaps);

        let [before, above] =
            [entry - 1, parent].map(|entry| size_class(self.known[entry as usize].repeats));
        let last_column = self.list.last().map_or(0, |&column| size_class(column) / 2);
        let contexts = [
            size_class(degree).min(7),
            last_column,
            if parent == 0 { before / 2 } else { 32 + above / 2 },
        ];
        let repeats =
            self.numbers.code(self.simd, &mut self.coder, Number::Repeats, contexts, rows - 1);
        self.charge(Part::References);

        let place = self.memory.add(&self.list);
        self.known.push(Known { place, degree, parent, last_child: 0, repeats });
        Ok((
            &self.list,
            repeats.checked_add(1).ok_or(Error::Damaged("repeats run past their block"))?,
        ))
    }

    #[inline(always)]
    fn charge(&mut self, part: Part) {
        self.spent.add(part, self.coder.bits_written() - self.spent.0.iter().sum::<u64>());
    }

    #[inline(always)]
    fn code_parent(&mut self, parent: u32) -> Result<u32> {
        let (known, last) = (&self.known, self.entries() - 1);
        let path = || {
            std::iter::successors(Some(last), |&entry| Some(known[entry as usize].parent))
                .take(PATH_LINKS as usize)
                .take_while(|&entry| entry != 0)
        };
        let link = match parent {
            0 => NO_LINK,
            _ => {
                path().position(|entry| entry == parent).map_or(FAR_LINK, |steps| steps as u32 + 1)
            }
        };
        let before = known[last as usize];
        let contexts = [
            self.last_link * 4 + path().take(3).count() as u32,
            size_class(before.degree),
            size_class(before.repeats),
        ];
        self.last_link =
            self.numbers.code(self.simd, &mut self.coder, Number::Link, contexts, link);
        let parent = match self.last_link {
            NO_LINK => Some(0),
            FAR_LINK => {
                let contexts = [size_class(last - before.parent), size_class(last), 0];
                last.checked_sub(self.numbers.code(
                    self.simd,
                    &mut self.coder,
                    Number::Distance,
                    contexts,
                    last - parent,
                ))
                .filter(|&parent| parent != 0)
            }
            link => path().nth(link as usize - 1),
        };
        parent.ok_or(Error::Damaged("a parent is out of range"))
    }

    /// A child's degree is told against its parent's: 0, +1, −1, +2, …, then the plain degree.
    #[inline(always)]
    fn code_degree(&mut self, parent: u32, sibling: u32, degree: u32) -> u32 {
        let [base, beside] = [parent, sibling].map(|entry| self.known[entry as usize].degree);
        let fold = |degree: u32| match degree.abs_diff(base) {
            distance if distance > base => degree,
            distance => distance.wrapping_mul(2).wrapping_sub(u32::from(degree > base)),
        };
        let before = self.known[self.known.len().saturating_sub(2)].degree;
        let contexts = match parent {
            0 => [size_class(beside), self.degree_trend / 16, size_class(before)],
            _ => [
                size_class(base),
                if sibling == 0 { 63 } else { size_class(fold(beside)) },
                size_class(self.known[parent as usize].repeats),
            ],
        };
        let kind = if parent == 0 { Number::RootDegree } else { Number::ChildDegree };
        let folded = self.numbers.code(self.simd, &mut self.coder, kind, contexts, fold(degree));
        let degree = match folded.div_ceil(2) {
            distance if distance > base => folded,
            distance if folded % 2 == 1 => base.wrapping_add(distance),
            distance => base - distance,
        };
        self.degree_trend = (7 * self.degree_trend + 16 * size_class(degree)) / 8;
        degree
    }
}
