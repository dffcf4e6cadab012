//! A small number for each group.

use std::sync::atomic::{AtomicU8, Ordering};

use crate::Result;
use crate::container::{Body, Fields};
use crate::error::ensure;
use crate::values::tokens::{Stream, Token, put_stream};
use crate::values::{Group, Sheet};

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
        put_stream(out, &[self.count.into()], blocks.len(), |block, tokens| {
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
}

impl StoredClasses {
    pub fn open(fields: &mut Fields, groups: usize) -> Result<Self> {
        let count = fields.byte()?;
        ensure((1..=MOST_CLASSES).contains(&count), "a column has too many classes")?;
        let stream = Stream::open(fields, &[count.into()], groups.div_ceil(BLOCK_GROUPS) as u64)?;
        Ok(Self { count, stream, known: (0..groups).map(|_| AtomicU8::new(0)).collect() })
    }

    pub fn verify(&self, body: Body) -> Result<()> {
        self.stream.verify(body)
    }

    #[inline(always)]
    fn get(&self, body: Body, group: usize) -> Result<u8> {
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
        let known = &self.known[..];
        for (context, &group) in contexts.iter_mut().zip(groups) {
            let group = group.into() as usize;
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
    sheet: &Sheet,
    contexts: &mut Vec<u64>,
) -> Result<()> {
    contexts.clear();
    contexts.resize(sheet.neighbors.len(), 0);
    let mut weight = unit as u64;
    for (group, classes) in classings.iter().rev() {
        match *group {
            Group::Row => {
                for (vertex, records) in sheet.rows(&sheet.all_rows()) {
                    let own = weight * u64::from(classes.get(body, vertex as usize)?);
                    contexts[records].iter_mut().for_each(|context| *context += own);
                }
            }
            Group::Neighbor => classes.add_to(body, &sheet.neighbors, weight, contexts)?,
            Group::Column(column) => {
                classes.add_to(body, &sheet.codes[column], weight, contexts)?
            }
        }
        weight *= u64::from(classes.count);
    }
    Ok(())
}
