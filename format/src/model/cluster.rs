//! Fits a model: thousands of contexts are grouped so that a few codes serve them all.
//!
//! This is k-means with a context's coded size as the distance, seeded farthest first.

use super::huffman::{self, LONGEST_WORD, SYMBOLS};
use super::{Histogram, HuffmanModel, Shape};

const ROUNDS: usize = 5;
/// About what the stored map spends on naming a code, over repeating a neighbouring context's.
const NAMING_BITS: f32 = 5.0;
/// A context must lose this much under the existing codes to become the seed of another.
const LEAST_SEED_GAIN: f32 = 48.0;

struct Context {
    number: usize,
    /// The symbols that occur, with their counts.
    counts: Vec<(u8, u32)>,
}

type Totals = [u64; SYMBOLS];
type Prices = [f32; SYMBOLS];

impl Context {
    fn add_to(&self, totals: &mut Totals) {
        self.counts
            .iter()
            .for_each(|&(symbol, count)| totals[usize::from(symbol)] += u64::from(count));
    }

    fn bits(&self, prices: &Prices) -> f32 {
        self.counts.iter().map(|&(symbol, count)| count as f32 * prices[usize::from(symbol)]).sum()
    }

    fn own_prices(&self) -> Prices {
        let mut totals = [0; SYMBOLS];
        self.add_to(&mut totals);
        smooth_prices(&totals)
    }
}

impl HuffmanModel {
    /// A model of at most `most_codes` codes (up to 256) with a word for all that was counted.
    pub fn fit(shape: &Shape, histogram: &Histogram, most_codes: usize) -> HuffmanModel {
        let occurring =
            |counts: &[u32; SYMBOLS]| (0..=u8::MAX).zip(*counts).filter(|(_, n)| *n > 0).collect();
        let contexts: Vec<Context> = histogram
            .contexts()
            .map(|(number, counts)| Context { number, counts: occurring(counts) })
            .collect();

        let mut prices = seeds(&contexts, most_codes);
        let mut map = Vec::new();
        let mut totals = Vec::new();
        for round in 1..=ROUNDS {
            map = assign(shape, &contexts, &prices);
            totals = gather(&contexts, &mut map);
            // The last assignment goes by real word lengths; earlier ones would get stuck on them.
            prices = totals
                .iter()
                .map(if round + 1 < ROUNDS { smooth_prices } else { word_prices })
                .collect();
        }
        HuffmanModel { map, codes: totals.iter().map(huffman::lengths).collect() }
    }

    /// Of the models for two `limits` on the codes, the one that takes fewer bits with its tokens.
    pub fn fit_smaller(shape: &Shape, histogram: &Histogram, limits: [usize; 2]) -> HuffmanModel {
        let fit = |most_codes| Self::fit(shape, histogram, most_codes);
        if limits[0] == limits[1] {
            return fit(limits[0]);
        }
        let (first, second) = rayon::join(|| fit(limits[0]), || fit(limits[1]));
        std::cmp::min_by_key(first, second, |model| model.bits(shape, histogram))
    }

    /// Those of the stored model and of the words for what was counted.
    pub(super) fn bits(&self, shape: &Shape, histogram: &Histogram) -> u64 {
        let words = histogram.contexts().flat_map(|(context, counts)| {
            let symbols = counts.iter().zip(&self.codes[usize::from(self.map[context])]);
            symbols.map(|(&count, length)| u64::from(count) * u64::from(length.unwrap_or(0)))
        });
        8 * self.to_bytes(shape).len() as u64 + words.sum::<u64>()
    }
}

fn smooth_prices(totals: &Totals) -> Prices {
    let total = totals.iter().sum::<u64>() as f32 + 1.0;
    let unseen = (4.0 * total).log2().clamp(8.0, LONGEST_WORD.into());
    // A word has at least one bit, unless it is the only one.
    let shortest = if totals.iter().filter(|&&count| count > 0).count() > 1 { 1.0 } else { 0.0 };
    totals.map(|count| {
        if count == 0 { unseen } else { (total / count as f32).log2().clamp(shortest, unseen) }
    })
}

fn word_prices(totals: &Totals) -> Prices {
    huffman::lengths(totals).map(|length| length.unwrap_or(LONGEST_WORD + 2).into())
}

fn seeds(contexts: &[Context], most: usize) -> Vec<Prices> {
    let mut totals = [0; SYMBOLS];
    contexts.iter().for_each(|context| context.add_to(&mut totals));
    let mut seeds = vec![smooth_prices(&totals)];
    // Each candidate with its size under its own code and under the best seed so far.
    let mut candidates: Vec<(&Context, f32, f32)> = (contexts.iter())
        .map(|context| (context, context.bits(&seeds[0])))
        .filter(|&(_, bits)| bits > LEAST_SEED_GAIN)
        .map(|(context, bits)| {
            // A code fitted to a few tokens flatters them by about a bit a symbol.
            (context, context.bits(&context.own_prices()) + context.counts.len() as f32, bits)
        })
        .collect();
    while seeds.len() < most {
        candidates.retain(|&(_, own, best)| best - own > LEAST_SEED_GAIN);
        let farthest = candidates.iter().max_by(|a, b| (a.2 - a.1).total_cmp(&(b.2 - b.1)));
        let Some(seed) = farthest.map(|(context, ..)| context.own_prices()) else { break };
        candidates.iter_mut().for_each(|(context, _, best)| *best = best.min(context.bits(&seed)));
        seeds.push(seed);
    }
    seeds
}

/// Gives each context its cheapest code. One that never occurs repeats its predecessor's.
fn assign(shape: &Shape, contexts: &[Context], prices: &[Prices]) -> Vec<u8> {
    let by_symbol: Vec<f32> =
        (0..SYMBOLS).flat_map(|symbol| prices.iter().map(move |code| code[symbol])).collect();
    let mut map: Vec<u8> = Vec::with_capacity(shape.contexts);
    let mut bits = vec![0.0; prices.len()];
    for context in contexts {
        let previous = map.last().copied().unwrap_or(0);
        map.resize(context.number, previous);
        bits.fill(NAMING_BITS);
        if let Some(above) = context.number.checked_sub(shape.stride) {
            bits[usize::from(map[above])] = 1.0;
        }
        bits[usize::from(previous)] = 0.0;
        for &(symbol, count) in &context.counts {
            let prices = &by_symbol[usize::from(symbol) * prices.len()..];
            bits.iter_mut().zip(prices).for_each(|(bits, price)| *bits += count as f32 * price);
        }
        let cheapest = bits.iter().enumerate().min_by(|a, b| a.1.total_cmp(b.1));
        map.push(cheapest.map_or(0, |(code, _)| code as u8));
    }
    map.resize(shape.contexts, map.last().copied().unwrap_or(0));
    map
}

/// Sums the counts of each code, after renumbering the codes in order of first use.
fn gather(contexts: &[Context], map: &mut [u8]) -> Vec<Totals> {
    let mut numbers = [None; 256];
    let mut totals = Vec::new();
    for code in map.iter_mut() {
        *code = *numbers[usize::from(*code)].get_or_insert_with(|| {
            totals.push([0; SYMBOLS]);
            (totals.len() - 1) as u8
        });
    }
    contexts
        .iter()
        .for_each(|context| context.add_to(&mut totals[usize::from(map[context.number])]));
    totals
}
