//! Blocks of ranked edges to sorted lists without repeats.
//!
//! The rows are cut into buckets, and each bucket is filled by itself: that gives threads disjoint
//! work, and keeps the scattered writes of unsorted input inside the cache.

use std::ops::Range;

use bigc_format::raw::{Lists, running_totals};
use rayon::prelude::*;

use super::block::Block;

const BUCKET_BITS: u32 = 9;

pub fn assemble(mut blocks: Vec<Block>, rows: u32, columns: u32) -> Lists {
    let shift = (u32::BITS - rows.leading_zeros()).saturating_sub(BUCKET_BITS);
    let buckets = (rows as usize).div_ceil(1 << shift);
    let bounds: Vec<_> = blocks.par_iter_mut().map(|block| block.group(shift, buckets)).collect();
    let pieces = |bucket: usize| {
        let streaks = move |bounds: &Vec<u32>| bounds[bucket] as usize..bounds[bucket + 1] as usize;
        blocks.iter().zip(bounds.iter().map(streaks))
    };
    let size = |bucket| pieces(bucket).map(|(block, streaks)| block.rights_of(streaks).len()).sum();
    let sizes: Vec<usize> = (0..buckets).into_par_iter().map(size).collect();

    let mut items = vec![0; sizes.iter().sum()];
    let mut rest = items.as_mut_slice();
    let rooms: Vec<_> = sizes.iter().filter_map(|&size| rest.split_off_mut(..size)).collect();
    let mut degrees = vec![0; rows as usize];
    let work = rooms.into_par_iter().zip(degrees.par_chunks_mut(1 << shift)).enumerate();
    let kept: Vec<usize> = work
        .with_max_len(1)
        .map(|(bucket, (room, degrees))| {
            let ends = scatter(pieces(bucket), (bucket << shift) as u32, degrees.len(), room);
            sort_rows(room, &ends, degrees)
        })
        .collect();
    drop(blocks);

    let (mut from, mut to) = (0, 0);
    for (size, kept) in sizes.into_iter().zip(kept) {
        close_up(&mut items, from..from + kept, &mut to);
        from += size;
    }
    items.truncate(to);
    items.shrink_to_fit();
    Lists::from_parts(running_totals(degrees.into_iter().map(|d| d as usize)), items, columns)
}

/// Lays out the edges of the rows `first..first + rows` in `room`, and returns where each row ends.
fn scatter<'a>(
    pieces: impl Iterator<Item = (&'a Block, Range<usize>)> + Clone,
    first: u32,
    rows: usize,
    room: &mut [u32],
) -> Vec<usize> {
    let streaks = pieces.flat_map(|(block, streaks)| block.streaks(streaks));
    let mut counts = vec![0; rows];
    streaks.clone().for_each(|(row, streak)| counts[(row - first) as usize] += streak.len());
    let mut next = running_totals(counts.into_iter());
    streaks.for_each(|(row, streak)| {
        let at = &mut next[(row - first) as usize];
        match streak {
            [only] => room[*at] = *only,
            _ => room[*at..*at + streak.len()].copy_from_slice(streak),
        }
        *at += streak.len();
    });
    next
}

/// Sorts each row, drops its repeats and closes the gaps. Returns how many items remain.
fn sort_rows(room: &mut [u32], ends: &[usize], degrees: &mut [u32]) -> usize {
    let (mut start, mut kept) = (0, 0);
    for (&end, degree) in ends.iter().zip(degrees) {
        let length = sort_distinct(&mut room[start..end]);
        close_up(room, start..start + length, &mut kept);
        (*degree, start) = (length as u32, end);
    }
    kept
}

/// Puts the distinct items of `row` in order at its start, and returns their number.
fn sort_distinct(row: &mut [u32]) -> usize {
    if row.is_sorted_by(|a, b| a < b) {
        return row.len();
    }
    row.sort_unstable();
    let mut length = 1;
    for index in 1..row.len() {
        row[length] = row[index];
        length += usize::from(row[length] != row[length - 1]);
    }
    length
}

/// Moves `items[span]` down to `*end`, and advances `end` past it.
fn close_up(items: &mut [u32], span: Range<usize>, end: &mut usize) {
    if span.start != *end {
        items.copy_within(span.clone(), *end);
    }
    *end += span.len();
}
