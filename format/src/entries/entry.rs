//! Rows as the codecs read them, and how they get their columns from their parents.

use std::ops::Range;

use fearless_simd::Simd;

use super::patch::{Patch, Patcher};
use super::{MOST_DEPTH, NO_PARENT, NumberBuffer, SLACK, TOO_DEEP};
use crate::error::ensure;
use crate::{Error, Result};

/// A run of equal rows, coded as a difference from its parent.
///
/// Once a child is *resolved* it looks like a root: its residuals are its columns.
#[derive(Clone, Default)]
pub struct Entry {
    pub rows: Range<u32>,
    pub parent: u32,
    /// Whether the positions name the parent's columns that are kept, or those that are dropped.
    pub keeps: bool,
    /// The references that were followed to resolve the entry.
    pub depth: u8,
    /// Where the positions start in [`Entries::values`]. The residuals follow them.
    pub start: usize,
    pub positions: u32,
    pub residuals: u32,
}

impl Entry {
    #[inline(always)]
    pub fn is_resolved(&self) -> bool {
        self.parent == NO_PARENT
    }

    #[inline(always)]
    pub fn value_count(&self) -> u64 {
        u64::from(self.positions) + u64::from(self.residuals)
    }

    /// Where the columns of a resolved entry lie among the values.
    #[inline(always)]
    pub fn place(&self) -> Range<usize> {
        self.start..self.start + self.residuals as usize
    }

    #[inline(always)]
    fn patch<'a>(&self, values: &'a [u32]) -> Patch<'a> {
        let (positions, rest) = values[self.start..].split_at(self.positions as usize);
        Patch { keeps: self.keeps, positions, residuals: &rest[..self.residuals as usize] }
    }
}

/// The entries of some blocks.
#[derive(Default)]
pub struct Entries {
    pub entries: Vec<Entry>,
    pub values: NumberBuffer,
    patcher: Patcher,
}

impl Entries {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.values.clear();
    }

    /// The columns of a resolved entry.
    #[inline(always)]
    pub fn columns(&self, index: usize) -> &[u32] {
        &self.values[self.entries[index].place()]
    }

    /// The entry that holds `row`, among those at `within`, whose rows ascend.
    #[inline]
    pub fn find(&self, within: Range<usize>, row: u32) -> Option<usize> {
        let entries = &self.entries[within.clone()];
        let index = entries.partition_point(|entry| entry.rows.end <= row);
        (entries.get(index)?.rows.start <= row).then_some(within.start + index)
    }
}

/// Where a resolved parent is: an entry of the same [`Entries`], or of others.
#[derive(Clone, Copy)]
pub enum Parent<'a> {
    Here(usize),
    In(&'a Entries, usize),
}

/// Resolves children, within a budget that a forged file cannot exceed.
pub struct Resolver<S> {
    pub simd: S,
    pub columns: u32,
    /// The columns that children may still take.
    pub budget: u64,
}

impl<S: Simd> Resolver<S> {
    /// Appends the columns of `child` to the values.
    #[inline(always)]
    pub fn resolve(&mut self, entries: &mut Entries, child: usize, parent: Parent) -> Result<()> {
        let (Entries { entries, values, patcher }, others, parent) = match parent {
            Parent::Here(index) => {
                let parent = entries.entries[index].clone();
                (entries, None, parent)
            }
            Parent::In(others, index) => (entries, Some(others), others.entries[index].clone()),
        };
        ensure(parent.depth < MOST_DEPTH, TOO_DEEP)?;
        let child = &mut entries[child];
        let degree = child.patch(values).degree(parent.residuals as usize, self.columns)?;
        ensure(degree as u64 <= self.budget, "its rows hold more edges than it declares")?;
        self.budget -= degree as u64;

        let (start, (known, row)) = (values.len(), values.with_room(degree + SLACK));
        let inherited = &others.map_or(known, |others| &others.values)[parent.place()];
        patcher.apply(self.simd, child.patch(known), inherited, row);
        values.claim(degree);
        (child.parent, child.depth) = (NO_PARENT, parent.depth + 1);
        (child.start, child.positions, child.residuals) = (start, 0, degree as u32);
        Ok(())
    }

    /// Resolves entry `index` after its ancestors. `parent_of` leads from a child to its parent.
    #[inline(always)]
    pub fn resolve_chain(
        &mut self,
        entries: &mut Entries,
        mut index: usize,
        parent_of: impl Fn(&Entries, usize) -> Option<usize>,
    ) -> Result<()> {
        if entries.entries[index].is_resolved() {
            return Ok(());
        }
        let (mut chain, mut length) = ([0; MOST_DEPTH as usize], 0);
        while !entries.entries[index].is_resolved() {
            ensure(length < chain.len(), TOO_DEEP)?;
            (chain[length], length) = (index, length + 1);
            index = parent_of(entries, index).ok_or(Error::Damaged("a parent is missing"))?;
        }
        for &child in chain[..length].iter().rev() {
            self.resolve(entries, child, Parent::Here(index))?;
            index = child;
        }
        Ok(())
    }
}
