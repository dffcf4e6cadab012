//! Takes numbered names in the order of their numbers, where that brings neighbours closer.
//!
//! Vertices are numbered by the bytes of their names, which puts `u100` between `u10` and `u11`.

use std::borrow::Cow;

use bigc_format::raw::{Lists, NameTable, by_digits, inverse};
use foldhash::HashSet;

use super::codec::Placement;
use super::runs::{bits_an_edge, find_shifts, mix};
use crate::{Graph, Side};

/// About the edges that the two orders are compared on.
const SAMPLED_EDGES: usize = 200_000;
/// The share of the gaps' bits that is worth translating each neighbour that a query finds.
const LEAST_GAIN: f64 = 0.005;

/// The vertex at each rank, and the section that says so.
type DigitOrder = (Vec<u32>, Vec<u8>);
/// For each side, the vertex at each rank, unless that is its own number.
type Orders<'a> = [Option<&'a [u32]>; 2];

/// A graph's lists as the planner gets them.
pub struct Ranked<'a> {
    /// The left side's, with ranks for vertices.
    pub lists: Cow<'a, Lists>,
    /// `None` where each vertex is its own rank.
    orders: [Option<DigitOrder>; 2],
}

impl<'a> Ranked<'a> {
    pub fn as_named(graph: &'a Graph) -> Self {
        Self { lists: Cow::Borrowed(&graph.lists), orders: [None, None] }
    }

    pub fn by_digits(graph: &'a Graph) -> Self {
        let mut orders = Side::BOTH.map(|side| match &graph.names[side] {
            NameTable::Text(names) => by_digits(names),
            _ => None,
        });
        if orders.iter().any(Option::is_some) {
            let pays = which_pay(&graph.lists, &orders);
            Side::BOTH.into_iter().filter(|&side| !pays[side]).for_each(|side| orders[side] = None);
        }
        let [left, right] = vertices(&orders);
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

fn vertices(orders: &[Option<DigitOrder>; 2]) -> Orders<'_> {
    orders.each_ref().map(|order| order.as_ref().map(|(order, _)| &order[..]))
}

/// For each side of the graph with the lists `left`, whether to take its order.
fn which_pay(left: &Lists, orders: &[Option<DigitOrder>; 2]) -> [bool; 2] {
    let lists = Side::BOTH.map(|side| left.of_side(side));
    let gains = Side::BOTH.map(|side| {
        let (order, section) = orders[side].as_ref()?;
        Some(gain(&lists[side.other()], order, section.len()))
    });
    // The gaps do not show all that an order is good for, so one that loses nothing goes along.
    let either_gains = gains.iter().flatten().any(|&gain| gain > LEAST_GAIN);
    let by_gaps = gains.map(|gain| either_gains && gain > Some(-LEAST_GAIN));

    // Shifts need the orders of both sides, even where the gaps have no locality.
    let all = vertices(orders);
    let some = Side::BOTH.map(|side| all[side].filter(|_| by_gaps[side]));
    let shifts_better = |side: Side| {
        let sample = first_rows(&lists[side], side, all);
        find_shifts(&sample).is_some_and(|shifts| {
            let other = first_rows(&lists[side], side, some);
            let without = bits_an_edge(&other, find_shifts(&other).as_ref());
            bits_an_edge(&sample, Some(&shifts)) < (1.0 - LEAST_GAIN) * without
        })
    };
    if all != some && Side::BOTH.into_iter().any(shifts_better) { [true; 2] } else { by_gaps }
}

/// The first of the `lists` of `side` under `orders`. Runs would not show in a scattered sample.
fn first_rows(lists: &Lists, side: Side, orders: Orders) -> Lists {
    let vertex = |rank: u32| orders[side].map_or(rank, |order| order[rank as usize]);
    let first = (0..lists.rows()).map(vertex).scan(0, |edges, row| {
        *edges += lists.degree(row);
        (*edges <= SAMPLED_EDGES).then_some(row)
    });
    lists.rearranged(Some(&Vec::from_iter(first)), orders[side.other()].map(inverse).as_deref())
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
