//! The search for one good split.
//!
//! A row with `d` edges among the `n` columns of a half is expected to spend `d · log2(n / d)`
//! bits there. Where Dhulipala et al. exchange pairs between equal halves, columns here move one
//! at a time whenever that lowers the total, so the halves take the sizes that suit the graph.
//! A thorough search starts with *hot* passes, which accept some bad moves, as annealing does.

use std::hint::black_box;
use std::ops::Range;

use rayon::prelude::*;

use super::part::BisectionPart;
use super::split::Split;
use crate::Result;
use crate::compress::control::Stop;
use crate::compress::order::hash::scatter;
use crate::compress::order::log::log2;

/// The trade between time and gap sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Thoroughness {
    /// A few passes over each part, taking only moves that gain.
    Quick,
    /// A short annealing first.
    Moderate,
    /// Annealing first, for gaps about 1 % cheaper in two to three times the time.
    Thorough,
}

/// Costs are counted in units of this many to a bit, so that a row's saving fits in an `i16`.
const BIT: f64 = 512.0;

/// A half keeps at least one in this many columns, so that each level makes progress.
const SMALLEST_SHARE: usize = 64;

/// The heat of the first hot pass, which then falls evenly to nothing: the worst loss accepted,
/// in bits, for a column of one edge.
const FIRST_HEAT: f32 = 4.0;

/// A large part is searched in batches of about this many edges.
pub const BATCH_EDGES: usize = 1 << 17;

/// A thread takes this fraction of a batch at a time.
const SLICES_PER_BATCH: usize = 32;

/// With fewer batches, what the threads see would be too stale.
pub const FEWEST_BATCHES: usize = 8;

/// Splits the parts of one graph.
pub struct Splitter<'a> {
    /// What a row's `d`-th edge in a half saves: the growth of `d · log2(d)`, up to a constant.
    savings: Vec<i16>,
    schedule: Schedule,
    stop: Stop<'a>,
}

/// How long and how boldly to search.
struct Schedule {
    hot_passes: u8,
    cold_passes: u8,
    /// The search ends after a cold pass that moves at most one in this many columns.
    settled_share: usize,
}

impl<'a> Splitter<'a> {
    pub fn new(longest_row: usize, thoroughness: Thoroughness, stop: Stop<'a>) -> Self {
        let saving = |edges: usize| (log2(2 * edges.max(1) - 1) * BIT) as i16;
        let schedule = match thoroughness {
            Thoroughness::Quick => Schedule { hot_passes: 0, cold_passes: 8, settled_share: 100 },
            Thoroughness::Moderate => {
                Schedule { hot_passes: 7, cold_passes: 5, settled_share: 300 }
            }
            Thoroughness::Thorough => {
                Schedule { hot_passes: 16, cold_passes: 8, settled_share: 1000 }
            }
        };
        Self { savings: (0..=longest_row + 1).map(saving).collect(), schedule, stop }
    }

    /// Divides `part` into halves of at most `capacity` columns.
    pub fn split(&self, part: &BisectionPart, capacity: usize) -> Result<Split> {
        let Schedule { hot_passes, cold_passes, settled_share } = self.schedule;
        let mut search = SplitSearch::new(part, &self.savings, capacity);
        for left in (1..=hot_passes).rev() {
            self.stop.check()?;
            search.pass(allowance(FIRST_HEAT * f32::from(left) / f32::from(hot_passes), left));
        }
        for _ in 0..cold_passes {
            self.stop.check()?;
            if search.pass(|_, _| 0.0) <= part.columns() / settled_share {
                break;
            }
        }
        Ok(search.split)
    }
}

/// The loss a hot pass accepts, given a column and its degree. It is pseudorandom, and grows as
/// the spread of a sum over the column's edges does.
fn allowance(heat: f32, seed: u8) -> impl Fn(usize, f32) -> f32 + Sync {
    let scale = heat * BIT as f32 / 256.0;
    move |column, degree| {
        let byte = scatter((column as u64) << 8 | u64::from(seed)) as u8;
        scale * f32::from(byte) * degree.sqrt()
    }
}

/// A split being improved.
struct SplitSearch<'a> {
    part: &'a BisectionPart,
    savings: &'a [i16],
    fewest_columns: usize,
    split: Split,
    /// The penalty for leaving either side.
    penalties: [MovePenalty; 2],
}

/// What a move costs by changing the sizes of the halves.
struct MovePenalty {
    per_column: f32,
    per_edge: f32,
}

impl MovePenalty {
    /// The penalties for leaving either side of `split`; infinite at `fewest_columns`.
    fn of(split: &Split, fewest_columns: usize) -> [Self; 2] {
        let (columns, edges) = (split.columns(), split.edges());
        [(0, 1), (1, 0)].map(|(from, to)| {
            if columns[from] <= fewest_columns {
                return Self { per_column: f32::INFINITY, per_edge: 0.0 };
            }
            let (shrunk, grown) = (log2(columns[from] - 1), log2(columns[to] + 1));
            let per_column = edges[to] as f64 * (grown - log2(columns[to]))
                - edges[from] as f64 * (log2(columns[from]) - shrunk);
            Self {
                per_column: (per_column * BIT) as f32,
                per_edge: ((grown - shrunk) * BIT) as f32,
            }
        })
    }
}

impl<'a> SplitSearch<'a> {
    fn new(part: &'a BisectionPart, savings: &'a [i16], capacity: usize) -> Self {
        let columns = part.columns();
        let fewest_columns = columns.div_ceil(SMALLEST_SHARE).max(columns.saturating_sub(capacity));
        let split = Split::in_the_middle(part);
        let penalties = MovePenalty::of(&split, fewest_columns);
        Self { part, savings, fewest_columns, split, penalties }
    }

    /// Offers every column a move, and returns how many took it.
    fn pass(&mut self, allowance: impl Fn(usize, f32) -> f32 + Sync) -> usize {
        let (columns, batches) = (self.part.columns(), self.part.edges() / BATCH_EDGES);
        if batches < FEWEST_BATCHES {
            return self.offer_moves(0..columns, &allowance);
        }
        // Threads find the few columns worth an offer; the moves themselves are made in order.
        cut(0..columns, batches)
            .map(|batch| {
                let slices: Vec<_> = cut(batch, SLICES_PER_BATCH).collect();
                let find = |slice| self.hopefuls(slice, &allowance);
                let hopefuls: Vec<_> = slices.into_par_iter().map(find).collect();
                self.offer_moves(hopefuls.into_iter().flatten(), &allowance)
            })
            .sum()
    }

    /// Those of `columns` that should move as things stand.
    fn hopefuls(
        &self,
        columns: Range<usize>,
        allowance: &impl Fn(usize, f32) -> f32,
    ) -> Vec<usize> {
        // A loop with no branches overlaps the cache misses; the loops over each column do not.
        let (rows, row_edges) = (self.part.edges_of(columns.clone()), self.split.row_edges());
        black_box(rows.iter().fold(0, |sum, &row| sum ^ row_edges[row as usize][0]));
        columns.filter(|&column| self.should_move(column, allowance)).collect()
    }

    fn offer_moves(
        &mut self,
        columns: impl IntoIterator<Item = usize>,
        allowance: &impl Fn(usize, f32) -> f32,
    ) -> usize {
        let mut moves = 0;
        for column in columns {
            if self.should_move(column, allowance) {
                self.split.move_column(column, self.part.column(column));
                self.penalties = MovePenalty::of(&self.split, self.fewest_columns);
                moves += 1;
            }
        }
        moves
    }

    #[inline(always)]
    fn should_move(&self, column: usize, allowance: &impl Fn(usize, f32) -> f32) -> bool {
        let (from, rows) = (self.split.side(column), self.part.column(column));
        let row_gain = |&row: &u32| {
            let edges = &self.split.row_edges()[row as usize];
            let (joined, left) = (edges[1 - from] as usize + 1, edges[from] as usize);
            i64::from(self.savings[joined] - self.savings[left])
        };
        let gain = rows.iter().map(row_gain).sum::<i64>() as f32;
        let (penalty, degree) = (&self.penalties[from], rows.len() as u32 as f32);
        gain + allowance(column, degree) > penalty.per_column + penalty.per_edge * degree
    }
}

/// Cuts a nonempty range into at most `count` pieces of about equal length.
fn cut(range: Range<usize>, count: usize) -> impl Iterator<Item = Range<usize>> {
    let (len, end) = (range.len().div_ceil(count), range.end);
    range.step_by(len).map(move |start| start..end.min(start + len))
}
