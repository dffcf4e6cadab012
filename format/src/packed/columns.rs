//! Answers for the side whose lists are not stored. Each piece of the lists is searched while it
//! is in the cache, and only the edges that are found get their values decoded.

use std::ops::Range;

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::BROKEN;
use super::read::{PackedReader, PackedWork, deal, read_scattered};
use super::rows::Arrangement;
use super::stripes::Stripe;
use crate::Result;
use crate::error::ensure;
use crate::rows::shared_out;
use crate::values::RecordRows;

/// The columns that one test passes over, if none of them is in the range asked for.
const STRIDE: usize = 32;

/// The columns that are asked for.
struct Asked {
    first: u32,
    /// For each column from `first` to the last one asked for, its number among those, plus 1.
    numbers: Vec<u32>,
}

/// What a thread searches: some batches, or their rows in one stripe.
struct Task<'a> {
    batches: Range<usize>,
    stripe: Option<&'a Stripe>,
}

impl PackedReader<'_> {
    /// A row for each of `columns`, which ascend. Its neighbours are rows, and ascend too.
    pub fn read_columns(self, columns: &[u32]) -> Result<RecordRows> {
        let mut out = RecordRows { vertices: columns.to_vec(), ..RecordRows::default() };
        let (Some(&first), Some(&last)) = (columns.first(), columns.last()) else { return Ok(out) };
        let mut asked = Asked { first, numbers: vec![0; (last - first) as usize + 1] };
        columns
            .iter()
            .zip(1..)
            .for_each(|(column, at)| asked.numbers[(column - first) as usize] = at);

        let (tasks, search) =
            (self.tasks(columns), |work: &mut _, task| self.search(task, &asked, work));
        // Handing one stripe's few microseconds to a pool would double them.
        let pieces: Vec<RecordRows> = match &tasks[..] {
            [only] => vec![search(&mut PackedWork::default(), only)?],
            _ => tasks.par_iter().map_init(PackedWork::default, search).collect::<Result<_>>()?,
        };
        let mut found = RecordRows::default();
        for piece in pieces {
            found.codes.resize_with(found.codes.len().max(piece.codes.len()), Vec::new);
            found.copy_records(&piece, 0..piece.neighbors.len());
            found.vertices.extend(piece.vertices);
        }
        std::mem::swap(&mut found.vertices, &mut found.neighbors);
        let number = |column: u32| asked.numbers[(column - first) as usize] as usize - 1;
        deal(&found, number, &mut Vec::new(), &mut out);
        Ok(out)
    }

    fn tasks(&self, columns: &[u32]) -> Vec<Task<'_>> {
        let spans = self.rows.spans(1);
        let Arrangement::Striped(lists) = &self.rows.lists else {
            return spans.into_iter().map(|batches| Task { batches, stripe: None }).collect();
        };
        let is_asked = |stripe: &&Stripe| {
            let next = columns.partition_point(|&column| column < stripe.columns.start);
            columns.get(next).is_some_and(|column| stripe.columns.contains(column))
        };
        let spans =
            shared_out(self.rows.batch_count(), usize::MAX, spans.len() / lists.stripes.len());
        let tasks = |stripe| spans.iter().map(move |own| Task { batches: own.clone(), stripe });
        lists.stripes.iter().filter(is_asked).map(Some).flat_map(tasks).collect()
    }

    /// The records that `task` has in the columns `asked`, with the row of each as its vertex.
    fn search(self, task: &Task, asked: &Asked, work: &mut PackedWork) -> Result<RecordRows> {
        let PackedWork { buffers, cells, edges, scattered: piece, values, .. } = work;
        let mut found = RecordRows::default();
        edges.clear();
        let mut keep = |row, column, edge: u64| {
            found.vertices.push(row);
            found.neighbors.push(column);
            match edges.last_mut() {
                Some(last) if last.end == edge => last.end += 1,
                _ => edges.push(edge..edge + 1),
            }
        };
        match &self.rows.lists {
            Arrangement::ByRow(lists) => {
                for batch in task.batches.clone() {
                    let rows = self.rows.rows_in(self.body, &(batch..batch + 1))?;
                    piece.clear_rows();
                    let read = lists.read(self.body, rows, buffers, piece)?;
                    piece.drop_loose_neighbors();
                    let declared = self.rows.edges_in(self.body, &(batch..batch + 1))?;
                    ensure(read.end - read.start == declared, BROKEN)?;
                    let (first, mut row) = (read.start, 0);
                    let RecordRows { vertices, starts, neighbors, .. } = &*piece;
                    dispatch!(crate::simd::level(), _ => asked.find(neighbors, |own| own, |at, column| {
                        row += starts[row + 1..].iter().take_while(|&&end| end <= at).count();
                        keep(vertices[row], column, first + at as u64);
                    }));
                }
            }
            Arrangement::Striped(lists) => {
                let rows = self.rows.rows_in(self.body, &task.batches)?;
                let stripes = task.stripe.map(std::slice::from_ref).unwrap_or_default();
                lists.visit(
                    self.body,
                    stripes,
                    &rows,
                    &mut cells.search,
                    #[inline(always)]
                    |own| {
                        let columns = &own.stripe.columns;
                        let column_of = |sum| columns.start.wrapping_add(own.place(sum));
                        asked.find(own.sums, column_of, |at, column| {
                            if columns.contains(&column) {
                                keep(own.row(own.sums[at]), column, own.first_edge + at as u64);
                            }
                        });
                    },
                )?;
            }
        }
        if let Some(reader) = self.values {
            read_scattered(reader, edges, values, &mut found)?;
        }
        Ok(found)
    }
}

impl Asked {
    /// Calls `visit` with the place and the column of each of `items` whose column is asked for.
    #[inline(always)]
    fn find(
        &self,
        items: &[u32],
        column_of: impl Fn(u32) -> u32,
        mut visit: impl FnMut(usize, u32),
    ) {
        let last = (self.numbers.len() - 1) as u32;
        let distance = |&item: &u32| column_of(item).wrapping_sub(self.first);
        let (strides, rest) = items.as_chunks::<STRIDE>();
        let mut look_closely = |start: usize, items: &[u32]| {
            for (distance, at) in items.iter().map(distance).zip(start..) {
                if self.numbers.get(distance as usize).is_some_and(|&number| number > 0) {
                    visit(at, self.first + distance);
                }
            }
        };
        for (index, stride) in strides.iter().enumerate() {
            if stride.iter().map(distance).fold(u32::MAX, u32::min) <= last {
                look_closely(index * STRIDE, stride);
            }
        }
        look_closely(items.len() - rest.len(), rest);
    }
}
