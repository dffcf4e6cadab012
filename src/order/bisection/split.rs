//! The search for one good split.

use bigc_format::raw::Lists;

use super::part::Part;
use super::{Effort, Leaf};
use crate::order::log::log2;

/// Row gains are in units of one bit divided by this.
const UNIT: f64 = 512.0;

/// A part's columns, divided in two.
pub struct Split {
    /// The half, 0 or 1, of each column.
    pub sides: Vec<u8>,
    /// Each row's edges in either half.
    pub counts: Vec<[u32; 2]>,
    pub halves: [Half; 2],
}

/// The totals of one half.
#[derive(Clone, Copy, Default)]
pub struct Half {
    pub leaves: usize,
    width: u64,
    edges: u64,
}

impl Half {
    fn with(self, width: u32, edges: usize) -> Self {
        let (width, edges) = (self.width + u64::from(width), self.edges + edges as u64);
        Self { leaves: self.leaves + 1, width, edges }
    }

    fn without(self, width: u32, edges: usize) -> Self {
        let (width, edges) = (self.width - u64::from(width), self.edges - edges as u64);
        Self { leaves: self.leaves - 1, width, edges }
    }

    fn cost(self) -> f64 {
        self.edges as i64 as f64 * log2(self.width)
    }
}

/// Splits the parts of one graph.
pub struct Splitter {
    /// What a row saves when its edges in a half go from `d - 1` to `d`.
    savings: Vec<i16>,
    passes: u32,
}

impl Splitter {
    pub fn new(rows: &Lists, effort: Effort) -> Self {
        let longest = rows.iter().map(<[u32]>::len).max().unwrap_or(0) as u64;
        let saving = |d: u64| match d {
            0 => 0.0,
            _ => log2(d + 1) + (d - 1) as f64 * std::f64::consts::LOG2_E / (d as f64 + 0.5),
        };
        let savings = (0..=longest + 1).map(|d| (saving(d) * UNIT) as i16).collect();
        let passes = match effort {
            Effort::Quick => 4,
            Effort::Thorough => 20,
        };
        Self { savings, passes }
    }

    /// Divides `part`, whose columns are `leaves`, into halves of at most `capacity` leaves.
    pub fn split(&self, part: &Part, leaves: &[Leaf], capacity: usize) -> Split {
        let len = leaves.len();
        let sides: Vec<u8> = (0..len).map(|column| u8::from(column >= len / 2)).collect();
        let mut counts = vec![[0u32; 2]; part.rows()];
        let mut halves = [Half::default(); 2];
        for (column, leaf) in leaves.iter().enumerate() {
            let (side, list) = (usize::from(sides[column]), part.column(column));
            list.iter().for_each(|&row| counts[row as usize][side] += 1);
            halves[side] = halves[side].with(leaf.width, list.len());
        }
        let gains_of = |[a, b]: [u32; 2]| {
            let (a, b) = (a as usize, b as usize);
            [self.savings[b + 1] - self.savings[a], self.savings[a + 1] - self.savings[b]]
        };
        let mut gains: Vec<[i16; 2]> = counts.iter().copied().map(gains_of).collect();
        let mut split = Split { sides, counts, halves };
        let fewest = (len / 4).max(1).max(len.saturating_sub(capacity));
        let mut cost = halves[0].cost() + halves[1].cost();
        for _ in 0..self.passes {
            let mut moves = 0;
            for (column, leaf) in leaves.iter().enumerate() {
                let from = usize::from(split.sides[column] & 1);
                let to = 1 - from;
                if split.halves[from].leaves <= fewest {
                    continue;
                }
                let list = part.column(column);
                let gain: i64 = list.iter().map(|&row| i64::from(gains[row as usize][from])).sum();
                let source = split.halves[from].without(leaf.width, list.len());
                let target = split.halves[to].with(leaf.width, list.len());
                let new_cost = source.cost() + target.cost();
                if gain as f64 > (new_cost - cost) * UNIT {
                    cost = new_cost;
                    (split.halves[from], split.halves[to]) = (source, target);
                    split.sides[column] = to as u8;
                    for &row in list {
                        let counts = &mut split.counts[row as usize];
                        counts[from] -= 1;
                        counts[to] += 1;
                        gains[row as usize] = gains_of(*counts);
                    }
                    moves += 1;
                }
            }
            if moves == 0 {
                break;
            }
        }
        split
    }
}
