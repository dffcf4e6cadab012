//! Counts of symbols by context.

use std::ops::Range;

use super::Shape;
use super::huffman::SYMBOLS;

/// Most contexts never occur, so each gets its counts at first use.
pub struct Histogram(Vec<Option<Box<[u32; SYMBOLS]>>>);

impl Histogram {
    pub fn new(shape: &Shape) -> Self {
        Self(vec![None; shape.contexts])
    }

    #[inline(always)]
    pub fn add(&mut self, context: usize, symbol: u8) {
        let count = &mut self.0[context].get_or_insert_with(no_counts)[usize::from(symbol)];
        *count = count.saturating_add(1);
    }

    pub fn absorb(&mut self, other: Histogram) {
        for (ours, theirs) in self.0.iter_mut().zip(other.0) {
            match (ours, theirs) {
                (Some(ours), Some(theirs)) => {
                    ours.iter_mut().zip(*theirs).for_each(|(a, b)| *a = a.saturating_add(b));
                }
                (ours @ None, theirs) => *ours = theirs,
                (_, None) => {}
            }
        }
    }

    /// Counts all of `group` in its first context.
    pub fn pool(&mut self, group: Range<usize>) {
        let Some((first, rest)) = self.0[group].split_first_mut() else { return };
        for theirs in rest.iter_mut().filter_map(Option::take) {
            let ours = first.get_or_insert_with(no_counts);
            ours.iter_mut().zip(*theirs).for_each(|(a, b)| *a = a.saturating_add(b));
        }
    }

    /// The contexts that occurred, with their counts.
    pub(super) fn contexts(&self) -> impl Iterator<Item = (usize, &[u32; SYMBOLS])> {
        self.0
            .iter()
            .enumerate()
            .filter_map(|(context, counts)| Some((context, counts.as_deref()?)))
    }
}

#[cold]
fn no_counts() -> Box<[u32; SYMBOLS]> {
    Box::new([0; SYMBOLS])
}
