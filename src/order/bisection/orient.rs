//! Partition swapping and flipping, from Danisch, Panagiotas and Tabourier, *Compressing
//! bipartite graphs with a dual reordering scheme* (2022).

use bigc_format::raw::Lists;

use super::{Leaf, join};
use crate::order::log::log2;

/// How far a row's outermost edges in a subtree are from its start and from its end.
#[derive(Clone, Copy, Default)]
struct Span {
    row: u32,
    margins: [u32; 2],
}

struct Subtree {
    spans: Vec<Span>,
    width: u32,
}

/// Reverses the subtrees of `leaves`, which are sorted by code, where that shortens the gaps.
pub fn swap_and_flip(columns: &Lists, leaves: &mut [Leaf]) {
    if !leaves.is_empty() {
        orient(columns, leaves, 0);
    }
}

fn orient(columns: &Lists, leaves: &mut [Leaf], depth: u8) -> Subtree {
    if let [leaf] = leaves {
        let spans = columns.row(leaf.column).iter().map(|&row| Span { row, margins: [0; 2] });
        return Subtree { spans: spans.collect(), width: leaf.width };
    }
    let bit = 1 << (31 - depth);
    let parallel = leaves.len() > 64;
    let (first, second) = leaves.split_at_mut(leaves.partition_point(|leaf| leaf.code & bit == 0));
    let (a, b) =
        join(parallel, || orient(columns, first, depth + 1), || orient(columns, second, depth + 1));
    let mut costs = [0.0; 4];
    let (mut i, mut j) = (0, 0);
    while i < a.spans.len() && j < b.spans.len() {
        let (x, y) = (a.spans[i], b.spans[j]);
        if x.row == y.row {
            for (flips, cost) in costs.iter_mut().enumerate() {
                *cost += log2(u64::from(x.margins[1 - flips / 2] + y.margins[flips % 2]) + 1);
            }
        }
        i += usize::from(x.row <= y.row);
        j += usize::from(y.row <= x.row);
    }
    let flips = (0..4).min_by(|&x, &y| f64::total_cmp(&costs[x], &costs[y])).unwrap_or(0);
    let (fa, fb) = (flips / 2, flips % 2);
    first.iter_mut().for_each(|leaf| leaf.code ^= (bit - 1) * fa as u32);
    second.iter_mut().for_each(|leaf| leaf.code ^= (bit - 1) * fb as u32);
    let mut spans = Vec::with_capacity(a.spans.len() + b.spans.len());
    let (mut i, mut j) = (0, 0);
    let end = Span { row: u32::MAX, margins: [0; 2] };
    while i < a.spans.len() || j < b.spans.len() {
        let (x, y) = (a.spans.get(i).unwrap_or(&end), b.spans.get(j).unwrap_or(&end));
        let (in_a, in_b) = (x.row <= y.row, y.row <= x.row);
        let before = if in_a { x.margins[fa] } else { a.width + y.margins[fb] };
        let after = if in_b { y.margins[1 - fb] } else { b.width + x.margins[1 - fa] };
        spans.push(Span { row: x.row.min(y.row), margins: [before, after] });
        i += usize::from(in_a);
        j += usize::from(in_b);
    }
    Subtree { spans, width: a.width + b.width }
}
