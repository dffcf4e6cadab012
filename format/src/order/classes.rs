//! An order section: the map between a side's vertices and their stored positions.
//!
//! Each vertex has a class, and the vertices stand sorted by class, in their own order inside one.
//! The classes are stored as a wavelet tree (Grossi, Gupta and Vitter, 2003): level `k` holds bit
//! `k` of every class, with the vertices sorted by the bits before it. A few classes cost their
//! entropy, and classes as fine as a whole permutation cost about log2(n!).

use std::ops::Range;

use super::bit_string::{self, BitString, PlainBits};
use crate::Result;
use crate::container::{Body, Fields};
use crate::error::ensure;

const MOST_LEVELS: u8 = 32;

/// A class of `levels` bits for each vertex.
#[derive(Clone, Copy)]
pub struct ClassOrder<'a> {
    pub classes: &'a [u32],
    pub levels: u8,
}

impl ClassOrder<'_> {
    fn wavelet_bits(&self) -> PlainBits {
        let mut bits = PlainBits::default();
        let mut sorter = LevelSorter::new(self.classes.to_vec());
        for shift in (0..self.levels).rev() {
            sorter.items.iter().for_each(|class| bits.push(class >> shift & 1 == 1));
            sorter.split(|_, class| class >> shift & 1 == 1);
        }
        bits
    }

    pub fn section(&self) -> Vec<u8> {
        let mut section = vec![self.levels];
        self.wavelet_bits().put(&mut section);
        section
    }

    /// About how many bits the section spends on each level.
    pub fn level_bits(&self) -> Vec<f64> {
        self.wavelet_bits().estimate(self.levels.into())
    }
}

/// Sorts items by one more bit of their class at a time.
struct LevelSorter {
    items: Vec<u32>,
    /// The stretches of two or more items that agree in all bits so far.
    nodes: Vec<Range<u32>>,
    ones: Vec<u32>,
}

impl LevelSorter {
    fn new(items: Vec<u32>) -> Self {
        Self {
            nodes: std::iter::once(0..items.len() as u32).collect(),
            ones: vec![0; items.len()],
            items,
        }
    }

    /// Moves each node's items whose `bit(index, item)` is set to its end.
    fn split(&mut self, bit: impl Fn(usize, u32) -> bool) {
        for node in std::mem::take(&mut self.nodes) {
            let (mut zeros_end, mut ones) = (node.start as usize, 0);
            for index in node.start as usize..node.end as usize {
                let item = self.items[index];
                let is_one = bit(index, item);
                (self.items[zeros_end], self.ones[ones]) = (item, item);
                zeros_end += usize::from(!is_one);
                ones += usize::from(is_one);
            }
            self.items[zeros_end..][..ones].copy_from_slice(&self.ones[..ones]);
            let halves = [node.start..zeros_end as u32, zeros_end as u32..node.end];
            self.nodes.extend(halves.into_iter().filter(|half| half.len() > 1));
        }
    }
}

/// An order section of an open file. A walk decodes only the chunks that it touches.
pub struct ClassTree {
    count: u32,
    levels: u8,
    bits: BitString,
}

/// One node of the tree, in positions of the whole bit string.
#[derive(Clone, Copy, Default)]
struct Node {
    start: u64,
    zeros: u64,
    ones: u64,
    ones_before: u64,
}

impl ClassTree {
    pub fn open(mut fields: Fields, count: u32) -> Result<Self> {
        let levels = fields.byte()?;
        ensure(levels <= MOST_LEVELS, "an order has too many levels")?;
        let bits = BitString::open(fields, u64::from(count) * u64::from(levels))?;
        Ok(Self { count, levels, bits })
    }

    /// Sorts `vertices`, which are all of the side's, by their classes.
    pub fn sort(&self, body: Body, vertices: Vec<u32>) -> Result<Vec<u32>> {
        let (bits, mut sorter) = (self.bits.decode_all(body)?, LevelSorter::new(vertices));
        for level in 0..usize::from(self.levels) {
            sorter.split(|index, _| bits.get(level * self.count as usize + index));
        }
        Ok(sorter.items)
    }

    fn node(&self, body: Body, level: u8, span: &Range<u64>) -> Result<Node> {
        let origin = u64::from(level) * u64::from(self.count);
        let ones_before = self.bits.rank(body, origin + span.start)?;
        let ones = self.bits.rank(body, origin + span.end)?.wrapping_sub(ones_before);
        ensure(ones <= span.end - span.start, bit_string::BROKEN)?;
        Ok(Node {
            start: origin + span.start,
            zeros: span.end - span.start - ones,
            ones,
            ones_before,
        })
    }

    pub fn walk_down(&self, body: Body, vertex: u32) -> Result<u32> {
        let (mut span, mut offset) = (0..u64::from(self.count), u64::from(vertex));
        for level in 0..self.levels {
            let node = self.node(body, level, &span)?;
            let ones = self.bits.rank(body, node.start + offset)?.wrapping_sub(node.ones_before);
            (span, offset) = match self.bits.get(body, node.start + offset)? {
                false => (span.start..span.end - node.ones, offset.wrapping_sub(ones)),
                true => (span.start + node.zeros..span.end, ones),
            };
            ensure(offset < span.end - span.start, bit_string::BROKEN)?;
        }
        Ok((span.start + offset) as u32)
    }

    pub fn walk_up(&self, body: Body, position: u32) -> Result<u32> {
        let mut span = 0..u64::from(self.count);
        let path = &mut [(Node::default(), false); MOST_LEVELS as usize][..self.levels.into()];
        for level in 0..self.levels {
            let node = self.node(body, level, &span)?;
            let middle = span.start + node.zeros;
            let bit = u64::from(position) >= middle;
            span = if bit { middle..span.end } else { span.start..middle };
            path[usize::from(level)] = (node, bit);
        }
        let mut offset = u64::from(position) - span.start;
        for &(node, bit) in path.iter().rev() {
            let before =
                if bit { node.ones_before } else { node.start.wrapping_sub(node.ones_before) };
            let within = node.start..node.start + node.zeros + node.ones;
            offset = self.bits.select(body, bit, before.wrapping_add(offset), within)? - node.start;
        }
        Ok(offset as u32)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::container::{Container, Section};

    proptest! {
        #![proptest_config(crate::seeded(20))]

        #[test]
        fn walks_and_the_whole_table_give_the_stable_order(
            runs in prop::collection::vec((any::<u32>(), 1..12usize), 0..900),
            levels in 0..=12u8,
        ) {
            let class = |bits: u32| bits.unbounded_shr(32 - u32::from(levels));
            let classes: Vec<u32> = runs.iter().flat_map(|&(bits, length)| vec![class(bits); length]).collect();
            let mut expected: Vec<u32> = (0..classes.len() as u32).collect();
            expected.sort_by_key(|&vertex| classes[vertex as usize]);

            let file = Container::holding(ClassOrder { classes: &classes, levels }.section());
            let order = ClassTree::open(file.fields(Section::Notes).unwrap(), classes.len() as u32).unwrap();
            for (position, &vertex) in (0..).zip(&expected) {
                prop_assert_eq!(order.walk_up(file.body(), position).unwrap(), vertex);
                prop_assert_eq!(order.walk_down(file.body(), vertex).unwrap(), position);
            }
            prop_assert_eq!(order.sort(file.body(), (0..order.count).collect()).unwrap(), expected);
        }
    }
}
