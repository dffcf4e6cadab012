//! Writes a stream in three passes over its blocks: a sample for the bins, a count, and the coding.

use std::ops::Range;

use rayon::prelude::*;

use super::Token;
use super::ans::{AnsEncoder, frequencies};
use super::bins::{Bin, Binning, MOST_SAMPLED};
use super::cluster::cluster;
use super::model::{MOST_LOG, TokenModel};
use super::tally::{Tally, add_tokens, binnings, empty_tallies};
use crate::bits::{BitWriter, bit_length, window};
use crate::container::put_blob;
use crate::sequence::{Access, put_sequence};

/// Smaller tables decode more quickly, so they may cost this factor more.
const SMALLER_TABLES_FACTOR: f64 = 1.003;

/// Appends the tokens of a block. One dynamic call a block saves compiling the writer several times.
type Walk<'a> = &'a (dyn Fn(usize, &mut Vec<Token>) + Sync);

/// Appends the stream of `blocks` blocks, whose models have these numbers of `contexts`.
pub fn put_stream(out: &mut Vec<u8>, contexts: &[usize], blocks: usize, walk: Walk) {
    let binnings = binnings(&sample(blocks, walk), contexts.len());
    let share = blocks.div_ceil(2 * rayon::current_num_threads()).max(1);
    let shares: Vec<Range<usize>> =
        (0..blocks.max(1)).step_by(share).map(|start| start..blocks.min(start + share)).collect();
    let tally = |share: &Range<usize>| {
        let mut tallies = empty_tallies(contexts, &binnings);
        for_each_block(share, walk, |tokens| add_tokens(&mut tallies, &binnings, tokens));
        tallies
    };
    let merge = |mut ours: Vec<Tally>, theirs: Vec<Tally>| {
        ours.iter_mut().zip(&theirs).for_each(|(ours, theirs)| ours.absorb(theirs));
        ours
    };
    let tallies = shares.par_iter().map(tally).reduce_with(merge).expect("there is a share");
    let drafts: Vec<Draft> = binnings.into_par_iter().zip(tallies).map(Draft::new).collect();

    let log = best_log(&drafts, blocks);
    out.push(log);
    let coders: Vec<Coder> = drafts.into_iter().map(|draft| draft.put(log, out)).collect();
    let write = |share: &Range<usize>| {
        let (mut bits, mut ends, mut pieces) = (BitWriter::default(), Vec::new(), Vec::new());
        for_each_block(share, walk, |tokens| {
            write_block(tokens, &coders, log, &mut pieces, &mut bits);
            ends.push(bits.position());
        });
        (bits.finish(), ends)
    };
    put_blocks(out, shares.par_iter().map(write).collect());
}

/// The tokens of blocks from all over the stream, until there are enough for any model.
fn sample(blocks: usize, walk: Walk) -> Vec<Token> {
    let (mut tokens, width) = (Vec::new(), bit_length(blocks as u64));
    let scattered = (0..1u64 << width).map(|k| k.reverse_bits().unbounded_shr(64 - width) as usize);
    for (block, taken) in scattered.filter(|&block| block < blocks).zip(1..) {
        walk(block, &mut tokens);
        if tokens.len() >= 2 * MOST_SAMPLED && taken >= 32 {
            break;
        }
    }
    tokens
}

fn for_each_block(blocks: &Range<usize>, walk: Walk, mut visit: impl FnMut(&[Token])) {
    let mut tokens = Vec::new();
    for block in blocks.clone() {
        tokens.clear();
        walk(block, &mut tokens);
        visit(&tokens);
    }
}

/// A model that lacks only the size of its tables.
struct Draft {
    binning: Binning,
    /// The symbol of each range of the binning.
    symbols: Vec<u8>,
    bins: Vec<Bin>,
    map: Vec<u8>,
    counts: Vec<Vec<u64>>,
}

struct Coder {
    draft: Draft,
    codes: Vec<AnsEncoder>,
}

impl Draft {
    fn new((binning, tally): (Binning, Tally)) -> Self {
        let (mut ranges, mut bins): (Vec<usize>, Vec<Bin>) = tally.bins().unzip();
        if bins.is_empty() {
            (ranges, bins) = (vec![0], vec![Bin::default()]);
        }
        let mut symbols = vec![0; binning.count()];
        (0..=u8::MAX).zip(&ranges).for_each(|(symbol, &range)| symbols[range] = symbol);
        let of_bins = |counts: &[u32]| ranges.iter().map(|&range| counts[range].into()).collect();
        let (map, counts) = cluster(&tally.histograms.contexts().map(of_bins).collect::<Vec<_>>());
        Self { binning, symbols, bins, map, counts }
    }

    /// The bits of the symbols and the frequencies; `None` if the tables are too small.
    fn bits(&self, log: u8) -> Option<f64> {
        let bits = |counts: &Vec<u64>| {
            let seen = counts.iter().filter(|&&count| count > 0).count();
            let symbols =
                (seen <= 1 << log).then(|| frequencies(counts, log))?.into_iter().zip(counts);
            let cost = |(frequency, &count): (u16, &u64)| {
                let size = f64::from(frequency.max(1)).log2();
                count as f64 * (f64::from(log) - size) + size
            };
            Some(symbols.map(cost).sum::<f64>())
        };
        self.counts.iter().map(bits).sum()
    }

    fn put(self, log: u8, out: &mut Vec<u8>) -> Coder {
        let codes = self.counts.iter().map(|counts| frequencies(counts, log)).collect();
        let mut model = TokenModel { bins: self.bins.clone(), map: self.map.clone(), codes };
        model.put(out);
        Coder { draft: self, codes: model.codes.iter().map(|code| AnsEncoder::new(code)).collect() }
    }
}

/// Larger tables are more exact, but each block starts with a longer state.
fn best_log(drafts: &[Draft], blocks: usize) -> u8 {
    let bits = |log: u8| {
        let bits: Option<f64> = drafts.iter().map(|draft| draft.bits(log)).sum();
        bits.map_or(f64::INFINITY, |bits| bits + blocks as f64 * f64::from(log))
    };
    let sizes: Vec<f64> = (0..=MOST_LOG).map(bits).collect();
    let least = sizes.iter().copied().fold(f64::INFINITY, f64::min);
    (0..MOST_LOG)
        .find(|&log| sizes[usize::from(log)] <= least * SMALLER_TABLES_FACTOR)
        .unwrap_or(MOST_LOG)
}

/// ANS codes the tokens backwards, so their bits are gathered in `pieces` first.
fn write_block(
    tokens: &[Token],
    coders: &[Coder],
    log: u8,
    pieces: &mut Vec<(u64, u32)>,
    out: &mut BitWriter,
) {
    let mut state = None;
    for token in tokens.iter().rev() {
        let Coder { draft, codes } = &coders[usize::from(token.model)];
        let symbol = draft.symbols[usize::from(draft.binning.of(token.number))];
        let (bin, code) = (
            draft.bins[usize::from(symbol)],
            &codes[usize::from(draft.map[usize::from(token.context)])],
        );
        state = Some(state.map_or_else(
            || code.last_state(symbol),
            |next| {
                let (state, bits) = code.state_before(symbol, next);
                pieces.push((u64::from(next & ((1 << bits) - 1)), bits));
                state
            },
        ));
        pieces.push((token.number.abs_diff(bin.first), bin.width.into()));
    }
    pieces.extend(state.map(|state| (state.into(), log.into())));
    pieces.drain(..).rev().for_each(|(bits, width)| out.write(bits, width));
}

/// Joins the shares' bits, each given with the ends of its blocks.
fn put_blocks(out: &mut Vec<u8>, shares: Vec<(Vec<u8>, Vec<u64>)>) {
    let (mut data, mut offsets) = (BitWriter::default(), vec![0]);
    for (bytes, ends) in shares {
        let (start, length) = (data.position(), ends.last().copied().unwrap_or(0));
        offsets.extend(ends.iter().map(|end| start + end));
        for position in (0..length).step_by(56) {
            let width = (length - position).min(56) as u32;
            data.write(window(&bytes, position) >> (64 - width), width);
        }
    }
    let data = data.finish();
    put_blob(out, &data);
    if !data.is_empty() {
        put_sequence(out, &offsets, Access::ByIndex);
    }
}
