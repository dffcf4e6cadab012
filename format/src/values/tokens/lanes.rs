//! Reads blocks side by side. Each number waits for the state that the one before it left, but
//! blocks do not wait for each other.

use std::cell::Cell;
use std::ops::Range;

use fearless_simd::dispatch;

use super::previous::Previous;
use super::read::{Cursor, Stream, TokenReader};
use crate::Result;
use crate::bits::window;
use crate::container::Body;

pub const LANES: usize = 4;

/// What one lane knows of its block: which slots its numbers are for, and what they stand for.
pub trait Track {
    /// Turns to the `block`-th of the blocks that are read.
    fn start(&mut self, block: usize);

    /// The next slots that take a number each, with no other token between; `None` at the end of
    /// the block. It reads any tokens that precede them.
    fn next_stretch(&mut self, tokens: &mut TokenReader) -> Result<Option<Range<usize>>>;

    /// What becomes of a slot that holds `held`. `read` gives the number in a context.
    fn step(&mut self, held: u64, read: impl FnOnce(usize) -> i64) -> u64;
}

/// A block that is being read.
struct Lane<'a, T> {
    track: T,
    tokens: TokenReader<'a>,
    /// The class of the number before.
    previous: usize,
    /// What is left of the stretch; empty if the lane has no more work.
    places: Range<usize>,
}

impl Stream {
    /// Reads the blocks of `spans` into `slots`, with numbers of the first model.
    pub fn read_blocks<T: Track>(
        &self,
        body: Body,
        (spans, offsets): (&[Range<u64>], &mut Vec<Range<u64>>),
        previous: &Previous,
        tracks: [T; LANES],
        slots: &mut [u64],
    ) -> Result<()> {
        let (bytes, tables) = (self.offsets(body, spans, offsets)?, &self.models[0]);
        let mut blocks = offsets.iter().enumerate();
        let first_class = previous.class(0);
        // Gives a lane its next stretch, in this block or a later one.
        let mut refill = |lane: &mut Lane<T>, mut is_open: bool| {
            while lane.places.is_empty() {
                if is_open && let Some(places) = lane.track.next_stretch(&mut lane.tokens)? {
                    lane.places = places;
                    continue;
                }
                lane.tokens.finish()?;
                let Some((block, bits)) = blocks.next() else { break };
                lane.tokens.restart(self.cursor(bytes, bits.start), bits.end);
                lane.track.start(block);
                (lane.previous, is_open) = (first_class, true);
            }
            Ok(())
        };
        let idle =
            |track| Lane { track, tokens: self.reader(bytes, 0..0), previous: 0, places: 0..0 };
        let mut lanes = tracks.map(idle);
        lanes.iter_mut().try_for_each(|lane| refill(lane, false))?;
        let (lanes, refill) = (&mut lanes, &mut |lane: &mut Lane<T>| refill(lane, true));

        let classes = previous.count();
        // For the shifts of BMI2, which need no fixed register.
        dispatch!(crate::simd::level(), _ => match (tables.narrow(), previous.table()) {
            (Some(tables), _) if classes == 1 => read_all(lanes, refill, slots, #[inline(always)] move |context, _, cursor| {
                tables.read(window(bytes, cursor.position), context, cursor)
            }),
            (Some(tables), Some(class)) => read_all(lanes, refill, slots, #[inline(always)] move |context, before, cursor| {
                let number = tables.read(window(bytes, cursor.position), context * classes + *before, cursor);
                *before = class(number);
                number
            }),
            _ => read_all(lanes, refill, slots, #[inline(always)] move |context, before, cursor| {
                let number = tables.read(bytes, context * classes + *before, cursor);
                *before = previous.class(number);
                number
            }),
        })
    }
}

#[inline(always)]
fn read_all<'a, T: Track>(
    lanes: &mut [Lane<'a, T>; LANES],
    refill: &mut dyn FnMut(&mut Lane<'a, T>) -> Result<()>,
    slots: &mut [u64],
    read: impl Fn(usize, &mut usize, &mut Cursor) -> i64 + Copy,
) -> Result<()> {
    // Cells let all lanes hold a part at once.
    let slots = Cell::from_mut(slots).as_slice_of_cells();
    loop {
        let mut busy = lanes.iter_mut().filter(|lane| !lane.places.is_empty());
        match std::array::from_fn::<_, LANES, _>(|_| busy.next()) {
            [Some(a), Some(b), Some(c), Some(d)] => advance([a, b, c, d], refill, slots, read)?,
            [Some(a), Some(b), ..] => advance([a, b], refill, slots, read)?,
            [Some(a), ..] => advance([a], refill, slots, read)?,
            [None, ..] => return Ok(()),
        }
    }
}

/// Reads on until a lane has no more work.
#[inline(always)]
fn advance<'a, T: Track, const N: usize>(
    mut lanes: [&mut Lane<'a, T>; N],
    refill: &mut dyn FnMut(&mut Lane<'a, T>) -> Result<()>,
    slots: &[Cell<u64>],
    read: impl Fn(usize, &mut usize, &mut Cursor) -> i64,
) -> Result<()> {
    while let Some(steps @ 1..) = lanes.iter().map(|lane| lane.places.len()).min() {
        let mut parts = [&slots[..steps]; N];
        for lane in 0..N {
            parts[lane] = &slots[lanes[lane].places.start..][..steps];
        }
        let mut own = lanes.each_ref().map(|lane| (lane.tokens.cursor, lane.previous));
        #[expect(clippy::needless_range_loop, reason = "it indexes the part of every lane")]
        for step in 0..steps {
            // The compiler would keep a loop over the lanes, and their state in memory.
            macro_rules! take {
                ($($lane:literal)*) => {$(
                    if let Some(lane) = lanes.get_mut($lane) {
                        let (slot, (cursor, previous)) = (&parts[$lane % N][step], &mut own[$lane % N]);
                        slot.set(lane.track.step(slot.get(), #[inline(always)] |context| read(context, previous, cursor)));
                    }
                )*};
            }
            take!(0 1 2 3);
        }
        for (lane, own) in lanes.iter_mut().zip(own) {
            (lane.tokens.cursor, lane.previous) = own;
            lane.places.start += steps;
            if lane.places.is_empty() {
                refill(lane)?;
            }
        }
    }
    Ok(())
}
