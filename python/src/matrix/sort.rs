//! Sorts the indices of one line, which are distinct, without comparing them.

/// Beyond this many places for each index, walking the bitmap costs more than a comparison sort.
const MOST_PLACES_AN_INDEX: usize = 1 << 15;

pub struct Sorter {
    /// Where each index stands in the line.
    positions: Vec<u32>,
    /// A bit for each index, and one for each word of those that is not zero. All clear between lines.
    bits: Vec<u64>,
    words: Vec<u64>,
    order: Vec<u32>,
}

impl Sorter {
    /// For indices below `places`.
    pub fn new(places: u32) -> Self {
        let places = places as usize;
        let (bits, words) = (vec![0; places.div_ceil(64)], vec![0; places.div_ceil(64 * 64)]);
        Self { positions: vec![0; places], bits, words, order: Vec::new() }
    }

    /// The positions of `indices` in ascending order of those.
    pub fn order(&mut self, indices: &[u32]) -> &[u32] {
        let Self { positions, bits, words, order } = self;
        order.clear();
        if indices.len() < 8.max(positions.len() / MOST_PLACES_AN_INDEX) || indices.is_sorted() {
            order.extend(0..indices.len() as u32);
            order.sort_unstable_by_key(|&position| indices[position as usize]);
            return order;
        }
        for (&index, position) in indices.iter().zip(0..) {
            let index = index as usize;
            positions[index] = position;
            bits[index / 64] |= 1 << (index % 64);
            words[index / (64 * 64)] |= 1 << (index / 64 % 64);
        }
        for (group, marks) in words.iter_mut().enumerate() {
            for word in take_ones(marks, group) {
                order.extend(take_ones(&mut bits[word], word).map(|index| positions[index]));
            }
        }
        order
    }
}

/// Clears the word at `place` of a bitmap, and returns the numbers of the bits that were set.
#[inline]
fn take_ones(word: &mut u64, place: usize) -> impl Iterator<Item = usize> + use<> {
    let mut rest = std::mem::take(word);
    std::iter::from_fn(move || {
        let one = (rest != 0).then(|| 64 * place + rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        one
    })
}
