//! Reads a run of blocks side by side. Each number waits for the state that the one before it left,
//! but blocks do not wait for each other.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::dispatch;

use super::read::{Cursor, Stream};
use crate::Result;
use crate::bits::window;
use crate::container::Body;

/// A block that is being read.
struct Lane {
    cursor: Cursor,
    previous: i64,
    /// The places of the numbers that are still to come.
    places: Range<usize>,
    end_bit: u64,
}

impl Stream {
    /// Reads a number of the first model into each of `slots`. Block `first + k` fills those from
    /// `bounds[k]` to the next bound. `context` gets what a slot held, and the number before it in its
    /// block, or 0.
    #[inline(always)]
    pub fn read_blocks(
        &self,
        body: Body,
        (first, bounds): (u64, &[usize]),
        offsets: &mut Vec<u64>,
        slots: &mut [u64],
        context: impl Fn(u64, i64) -> usize + Copy,
    ) -> Result<()> {
        let bytes = self.offsets(body, first..first + bounds.len() as u64 - 1, offsets)?;
        let lane = |(&[start, end], &[start_bit, end_bit]): (&[usize; 2], &[u64; 2])| Lane {
            cursor: self.cursor(bytes, start_bit),
            previous: 0,
            places: start..end,
            end_bit,
        };
        let (tables, waiting) =
            (&self.models[0], bounds.array_windows().zip(offsets.array_windows()).map(lane));
        // For the shifts of BMI2, which need no fixed register.
        dispatch!(crate::simd::level(), _ => match tables.is_narrow() {
            true => read_all(waiting, slots, #[inline(always)] |held, previous, cursor| {
                tables.read_narrow(window(bytes, cursor.position), context(held, previous), cursor)
            }),
            false => read_all(waiting, slots, #[inline(always)] |held, previous, cursor| {
                tables.read(bytes, context(held, previous), cursor)
            }),
        })
    }
}

/// Three lanes are no quicker than two: they do not fit the registers.
#[inline(always)]
fn read_all(
    mut waiting: impl Iterator<Item = Lane>,
    slots: &mut [u64],
    read: impl Fn(u64, i64, &mut Cursor) -> i64 + Copy,
) -> Result<()> {
    let mut lanes: [Option<Lane>; 2] = [waiting.next(), waiting.next()];
    while let [Some(a), Some(b)] = &mut lanes {
        advance([a, b], slots, read);
        for lane in &mut lanes {
            if let Some(done) = lane.take_if(|lane| lane.places.is_empty()) {
                done.cursor.check_end(done.end_bit)?;
                *lane = waiting.next();
            }
        }
    }
    for lane in lanes.iter_mut().flatten() {
        advance([lane], slots, read);
        lane.cursor.check_end(lane.end_bit)?;
    }
    Ok(())
}

/// Reads on until a lane's block ends.
#[inline(always)]
fn advance<const N: usize>(
    lanes: [&mut Lane; N],
    slots: &mut [u64],
    read: impl Fn(u64, i64, &mut Cursor) -> i64,
) {
    let steps = lanes.iter().map(|lane| lane.places.len()).min().unwrap_or(0);
    // Cells let all lanes hold a part at once, and be checked against its length before the loop.
    let slots = Cell::from_mut(slots).as_slice_of_cells();
    let parts = lanes.each_ref().map(|lane| &slots[lane.places.start..][..steps]);
    let mut own = lanes.each_ref().map(|lane| (lane.cursor, lane.previous));
    for step in 0..steps {
        for ((cursor, previous), part) in own.iter_mut().zip(parts) {
            *previous = read(part[step].get(), *previous, cursor);
            part[step].set(previous.cast_unsigned());
        }
    }
    for (lane, own) in lanes.into_iter().zip(own) {
        (lane.cursor, lane.previous) = own;
        lane.places.start += steps;
    }
}
