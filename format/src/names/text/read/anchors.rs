//! The places of a block that a copy can start from. Only places after the same byte are on offer,
//! so naming one takes few bits.

use crate::names::text::MOST_ANCHORS;

#[derive(Clone, Copy)]
pub struct AnchorPlace {
    pub name: u32,
    pub in_text: u32,
}

pub struct Anchors {
    /// For each byte, the anchors that follow it.
    lists: Vec<Vec<AnchorPlace>>,
    /// Room for this many saves a list from growing several times.
    room: usize,
    count: usize,
}

impl Anchors {
    pub fn new(names: usize) -> Self {
        Self { lists: vec![Vec::new(); 256], room: names.min(128), count: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, after: u8, place: AnchorPlace) {
        let list = &mut self.lists[usize::from(after)];
        if list.len() == list.capacity() {
            list.reserve(self.room);
        }
        list.push(place);
        self.count += 1;
        if self.count == MOST_ANCHORS {
            *self = Self::new(self.room);
        }
    }

    /// The latest anchor has rank 0.
    #[inline(always)]
    pub fn get(&self, after: u8, rank: usize) -> Option<AnchorPlace> {
        self.lists[usize::from(after)].iter().nth_back(rank).copied()
    }
}
