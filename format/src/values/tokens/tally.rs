//! Counts of tokens, and what they would cost.

use super::Token;
use super::bins::{Bin, Binning};

/// About what the file spends on one frequency.
pub(super) const FREQUENCY_BITS: f64 = 5.0;
/// Contexts share codes, so that more contexts than this seldom mean more frequencies.
const USUAL_CODES: usize = 24;

/// For each context, how often each symbol occurs.
pub struct Histograms {
    pub symbols: usize,
    pub counts: Vec<u32>,
}

impl Histograms {
    pub fn new(contexts: usize, symbols: usize) -> Self {
        Self { symbols, counts: vec![0; contexts * symbols] }
    }

    #[inline]
    pub fn add(&mut self, context: usize, symbol: u8) {
        let count = &mut self.counts[context * self.symbols + usize::from(symbol)];
        *count = count.saturating_add(1);
    }

    pub fn contexts(&self) -> impl Iterator<Item = &[u32]> {
        self.counts.chunks(self.symbols)
    }

    /// The bits of the symbols and their codes, if `scale` times as many occur as were counted.
    pub fn bits(&self, scale: f64) -> f64 {
        let information = |count: f64| count * count.log2();
        let (mut bits, mut contexts, mut cells) = (0.0, 0, 0);
        for counts in self.contexts().filter(|counts| counts.iter().any(|&count| count > 0)) {
            let seen = counts.iter().filter(|&&count| count > 0).map(|&count| f64::from(count));
            bits += information(seen.clone().sum()) - seen.clone().map(information).sum::<f64>();
            (contexts, cells) = (contexts + 1, cells + seen.count());
        }
        // Counts flatter the tokens that they were taken from (Miller, 1955).
        let flattery = (cells - contexts) as f64 / (2.0 * std::f64::consts::LN_2);
        let frequencies = cells * contexts.min(USUAL_CODES) / contexts.max(1);
        scale * (bits + flattery) + FREQUENCY_BITS * frequencies as f64 + contexts as f64
    }
}

/// The tokens of one model.
pub struct Tally {
    pub histograms: Histograms,
    /// For each range of the binning, the least and the greatest number in it.
    extremes: Vec<(i64, i64)>,
}

impl Tally {
    fn new(contexts: usize, binning: &Binning) -> Self {
        let ranges = binning.count();
        Self {
            histograms: Histograms::new(contexts, ranges),
            extremes: vec![(i64::MAX, i64::MIN); ranges],
        }
    }

    #[inline]
    fn add(&mut self, token: &Token, binning: &Binning) {
        let range = binning.of(token.number);
        self.histograms.add(token.context.into(), range);
        let (least, greatest) = &mut self.extremes[usize::from(range)];
        (*least, *greatest) = (token.number.min(*least), token.number.max(*greatest));
    }

    pub fn absorb(&mut self, other: &Tally) {
        let counts = self.histograms.counts.iter_mut().zip(&other.histograms.counts);
        counts.for_each(|(ours, &theirs)| *ours = ours.saturating_add(theirs));
        for (ours, theirs) in self.extremes.iter_mut().zip(&other.extremes) {
            *ours = (ours.0.min(theirs.0), ours.1.max(theirs.1));
        }
    }

    /// The ranges that hold a number, each with the narrowest bin for them.
    pub fn bins(&self) -> impl Iterator<Item = (usize, Bin)> {
        let used =
            self.extremes.iter().enumerate().filter(|(_, (least, greatest))| least <= greatest);
        used.map(|(range, &(least, greatest))| (range, Bin::spanning(least, greatest)))
    }

    fn raw_bits(&self) -> f64 {
        let count = |range: usize| {
            self.histograms.contexts().map(|counts| f64::from(counts[range])).sum::<f64>()
        };
        self.bins().map(|(range, bin)| count(range) * f64::from(bin.width)).sum()
    }
}

/// The binning of each model, fitted to its tokens among `sample`.
pub(super) fn binnings(sample: &[Token], models: usize) -> Vec<Binning> {
    let numbers =
        |model| sample.iter().filter(move |t| usize::from(t.model) == model).map(|t| t.number);
    (0..models).map(|model| Binning::fit(numbers(model).collect::<Vec<_>>().into_iter())).collect()
}

/// One for each model, given its number of `contexts` and its binning.
pub(super) fn empty_tallies(contexts: &[usize], binnings: &[Binning]) -> Vec<Tally> {
    contexts.iter().zip(binnings).map(|(&count, binning)| Tally::new(count, binning)).collect()
}

#[inline]
pub(super) fn add_tokens(tallies: &mut [Tally], binnings: &[Binning], tokens: &[Token]) {
    for token in tokens {
        tallies[usize::from(token.model)].add(token, &binnings[usize::from(token.model)]);
    }
}

/// About the size of a stream of `scale` times as many tokens as `sample`, whose models have these
/// numbers of `contexts`.
pub fn estimate_bits(sample: &[Token], contexts: &[usize], scale: f64) -> f64 {
    let binnings = binnings(sample, contexts.len());
    let mut tallies = empty_tallies(contexts, &binnings);
    add_tokens(&mut tallies, &binnings, sample);
    tallies.iter().map(|tally| tally.histograms.bits(scale) + scale * tally.raw_bits()).sum()
}
