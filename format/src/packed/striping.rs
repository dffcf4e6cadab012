//! Cuts lists into stripes, and writes them.

use super::areas::Areas;
use super::array::put_array;
use super::stream::{CHUNK, put_stream};
use super::stripes::{MOST_STRIPES, Stripe};
use crate::container::put_varint;
use crate::lists::{Lists, running_totals};

/// Some lists, with the stripe of each column.
pub struct Striping<'a> {
    pub(super) lists: &'a Lists,
    pub(super) stripes: Vec<Stripe>,
    stripe_of: Vec<u16>,
    /// The edges before each stripe, then their number.
    starts: Vec<usize>,
}

impl<'a> Striping<'a> {
    /// About `count` stripes with equal numbers of edges.
    pub fn new(lists: &'a Lists, count: usize) -> Self {
        // Any two neighbouring stripes hold more than a share, so there are fewer than twice as many.
        let share = lists.edges().div_ceil(count.clamp(1, MOST_STRIPES / 2));
        let (degrees, mut widths, mut held) = (lists.column_degrees(), Vec::new(), 0);
        for &degree in &degrees {
            held += degree as usize;
            match widths.last_mut() {
                Some(width) if held <= share => *width += 1,
                _ => {
                    widths.push(1);
                    held = degree as usize;
                }
            }
        }
        let stripes = Stripe::of_widths(&widths, lists.rows())
            .or_else(|| Stripe::of_widths(&[lists.columns()], lists.rows()))
            .expect("the cells of one stripe fit 64 bits");
        let mut stripe_of = Vec::with_capacity(degrees.len());
        for (stripe, index) in stripes.iter().zip(0..) {
            stripe_of.resize(stripe.columns.end as usize, index);
        }
        let edges =
            |own: &Stripe| own.columns.clone().map(|at| degrees[at as usize] as usize).sum();
        Self { lists, starts: running_totals(stripes.iter().map(edges)), stripes, stripe_of }
    }

    /// The index in the lists of each edge, in the order of the cells. There are at most 2^32.
    pub fn edge_order(&self) -> Vec<u32> {
        let (mut order, mut places) = (vec![0; self.lists.edges()], self.starts.clone());
        for (edge, &column) in self.lists.items().iter().enumerate() {
            let place = &mut places[usize::from(self.stripe_of[column as usize])];
            order[*place] = edge as u32;
            *place += 1;
        }
        order
    }

    pub(super) fn write(&self, areas: &mut Areas) {
        put_varint(&mut areas.head, self.stripes.len() as u64);
        self.stripes.iter().for_each(|own| put_varint(&mut areas.head, own.columns.len() as u64));

        let edges = self.lists.edges();
        let mut gaps = Gaps { low: vec![0; edges], high: Vec::new() };
        let mut chunk_starts = vec![0; edges.div_ceil(CHUNK) + 1];
        // For each stripe: the place of its next edge, its first cell, and the one after its latest.
        let mut cursors = Vec::from_iter(self.starts.iter().map(|&start| (start, None, 0)));
        for (row, list) in (0..).zip(self.lists.iter()) {
            for &column in list {
                let index = usize::from(self.stripe_of[column as usize]);
                let (stripe, (place, first, next)) = (&self.stripes[index], &mut cursors[index]);
                let cell = stripe.cell(row) + u64::from(column - stripe.columns.start);
                match first {
                    Some(_) => gaps.set(*place, cell - *next),
                    None => *first = Some(cell),
                }
                (*place, *next) = (*place + 1, cell + 1);
                if *place % CHUNK == 0 || *place == edges {
                    chunk_starts[place.div_ceil(CHUNK)] = *next;
                }
            }
        }
        // A stripe's first gap counts from the last edge of those before it.
        let mut reached = 0;
        for (&start, (_, first, next)) in self.starts.iter().zip(cursors) {
            if let Some(first) = first {
                gaps.set(start, first - std::mem::replace(&mut reached, next));
            }
        }
        put_array(areas, &chunk_starts);
        put_stream(areas, &gaps.low);
        put_stream(areas, &gaps.high);
    }
}

/// The empty cells before each edge, in two halves. The high ones are left out while all are 0.
struct Gaps {
    low: Vec<u32>,
    high: Vec<u32>,
}

impl Gaps {
    #[inline]
    fn set(&mut self, edge: usize, gap: u64) {
        self.low[edge] = gap as u32;
        if gap >> 32 > 0 {
            self.high.resize(self.low.len(), 0);
            self.high[edge] = (gap >> 32) as u32;
        }
    }
}
