//! A small number for each group.

use std::sync::atomic::{AtomicU8, Ordering};

use crate::Result;
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::values::tokens::{Stream, Token, put_stream};
use crate::values::{Group, RecordRows};

pub const MOST_CLASSES: u8 = 64;
const BLOCK_GROUPS: usize = 2048;

#[derive(Clone)]
pub struct Classes {
    pub count: u8,
    pub of_group: Vec<u8>,
}

impl Classes {
    /// The classes `of_group`, renumbered in their order so that each is used.
    pub fn compacted(mut of_group: Vec<u8>) -> Self {
        let mut numbers = [0; 256];
        of_group.iter().for_each(|&class| numbers[usize::from(class)] = 1);
        let count =
            numbers.iter_mut().fold(0, |count, slot| count + std::mem::replace(slot, count));
        of_group.iter_mut().for_each(|class| *class = numbers[usize::from(*class)]);
        Self { count: count.max(1), of_group }
    }

    pub(super) fn put(&self, out: &mut Vec<u8>) {
        out.push(self.count);
        let blocks: Vec<&[u8]> = self.of_group.chunks(BLOCK_GROUPS).collect();
        put_stream(out, &[self.count.into()], blocks.len(), &|block, tokens| {
            let previous = std::iter::once(&0).chain(blocks[block]);
            let token =
                |(&class, &previous): (&u8, &u8)| Token::new(0, previous.into(), class.into());
            tokens.extend(blocks[block].iter().zip(previous).map(token));
        });
    }
}

/// The classes in an open file.
pub struct StoredClasses {
    pub count: u8,
    stream: Stream,
    /// Each class plus one, or 0 until its block is decoded. A scan looks one up for every record,
    /// so they lie in one array.
    known: Vec<AtomicU8>,
    /// The bits of a group that give its place in that array.
    mask: usize,
}

impl StoredClasses {
    pub fn open(fields: &mut Fields, groups: usize) -> Result<Self> {
        let count = fields.byte()?;
        ensure((1..=MOST_CLASSES).contains(&count), "a column has too many classes")?;
        let stream = Stream::open(fields, &[count.into()], groups.div_ceil(BLOCK_GROUPS) as u64)?;
        // Blocks without bits are all alike. They have no index either, so an array for all of them
        // would let a few bytes claim memory for every vertex, in each of thousands of columns.
        let (slots, mask) = match stream.has_bits() {
            true => (groups, usize::MAX),
            false => (groups.min(BLOCK_GROUPS), BLOCK_GROUPS - 1),
        };
        Ok(Self { count, stream, known: (0..slots).map(|_| AtomicU8::new(0)).collect(), mask })
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.stream.verify(body)
    }

    #[inline(always)]
    fn get(&self, body: Body, group: usize) -> Result<u8> {
        let group = group & self.mask;
        match self.known[group].load(Ordering::Relaxed) {
            0 => self.decode_around(body, group),
            known => Ok(known - 1),
        }
    }

    /// Adds `weight` times the class of each of `groups` to its context.
    fn add_to<G: Copy + Into<u64>>(
        &self,
        body: Body,
        groups: &[G],
        weight: u64,
        contexts: &mut [u64],
    ) -> Result<()> {
        let (known, mask) = (&self.known[..], self.mask);
        for (context, &group) in contexts.iter_mut().zip(groups) {
            let group = group.into() as usize & mask;
            *context += weight
                * match known[group].load(Ordering::Relaxed) {
                    0 => u64::from(self.decode_around(body, group)?),
                    class => u64::from(class) - 1,
                };
        }
        Ok(())
    }

    #[cold]
    fn decode_around(&self, body: Body, group: usize) -> Result<u8> {
        let block = group / BLOCK_GROUPS;
        let slots = self.known.chunks(BLOCK_GROUPS).nth(block).expect("the group is in range");
        let (mut tokens, mut classes, mut previous) =
            (self.stream.block(body, block as u64)?, [0; BLOCK_GROUPS], 0);
        for class in &mut classes[..slots.len()] {
            let number = tokens.read(0, previous.into());
            ensure((0..self.count.into()).contains(&number), "a class is out of range")?;
            (*class, previous) = (number as u8, number as u8);
        }
        tokens.finish()?;
        slots
            .iter()
            .zip(classes)
            .for_each(|(slot, class)| slot.store(class + 1, Ordering::Relaxed));
        Ok(classes[group % BLOCK_GROUPS])
    }
}

/// Replaces `contexts` by what the `classings` give each record: its classes, as the digits of a
/// number, times `unit`.
pub fn class_contexts(
    body: Body,
    classings: &[(Group, StoredClasses)],
    unit: usize,
    record_rows: &RecordRows,
    contexts: &mut Vec<u64>,
) -> Result<()> {
    contexts.clear();
    contexts.resize(record_rows.neighbors.len(), 0);
    let mut weight = unit as u64;
    for (group, classes) in classings.iter().rev() {
        match *group {
            Group::Row => {
                for (vertex, records) in record_rows.rows(&record_rows.all_rows()) {
                    let own = weight * u64::from(classes.get(body, vertex as usize)?);
                    contexts[records].iter_mut().for_each(|context| *context += own);
                }
            }
            Group::Neighbor => classes.add_to(body, &record_rows.neighbors, weight, contexts)?,
            Group::Column(column) => {
                classes.add_to(body, &record_rows.codes[column], weight, contexts)?
            }
        }
        weight *= u64::from(classes.count);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::container::{Container, Section};

    #[test]
    fn classes_without_bits_take_the_memory_of_one_block() {
        let mut section = Vec::new();
        Classes::compacted([1, 0].repeat(BLOCK_GROUPS)).put(&mut section);
        let (file, groups) = (Container::holding(section), 1 << 24);
        let stored =
            StoredClasses::open(&mut file.fields(Section::Notes).unwrap(), groups).unwrap();
        assert_eq!(stored.known.len(), BLOCK_GROUPS);
        assert_eq!(stored.get(file.body(), groups - 2).unwrap(), 1);
        let mut contexts = [0; 3];
        stored.add_to(file.body(), &[0u32, 4097, 9_000_000], 5, &mut contexts).unwrap();
        assert_eq!(contexts, [5, 0, 5]);
    }
}
