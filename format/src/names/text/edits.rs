//! Sorted names, each as a change to the one before.

use rayon::prelude::*;

use super::TextNames;
use super::context::Context;
use super::symbols::{END, Role};

#[derive(Clone, Copy)]
pub struct Edits<'a> {
    pub names: &'a TextNames,
    /// For each name, how many bytes it shares with the one before.
    pub kept: &'a [u32],
}

/// What [`Edits::kept`] holds.
pub fn shared_prefixes(names: &TextNames) -> Vec<u32> {
    let shared = |index: u32| match index.checked_sub(1) {
        Some(before) => common_prefix(names.bytes(before), names.bytes(index)) as u32,
        None => 0,
    };
    (0..names.count()).into_par_iter().map(shared).collect()
}

impl<'a> Edits<'a> {
    /// Name `index` of a block that starts with name `first`.
    #[inline(always)]
    pub fn get(self, index: u32, first: u32) -> Edit<'a> {
        let name = self.names.bytes(index);
        if index == first {
            return Edit { name, previous: &[], kept: 0 };
        }
        Edit {
            name,
            previous: self.names.bytes(index - 1),
            kept: self.kept[index as usize] as usize,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Edit<'a> {
    pub name: &'a [u8],
    pub previous: &'a [u8],
    pub kept: usize,
}

impl<'a> Edit<'a> {
    #[inline(always)]
    pub fn cut(&self) -> usize {
        self.previous.len() - self.kept
    }

    #[inline(always)]
    pub fn suffix(&self) -> &'a [u8] {
        &self.name[self.kept..]
    }

    /// The symbols that spell out the cut, the suffix and the end.
    #[inline(always)]
    pub fn symbols(&self) -> usize {
        self.suffix().len() + 2
    }

    /// The context once the bytes before `position` have been kept or copied.
    #[inline(always)]
    pub fn context(&self, position: usize) -> Context {
        Context::new(&self.name[..position], self.previous, self.cut())
    }

    /// The role and the symbol that spell out what is at `position`: a byte, or the end.
    #[inline(always)]
    pub fn step(&self, position: usize, context: &Context) -> (Role, u8) {
        let is_first = position == self.kept;
        let (role, least) =
            if is_first { (Role::FirstStep, context.least_byte()) } else { (Role::Step, 0) };
        (role, self.name.get(position).map_or(END, |byte| byte - least))
    }
}

#[inline(always)]
pub fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let mut shared = 0;
    for (&a, &b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        if difference != 0 {
            return shared + difference.trailing_zeros() as usize / 8;
        }
        shared += 8;
    }
    shared + a[shared..].iter().zip(&b[shared..]).take_while(|(a, b)| a == b).count()
}
