//! Turns entries into the numbers and bits of the zeta codec.

use std::ops::Range;

use bitvec::prelude::{BitSlice, BitVec, Msb0};

use super::streams::{Codes, FIRST_PARENT, REPEAT, ROOT, SHORTEST_INTERVAL, STREAMS, Stream};
use crate::codes::Code;
use crate::entries::{Difference, EntryWriter, NO_PARENT};

/// Codes that suit most graphs, for decisions made before the best ones are known.
const USUAL_CODES: Codes = {
    let mut codes = [Code::Gamma; STREAMS];
    codes[Stream::IntervalStart as usize] = Code::Zeta(3);
    codes[Stream::FirstResidual as usize] = Code::Zeta(3);
    codes[Stream::Residual as usize] = Code::Zeta(3);
    codes
};

pub(super) trait Sink {
    fn start_block(&mut self, _row: u32) {}
    fn number(&mut self, stream: Stream, number: u64);
    fn copy_bits(&mut self, bits: &BitSlice<u32, Msb0>);

    fn copy_flag(&mut self, flag: bool) {
        self.copy_bits(&BitSlice::from_element(&(u32::from(flag) << 31))[..1]);
    }
}

/// Feeds whole blocks to a sink.
pub(super) struct Numbers<S> {
    pub sink: S,
    /// The block's latest first residual, which the next one starts from.
    first_residual: u32,
}

/// The runs of consecutive values in an ascending list.
fn runs(values: &[u32]) -> impl Iterator<Item = &[u32]> + Clone {
    values.chunk_by(|a, b| a + 1 == *b)
}

/// 0, −1, 1, −2, … as 0, 1, 2, 3, …
fn folded_difference(value: u32, from: u32) -> u64 {
    2 * u64::from(value.abs_diff(from)) - u64::from(value < from)
}

impl<S: Sink> Numbers<S> {
    pub fn new(sink: S) -> Self {
        Self { sink, first_residual: 0 }
    }

    /// The bit array ends at its last listed position: the parent's length is not known to a reader.
    fn copies(&mut self, difference: &Difference) {
        let positions = &difference.positions;
        self.sink.copy_flag(difference.keeps);
        let length = positions.last().map_or(0, |last| u64::from(*last) + 1);
        let mut next = 0;
        let run_lengths = runs(positions).flat_map(move |run| {
            let skipped = run[0] - std::mem::replace(&mut next, run[0] + run.len() as u32 + 1);
            [skipped.into(), run.len() as u64 - 1]
        });
        let run_count = runs(positions).count() as u64;
        let gamma = |number| u64::from(Code::Gamma.length(number));
        let run_bits = gamma(2 * run_count) + run_lengths.clone().map(gamma).sum::<u64>();
        if length == 0 || run_bits < gamma(2 * length - 1) + length {
            self.sink.number(Stream::CopyCount, 2 * run_count);
            run_lengths.for_each(|length| self.sink.number(Stream::CopyRun, length));
        } else {
            let mut array = BitVec::repeat(false, length as usize);
            positions.iter().for_each(|&position| array.set(position as usize, true));
            self.sink.number(Stream::CopyCount, 2 * length - 1);
            self.sink.copy_bits(&array[..length as usize - 1]);
        }
    }

    fn residuals(&mut self, residuals: &[u32]) {
        let is_interval = |run: &&[u32]| run.len() >= SHORTEST_INTERVAL as usize;
        self.sink.number(Stream::Degree, residuals.len() as u64);
        if residuals.len() >= SHORTEST_INTERVAL as usize {
            self.sink
                .number(Stream::IntervalCount, runs(residuals).filter(is_interval).count() as u64);
        }
        let mut next = None;
        for run in runs(residuals).filter(is_interval) {
            let start = next.map_or(folded_difference(run[0], self.first_residual), |next| {
                u64::from(run[0]) - next
            });
            self.sink.number(Stream::IntervalStart, start);
            self.sink
                .number(Stream::IntervalLength, run.len() as u64 - u64::from(SHORTEST_INTERVAL));
            next = Some(u64::from(run[0]) + run.len() as u64 + 1);
        }
        let mut previous = None;
        for &value in runs(residuals).filter(|run| !is_interval(run)).flatten() {
            match previous.replace(value) {
                None => self
                    .sink
                    .number(Stream::FirstResidual, folded_difference(value, self.first_residual)),
                Some(previous) => self.sink.number(Stream::Residual, (value - previous - 1).into()),
            }
        }
        self.first_residual = residuals.first().copied().unwrap_or(self.first_residual);
    }
}

impl<S: Sink> EntryWriter for Numbers<S> {
    fn start_block(&mut self, row: u32) {
        self.first_residual = 0;
        self.sink.start_block(row);
    }

    fn write_entry(&mut self, rows: Range<u32>, parent: u32, difference: &Difference) {
        if parent == NO_PARENT {
            self.sink.number(Stream::Reference, ROOT);
        } else {
            self.sink.number(
                Stream::Reference,
                FIRST_PARENT + folded_difference(parent, rows.start) - 1,
            );
            self.copies(difference);
        }
        self.residuals(&difference.residuals);
        if rows.len() > 1 {
            self.sink.number(Stream::Reference, REPEAT);
            self.sink.number(Stream::CopyRun, rows.len() as u64 - 2);
        }
    }
}

/// About what `row` costs under `parent`, after a row whose first residual was `first_residual`.
pub fn price(row: u32, parent: u32, difference: &Difference, first_residual: u32) -> u64 {
    struct BitCount(u64);
    impl Sink for BitCount {
        fn number(&mut self, stream: Stream, number: u64) {
            self.0 += u64::from(USUAL_CODES[stream as usize].length(number));
        }

        fn copy_bits(&mut self, bits: &BitSlice<u32, Msb0>) {
            self.0 += bits.len() as u64;
        }
    }
    let mut numbers = Numbers { sink: BitCount(0), first_residual };
    numbers.write_entry(row..row + 1, parent, difference);
    numbers.sink.0
}
