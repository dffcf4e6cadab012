//! Takes numbered names in the order of their numbers, where that brings neighbours closer.
//!
//! Vertices are numbered by the bytes of their names, which puts `u100` between `u10` and `u11`.

use std::borrow::Cow;

use bigc_format::raw::{Lists, NameTable, by_digits, inverse};
use foldhash::HashSet;

use super::codec::Placement;
use super::plan::lists_of;
use super::runs::mix;
use crate::{Graph, Side};

/// About the edges that the two orders are compared on.
const SAMPLED_EDGES: usize = 200_000;
/// The share of the gaps' bits that is worth translating each neighbour that a query finds.
const LEAST_GAIN: f64 = 0.005;

/// A graph's lists as the planner gets them.
pub struct Ranked<'a> {
    /// The left side's, with ranks for vertices.
    pub lists: Cow<'a, Lists>,
    /// The vertex at each rank, and the section that says so, unless it is its own number.
    orders: [Option<(Vec<u32>, Vec<u8>)>; 2],
}

impl<'a> Ranked<'a> {
    pub fn as_named(graph: &'a Graph) -> Self {
        Self { lists: Cow::Borrowed(&graph.lists), orders: [None, None] }
    }

    pub fn by_digits(graph: &'a Graph) -> Self {
        let candidates = Side::BOTH.map(|side| {
            let NameTable::Text(names) = &graph.names[side] else { return None };
            let (order, section) = by_digits(names)?;
            let gain = gain(&lists_of(&graph.lists, side.other()), &order, section.len());
            Some((gain, (order, section)))
        });
        // The gaps do not show all that an order is good for: shifts need it on both sides.
        let either_gains = candidates.iter().flatten().any(|&(gain, _)| gain > LEAST_GAIN);
        let orders = candidates.map(|candidate| {
            candidate
                .filter(|&(gain, _)| either_gains && gain > -LEAST_GAIN)
                .map(|(_, order)| order)
        });
        let [left, right] =
            orders.each_ref().map(|order| order.as_ref().map(|(order, _)| &order[..]));
        let lists = match left.or(right) {
            Some(_) => Cow::Owned(graph.lists.rearranged(left, right.map(inverse).as_deref())),
            None => Cow::Borrowed(&graph.lists),
        };
        Self { lists, orders }
    }

    /// Puts vertices in the place of ranks.
    pub fn to_vertices(&self, placement: &mut Placement) {
        let translate = |ranks: &mut Vec<u32>, order: &[u32]| {
            ranks.iter_mut().for_each(|rank| *rank = order[*rank as usize])
        };
        if let Some((order, _)) = &self.orders[placement.side] {
            translate(&mut placement.rows, order);
        }
        if let Some((order, _)) = &self.orders[placement.side.other()] {
            let all = || (0..order.len() as u32).collect();
            translate(placement.columns.get_or_insert_with(all), order);
        }
    }

    pub fn sections(&self) -> [Option<Vec<u8>>; 2] {
        self.orders.each_ref().map(|order| order.as_ref().map(|(_, section)| section.clone()))
    }
}

/// About the share that `order` of the columns saves on the gaps of `lists`, after its own `bytes`.
fn gain(lists: &Lists, order: &[u32], bytes: usize) -> f64 {
    let step = (lists.edges() / SAMPLED_EDGES).clamp(1, (lists.rows() as usize / 64).max(1));
    let sampled = Vec::from_iter((0..lists.rows()).step_by(step));
    let bits = |positions: Option<&[u32]>| {
        let sample = lists.rearranged(Some(&sampled), positions);
        // A list with the gaps of an earlier one is a shift of it, which costs about one gap.
        let mut shapes = HashSet::default();
        let list_bits = |list: &[u32]| {
            let gaps = list.array_windows().map(|[low, high]| high - low);
            let is_new = shapes.insert(gaps.clone().map(u64::from).fold(1, mix));
            let paid = gaps.take(if is_new { usize::MAX } else { 1 });
            paid.map(|gap| 1.0 + f64::from(gap).log2()).sum::<f64>()
        };
        sample.iter().map(list_bits).sum::<f64>() * step as f64
    };
    1.0 - (bits(Some(&inverse(order))) + 8.0 * bytes as f64) / bits(None)
}
