//! Joining ordered halves, with the partition flipping of Danisch, Panagiotas and Tabourier,
//! *Compressing bipartite graphs with a dual reordering scheme* (2022).
//!
//! The paper's eight arrangements of two halves are four pairs of mirror images with equal gaps.
//! Flips choose the pair; the swap, made when the part is split, chooses the image.

use super::part::{BisectionPart, RowSlots};
use crate::compress::order::classes::Classes;

/// The length of a code, and so the greatest depth of the tree.
pub const MAX_DEPTH: u8 = 32;

/// How many columns lie before something, and how many after.
type Margins = [u32; 2];

/// The order of a part's columns.
pub struct Arrangement {
    /// Each column's path from the part, from the most significant bit down.
    codes: Vec<u32>,
    /// The length of the longest path.
    height: u8,
    /// The margins of each slot (see [`RowSlots`]); a row's are those of its outermost edges.
    margins: Vec<Margins>,
}

impl Arrangement {
    /// The input order of a part of at most two columns, whose rows then span both.
    pub fn smallest(part: &BisectionPart) -> Self {
        let columns = part.columns() as u32;
        let mut margins = vec![[0; 2]; part.columns() + part.rows()];
        for column in 0..columns {
            margins[column as usize] = [column, columns - 1 - column];
        }
        let codes = (0..columns).map(|column| column << (MAX_DEPTH - 1)).collect();
        Self { codes, height: u8::from(columns == 2), margins }
    }

    /// Puts two halves end to end; `sides` says which of them each column went to.
    pub fn join(mut halves: [(Self, RowSlots); 2], sides: &[u8], may_flip: bool) -> Self {
        if may_flip {
            let flips = best_flips(&halves);
            for ((half, _), _) in halves.iter_mut().zip(flips).filter(|&(_, flip)| flip) {
                half.flip();
            }
        }
        let [(mut first, first_slots), (mut second, second_slots)] = halves;
        first.margins.iter_mut().for_each(|[_, after]| *after += second.codes.len() as u32);
        second.margins.iter_mut().for_each(|[before, _]| *before += first.codes.len() as u32);

        let mut margins = Vec::with_capacity(sides.len() + first_slots.0.len());
        let mut next = [0; 2];
        let code = |&side: &u8| {
            let (half, next) = ([&first, &second][usize::from(side)], &mut next[usize::from(side)]);
            let column = std::mem::replace(next, *next + 1);
            margins.push(half.margins[column]);
            u32::from(side) << (MAX_DEPTH - 1) | half.codes[column] >> 1
        };
        let codes = sides.iter().map(code).collect();
        margins.extend(first_slots.0.iter().zip(&second_slots.0).map(|(&a, &b)| {
            let (a, b) = (first.margins_of(a), second.margins_of(b));
            [a[0].min(b[0]), a[1].min(b[1])]
        }));
        Self { codes, height: first.height.max(second.height) + 1, margins }
    }

    pub fn into_classes(self) -> Classes {
        Classes { codes: self.codes, bits: MAX_DEPTH }.truncated(self.height)
    }

    /// Reverses the order.
    fn flip(&mut self) {
        self.codes.iter_mut().for_each(|code| *code = !*code);
        self.margins.iter_mut().for_each(|margins| margins.reverse());
    }

    /// The margins of a slot; those of an absent row are wider than any other.
    #[inline]
    fn margins_of(&self, slot: u32) -> Margins {
        *self.margins.get(slot as usize).unwrap_or(&[u32::MAX; 2])
    }
}

/// Which halves to reverse for the least sum of the logarithms of the gaps between them.
fn best_flips(
    [(first, first_slots), (second, second_slots)]: &[(Arrangement, RowSlots); 2],
) -> [bool; 2] {
    const FLIPS: [[bool; 2]; 4] = [[false, false], [false, true], [true, false], [true, true]];
    let mut costs = [0u64; 4];
    for (&a, &b) in first_slots.0.iter().zip(&second_slots.0) {
        if a != RowSlots::ABSENT && b != RowSlots::ABSENT {
            let (a, b) = (first.margins_of(a), second.margins_of(b));
            for (cost, [flip_a, flip_b]) in costs.iter_mut().zip(FLIPS) {
                let gap = a[usize::from(!flip_a)] + b[usize::from(flip_b)] + 1;
                // The bits of a float are a piecewise linear logarithm, close enough here.
                *cost += u64::from((gap as f32).to_bits());
            }
        }
    }
    FLIPS[(1..4).fold(0, |best, next| if costs[next] < costs[best] { next } else { best })]
}
