//! A set of strings that numbers them as they come.
//!
//! Reading text names is bound by cache misses. A look-up here takes two, the slot and the record,
//! where a general hash table over a list of names takes four.

use bigc_format::raw::TextNames;

/// A record is the name's number in four bytes, its length in four, and the name.
const RECORD_HEADER: usize = 8;

#[derive(Default)]
pub struct NameSet {
    /// A power of two of them, probed one after the other.
    slots: Vec<Slot>,
    records: Vec<u8>,
    count: u32,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// Where the name starts in `records`, which is never 0 for a slot in use.
    start: u32,
}

impl NameSet {
    /// The number of `name`, or `None` if it is new and does not fit.
    pub fn insert(&mut self, hash: u32, name: &str) -> Option<u32> {
        if 4 * self.count as usize >= 3 * self.slots.len() {
            self.grow();
        }
        let is_name =
            |slot: Slot| slot.hash == hash && self.record(slot.start).1 == name.as_bytes();
        let place = self.probe(hash, is_name);
        if self.slots[place].start != 0 {
            return Some(self.record(self.slots[place].start).0);
        }
        let length = u32::try_from(name.len()).ok()?;
        let start = u32::try_from(self.records.len() + RECORD_HEADER).ok()?;
        self.slots[place] = Slot { hash, start };
        self.records.extend(self.count.to_le_bytes());
        self.records.extend(length.to_le_bytes());
        self.records.extend(name.as_bytes());
        self.count += 1;
        Some(self.count - 1)
    }

    /// The number of names, and their bytes.
    pub fn size(&self) -> (u64, u64) {
        (self.count.into(), (self.records.len() - RECORD_HEADER * self.count as usize) as u64)
    }

    /// The names in the order of their numbers.
    pub fn into_names(self) -> TextNames {
        let mut names = TextNames::default();
        let mut end = 0;
        while end < self.records.len() {
            let (_, name) = self.record((end + RECORD_HEADER) as u32);
            names.push(str::from_utf8(name).expect("it was copied from a str"));
            end += RECORD_HEADER + name.len();
        }
        names
    }

    fn record(&self, start: u32) -> (u32, &[u8]) {
        let (before, rest) = self.records.split_at(start as usize);
        let header = before.last_chunk().expect("a header comes before each name");
        let header = u64::from_le_bytes(*header);
        (header as u32, &rest[..(header >> 32) as usize])
    }

    /// The first slot for `hash` that is free or wanted.
    fn probe(&self, hash: u32, is_wanted: impl Fn(Slot) -> bool) -> usize {
        let mask = self.slots.len() - 1;
        let mut place = hash as usize & mask;
        while self.slots[place].start != 0 && !is_wanted(self.slots[place]) {
            place = (place + 1) & mask;
        }
        place
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![Slot::default(); (2 * self.slots.len()).max(8)];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.start != 0 {
                let place = self.probe(slot.hash, |_| false);
                self.slots[place] = slot;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_with_equal_hashes_keep_their_numbers_as_the_set_grows() {
        let mut set = NameSet::default();
        let names: Vec<_> = (0..100).map(|number| "é".repeat(number + 1)).collect();
        for (number, name) in names.iter().enumerate().cycle().take(200) {
            assert_eq!(set.insert(u32::MAX - number as u32 % 3, name), Some(number as u32));
        }
        assert!(set.into_names().iter().eq(&names));
    }
}
