//! Sets of ordered values.

use std::borrow::Borrow;

/// A union of ranges, as the values at which one starts or has ended.
#[derive(Clone, Debug)]
pub struct Ranges<T> {
    /// Whether the values below the first edge are in the set.
    pub starts_inside: bool,
    /// They ascend, and may repeat.
    pub edges: Vec<T>,
}

impl<T: Ord> Ranges<T> {
    /// Each range is its first value and the one after its last. Two are equal or do not overlap.
    pub fn of(ranges: impl IntoIterator<Item = [T; 2]>) -> Self {
        let mut ranges = Vec::from_iter(ranges.into_iter().filter(|[start, end]| start < end));
        ranges.sort_unstable();
        ranges.dedup();
        Self { starts_inside: false, edges: ranges.into_iter().flatten().collect() }
    }

    pub fn from(start: T) -> Self {
        Self { starts_inside: false, edges: vec![start] }
    }

    pub fn inverted_if(self, is_inverted: bool) -> Self {
        Self { starts_inside: self.starts_inside ^ is_inverted, ..self }
    }

    #[inline]
    pub fn contains<V: Ord + ?Sized>(&self, value: &V) -> bool
    where
        T: Borrow<V>,
    {
        self.starts_inside ^ (self.edges_up_to(value) % 2 == 1)
    }

    /// Whether it may have a value from `least` to `greatest`.
    pub fn meets<V: Ord + ?Sized>(&self, least: &V, greatest: &V) -> bool
    where
        T: Borrow<V>,
    {
        self.contains(least) || self.edges_up_to(least) < self.edges_up_to(greatest)
    }

    #[inline]
    fn edges_up_to<V: Ord + ?Sized>(&self, value: &V) -> usize
    where
        T: Borrow<V>,
    {
        self.edges.partition_point(|edge| edge.borrow() <= value)
    }
}

impl Ranges<u32> {
    /// Its members below `count`.
    pub fn members(&self, count: u32) -> Vec<u32> {
        let first = self.starts_inside.then_some(0).into_iter();
        let edges = Vec::from_iter(first.chain(self.edges.iter().copied()).chain([count]));
        edges.chunks_exact(2).flat_map(|range| range[0]..range[1]).collect()
    }
}
