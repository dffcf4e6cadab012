//! Writes a rows section in two passes: one picks each stream's code, one writes.

use bitvec::field::BitField;
use bitvec::prelude::{BitSlice, Msb0};
use rayon::prelude::*;

use super::numbers::{Numbers, Sink};
use super::streams::{Codes, STREAMS, Stream};
use crate::bits::BitWriter;
use crate::codecs::marks::ZETA;
use crate::codes::Code;
use crate::entries::{BitUse, Blocks, Cuts, EncodedBatch, EncodedRows, Forest};

/// Writes `forest` with `code` for every stream or else the shortest for each.
pub fn encode(forest: Forest, code: Option<Code>, blocks: Blocks) -> EncodedRows {
    let batches = forest.cuts(blocks);
    let codes = code.map_or_else(|| shortest_codes(forest, &batches), |code| [code; STREAMS]);
    let number_of = |code| {
        Code::ALL.iter().position(|known| known == code).expect("a code of the format") as u8
    };
    let fields: Vec<u8> = std::iter::once(ZETA).chain(codes.iter().map(number_of)).collect();
    let write_batch = |cuts| {
        let mut numbers = Numbers::new(Writer {
            codes,
            bits: BitWriter::default(),
            batch: EncodedBatch::default(),
        });
        forest.write_batch(cuts, &mut numbers);
        EncodedBatch { bytes: numbers.sink.bits.finish(), ..numbers.sink.batch }
    };
    let batches = batches.par_iter().map(write_batch).collect();
    EncodedRows { fields, batches }
}

fn shortest_codes(forest: Forest, batches: &[Cuts]) -> Codes {
    let count_batch = |cuts| {
        let mut numbers = Numbers::new(Magnitudes([[0; MAGNITUDES]; STREAMS]));
        forest.write_batch(cuts, &mut numbers);
        numbers.sink.0
    };
    let batches: Vec<_> = batches.par_iter().map(count_batch).collect();
    std::array::from_fn(|stream| {
        let count = |log: usize| batches.iter().map(|counts| counts[stream][log]).sum::<u64>();
        let bits = |code: &Code| {
            (0..MAGNITUDES)
                .map(|log| count(log) * u64::from(code.length((1 << log) - 1)))
                .sum::<u64>()
        };
        Code::ALL.into_iter().min_by_key(bits).unwrap_or(Code::Gamma)
    })
}

const MAGNITUDES: usize = 35;

/// For each stream, how many of its numbers `n` have each `⌊log2(n + 1)⌋`.
struct Magnitudes([[u64; MAGNITUDES]; STREAMS]);

impl Sink for Magnitudes {
    fn number(&mut self, stream: Stream, number: u64) {
        self.0[stream as usize][(number + 1).ilog2() as usize] += 1;
    }

    fn copy_bits(&mut self, _: &BitSlice<u32, Msb0>) {}
}

struct Writer {
    codes: Codes,
    bits: BitWriter,
    batch: EncodedBatch,
}

impl Sink for Writer {
    fn start_block(&mut self, row: u32) {
        self.batch.blocks.push((row, self.bits.position()));
    }

    fn number(&mut self, stream: Stream, number: u64) {
        let start = self.bits.position();
        self.codes[stream as usize].write(&mut self.bits, number);
        self.batch.spent.add(stream.part(), self.bits.position() - start);
    }

    fn copy_bits(&mut self, bits: &BitSlice<u32, Msb0>) {
        bits.chunks(32).for_each(|word| self.bits.write(word.load_be(), word.len() as u32));
        self.batch.spent.add(BitUse::Copies, bits.len() as u64);
    }
}
