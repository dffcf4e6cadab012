//! Puts the entries of blocks that were read side by side in their order.
//!
//! Roots that a lane reads by itself are written *inline* among the values: each is its degree, its columns,
//! and perhaps a repeat. One entry stands for all of them until they are taken apart here.

use std::hint::select_unpredictable;

use crate::entries::{Entries, Entry, MOST_SKIPPED, NO_PARENT};
use crate::error::ensure;
use crate::{Error, Result};

/// Marks a repeat. The other bits are its rows less one.
pub const REPEAT_FLAG: u32 = 1 << 31;
const STRAY_REPEAT: &str = "a repeat follows no entry";

#[derive(Clone, Copy)]
pub struct ArrivalOrigin {
    pub block: u32,
    pub is_inline: bool,
}

/// Entries in the order in which they were read.
#[derive(Default)]
pub struct Arrivals {
    pub entries: Vec<Entry>,
    pub origins: Vec<ArrivalOrigin>,
    /// Where each block's arrivals end in `order`.
    ends: Vec<usize>,
    order: Vec<usize>,
}

impl Arrivals {
    pub fn sort_into(&mut self, blocks: usize, out: &mut Entries) -> Result<()> {
        let Self { entries, origins, ends, order } = self;
        ends.clear();
        ends.resize(blocks, 0);
        origins.iter().for_each(|origin| ends[origin.block as usize] += 1);
        let mut total = 0;
        ends.iter_mut().for_each(|end| total += std::mem::replace(end, total));
        order.resize(total, 0);
        for (arrival, origin) in origins.iter().enumerate() {
            let end = &mut ends[origin.block as usize];
            (order[*end], *end) = (arrival, *end + 1);
        }

        let mut start = 0;
        for &end in ends.iter() {
            let (first, mut skipped) = (out.entries.len(), 0);
            for &arrival in &order[std::mem::replace(&mut start, end)..end] {
                let entry = &entries[arrival];
                skipped += entry.value_count();
                match origins[arrival].is_inline {
                    true => skipped -= take_apart(entry, first, out)?,
                    false => out.entries.push(entry.clone()),
                }
            }
            let last = out.entries.last().map_or(0, Entry::value_count);
            let skipped = skipped + (out.entries.len() - first) as u64;
            ensure(skipped <= MOST_SKIPPED as u64 + 1 + last, "a block is too long")?;
        }
        Ok(())
    }
}

/// Appends the inline roots in `pack` to a block whose entries start at `first`. Returns how many
/// of its values are degrees and repeats, and so no columns.
#[inline(always)]
fn take_apart(pack: &Entry, first: usize, out: &mut Entries) -> Result<u64> {
    let Entries { entries, values, .. } = out;
    let (values, mut at) = (&values[..pack.place().end], pack.start);
    let (mut row, mut heads) = (pack.rows.start, 0);
    let repeats =
        |head: u32| select_unpredictable(head >= REPEAT_FLAG, (head & !REPEAT_FLAG) + 1, 0);
    if let more @ 1.. = repeats(values[at]) {
        let before = entries[first..].last_mut().filter(|before| before.rows.len() == 1);
        (row, at, heads) = (row + more, at + 1, 1);
        before.ok_or(Error::Damaged(STRAY_REPEAT))?.rows.end = row;
    }
    while let Some(&degree) = values.get(at) {
        ensure(degree < REPEAT_FLAG, STRAY_REPEAT)?;
        let (start, end) = (at + 1, at + 1 + degree as usize);
        let more = repeats(values.get(end).copied().unwrap_or(0));
        let rows = row..row + 1 + more;
        (row, at, heads) = (rows.end, end + usize::from(more > 0), heads + 1 + u64::from(more > 0));
        entries.push(Entry {
            rows,
            parent: NO_PARENT,
            start,
            residuals: degree,
            ..Entry::default()
        });
    }
    // Plain code may have read a repeat after the last root.
    if let Some(last) = entries.last_mut() {
        last.rows.end = pack.rows.end;
    }
    Ok(heads)
}
