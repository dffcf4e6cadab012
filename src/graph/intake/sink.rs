//! One thread's way into an intake.

use std::ops::Deref;

use bigc_format::{Name, Side};

use super::Intake;
use crate::error::Fault;
use crate::graph::block::{BLOCK_EDGES, Block};
use crate::graph::keys::{Key, check_name};
use crate::graph::values::FieldSink;

pub type Sink<'a> = SinkInto<&'a Intake>;

/// What it took is handed over when it is dropped.
pub struct SinkInto<I: Deref<Target = Intake>> {
    intake: I,
    place: u64,
    ends: [Vec<u32>; 2],
    listed: [Vec<u32>; 2],
    fields: FieldSink,
    /// Each side's last interned name: edge lists tend to be grouped by one side.
    recent: [(String, Key); 2],
}

impl Intake {
    pub fn sink(&self) -> Sink<'_> {
        self.sink_at(0)
    }

    /// A sink for one of several pieces of the input. Their order saves sorting sorted input.
    pub fn sink_at(&self, place: u64) -> Sink<'_> {
        SinkInto::new(self, self.first_place + place)
    }
}

impl<I: Deref<Target = Intake>> SinkInto<I> {
    pub fn new(intake: I, place: u64) -> Self {
        let ends = intake.spare.lock().unwrap().pop().unwrap_or_default();
        Self {
            fields: FieldSink::new(&intake.fields),
            intake,
            place,
            ends,
            listed: Default::default(),
            recent: Default::default(),
        }
    }

    #[inline]
    pub fn edge(&mut self, left: Key, right: Key) {
        self.ends[0].push(left.0);
        self.ends[1].push(right.0);
        if self.ends[0].len() == BLOCK_EDGES {
            self.flush();
        }
    }

    #[inline]
    pub fn id_edge(&mut self, left: u64, right: u64) -> Result<(), Fault> {
        let left = self.name_key(Side::Left, left.into())?;
        let right = self.name_key(Side::Right, right.into())?;
        self.edge(left, right);
        Ok(())
    }

    /// Adds the field of one value column, which takes one for every edge. An empty one is a null.
    #[inline]
    pub fn field(&mut self, column: usize, text: &str) -> Result<(), Fault> {
        self.fields.push(&self.intake.fields, column, text)
    }

    /// The same for a field that was in quotes. An empty one is the empty text.
    #[inline]
    pub fn quoted_field(&mut self, column: usize, text: &str) -> Result<(), Fault> {
        self.fields.push_quoted(&self.intake.fields, column, text)
    }

    /// Adds the last field of a column again.
    #[inline]
    pub fn repeat_field(&mut self, column: usize) {
        self.fields.repeat(column);
    }

    /// Adds a vertex that may have no edge.
    pub fn vertex(&mut self, side: Side, key: Key) {
        self.listed[side].push(key.0);
    }

    /// The key of a name as typed. Asking for it may make the name a vertex.
    #[inline]
    pub fn key(&mut self, side: Side, text: &str) -> Result<Key, Fault> {
        match Name::from(text) {
            Name::Unsigned(id) if let Some(key) = Key::of_id(id) => Ok(key),
            _ => self.intern(side, text),
        }
    }

    #[inline]
    pub fn name_key(&mut self, side: Side, name: Name) -> Result<Key, Fault> {
        match name {
            Name::Unsigned(id) if let Some(key) = Key::of_id(id) => Ok(key),
            Name::Signed(id) if let Some(key) = Key::of_id(id as u64) => Ok(key),
            Name::Unsigned(id) => self.intern(side, itoa::Buffer::new().format(id)),
            Name::Signed(id) => self.intern(side, itoa::Buffer::new().format(id)),
            Name::Text(text) => self.key(side, text),
            other => self.key(side, &other.to_string()),
        }
    }

    fn intern(&mut self, side: Side, text: &str) -> Result<Key, Fault> {
        let (name, key) = &mut self.recent[side];
        if text != name || text.is_empty() {
            check_name(text)?;
            *key = self.intake.interners[side].key(text)?;
            text.clone_into(name);
        }
        Ok(*key)
    }

    #[cold]
    fn flush(&mut self) {
        self.intake.add_block(self.place, Block::new(&self.ends[0], &self.ends[1]));
        self.ends.iter_mut().for_each(Vec::clear);
    }
}

impl<I: Deref<Target = Intake>> Drop for SinkInto<I> {
    fn drop(&mut self) {
        self.flush();
        std::mem::take(&mut self.fields).hand_over(&self.intake.fields, self.place);
        for side in Side::BOTH {
            self.intake.listed.lock().unwrap()[side].append(&mut self.listed[side]);
        }
        self.intake.spare.lock().unwrap().push(std::mem::take(&mut self.ends));
    }
}
