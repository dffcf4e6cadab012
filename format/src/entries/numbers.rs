//! A growing list of numbers whose spare room can be written before it is claimed.
//!
//! Decoders write a few numbers too many in order not to branch. With a `Vec`, that would mean
//! clearing the room again for every short row.

use std::ops::{Deref, DerefMut};

/// How far a vector may reach past the last value that it is meant for.
pub const SLACK: usize = 32;

#[derive(Default)]
pub struct NumberBuffer {
    room: Vec<u32>,
    length: usize,
}

impl NumberBuffer {
    pub fn clear(&mut self) {
        self.length = 0;
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    /// The values so far, and room for `count` more that holds anything.
    #[inline(always)]
    pub fn with_room(&mut self, count: usize) -> (&[u32], &mut [u32]) {
        if self.room.len() - self.length < count {
            self.grow(count);
        }
        let (values, room) = self.room.split_at_mut(self.length);
        (values, &mut room[..count])
    }

    /// Prepares for `count` more values, which saves moving the buffer as it grows.
    pub fn reserve(&mut self, count: usize) {
        self.room.reserve((self.length + count).saturating_sub(self.room.len()));
    }

    /// Adds `count` values that hold anything, with [`SLACK`] room after them.
    #[inline(always)]
    pub fn pad(&mut self, count: usize) {
        self.with_room(count + SLACK);
        self.claim(count);
    }

    /// The values, followed by the room that was last asked for.
    #[inline(always)]
    pub fn and_room(&mut self) -> &mut [u32] {
        &mut self.room
    }

    /// Trades memory with `other`, whose first `length` numbers become the values.
    pub fn exchange(&mut self, other: &mut Vec<u32>, length: usize) {
        std::mem::swap(&mut self.room, other);
        self.length = length;
    }

    #[cold]
    fn grow(&mut self, count: usize) {
        self.room.resize(self.length + count + 1024, 0);
    }

    /// Adds the first `count` numbers of the room to the values.
    #[inline(always)]
    pub fn claim(&mut self, count: usize) {
        self.length += count;
    }

    #[inline(always)]
    pub fn extend(&mut self, values: impl ExactSizeIterator<Item = u32>) {
        let count = values.len();
        self.with_room(count).1.iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
        self.claim(count);
    }
}

impl Deref for NumberBuffer {
    type Target = [u32];

    #[inline(always)]
    fn deref(&self) -> &[u32] {
        &self.room[..self.length]
    }
}

impl DerefMut for NumberBuffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u32] {
        &mut self.room[..self.length]
    }
}
