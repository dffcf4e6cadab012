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

/// Replaces `contexts` by what the `classings` give each record: its classes, as the digits of a number.
pub fn class_contexts(
    body: Body,
    classings: &[(Group, StoredClasses)],
    sheet: &Sheet,
    contexts: &mut Vec<u64>,
) -> Result<()> {
    let weighed = classings.iter().rev().scan(1, |weight, (group, classes)| {
        let next = *weight * u64::from(classes.count);
        Some((*group, classes, std::mem::replace(weight, next)))
    });
    contexts.clear();
    for (vertex, records) in sheet.rows(&sheet.all_rows()) {
        let mut context = 0;
        for (_, classes, weight) in weighed.clone().filter(|(group, ..)| *group == Group::Row) {
            context += weight * u64::from(classes.get(body, vertex as usize)?);
        }
        contexts.resize(records.end, context);
    }
    for (group, classes, weight) in weighed.filter(|(group, ..)| *group != Group::Row) {
        sheet.try_each_group(group, contexts, |context, id| {
            classes.get(body, id).map(|class| *context += weight * u64::from(class))
        })?;
    }
    Ok(())
}
