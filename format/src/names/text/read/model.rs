//! A model made ready for reading symbols.

use std::hint::{cold_path, select_unpredictable};

use crate::Result;
use crate::names::text::ans::{AnsDecoder, SHARE_BITS, Slots};
use crate::names::text::context::Context;
use crate::names::text::storage::read_model;
use crate::names::text::symbols::{ESCAPE, Role};
use crate::names::text::trees::Trees;
use crate::names::text::weights::Weights;

/// Each leaf cuts its slots into equal parts. Its label is the index of its first part, then this
/// many bits that give the logarithm of a part's slots.
const WIDTH_BITS: u32 = 4;

pub struct TextModel {
    trees: Trees,
    /// For each part, the first entry that reaches into it.
    guides: Vec<u16>,
    entries: Vec<Entry>,
}

/// A symbol and its slots.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
struct Entry {
    start: u16,
    end: u16,
    share: u16,
    symbol: u8,
}

impl TextModel {
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let room = bytes.len().min(1 << 16);
        let (mut guides, mut entries) = (Vec::with_capacity(4 * room), Vec::with_capacity(room));
        let trees = read_model(bytes, |weights| add_leaf(weights, &mut guides, &mut entries))?;
        // A look-up reads two entries at once.
        entries.push(Entry::default());
        Ok(Self { trees, guides, entries })
    }

    #[inline(always)]
    pub fn symbol(&self, stream: &mut AnsDecoder, role: Role, context: &Context) -> u8 {
        let (label, slot) = (self.trees.leaf(role, context), stream.slot(SHARE_BITS));
        let part = (label >> WIDTH_BITS) + (slot as usize >> (label % (1 << WIDTH_BITS)));
        let mut index = usize::from(self.guides[part]);
        let is_passed = |entry: Entry| u32::from(entry.end) <= slot;
        let (second, first) = (self.entries[index + 1], self.entries[index]);
        let mut entry = select_unpredictable(is_passed(first), second, first);
        while is_passed(entry) {
            cold_path();
            index += 1;
            entry = self.entries[index + 1];
        }
        stream.take(Slots {
            start: entry.start.into(),
            share: entry.share.into(),
            bits: SHARE_BITS,
        });
        if entry.symbol == ESCAPE {
            cold_path();
            return stream.raw(u8::BITS) as u8;
        }
        entry.symbol
    }

    #[inline(always)]
    pub fn number(&self, stream: &mut AnsDecoder, role: Role, context: &Context) -> Option<usize> {
        let (least, raw_bits) = role.bucket(self.symbol(stream, role, context))?;
        Some((least + stream.raw(raw_bits)) as usize)
    }
}

/// Returns the leaf's label.
fn add_leaf(weights: &Weights, guides: &mut Vec<u16>, entries: &mut Vec<Entry>) -> usize {
    let (ends, first_part, first_entry) = (weights.ends(), guides.len(), entries.len());
    let parts = (2 * ends.len() - 1).next_power_of_two();
    let width = SHARE_BITS - parts.ilog2();
    // Counting the entries that end before each part, and summing up, takes no branches.
    guides.resize(first_part + parts + 1, 0);
    let (passed, mut start) = (&mut guides[first_part..], 0);
    entries.extend(ends.map(|(symbol, end)| {
        passed[((end - 1) >> width) as usize + 1] += 1;
        let (start, end) = (std::mem::replace(&mut start, end as u16), end as u16);
        Entry { start, end, share: end - start, symbol }
    }));
    passed.iter_mut().fold(first_entry as u16, |before, guide| {
        *guide += before;
        *guide
    });
    first_part << WIDTH_BITS | width as usize
}
