//! Fits the two models to tokens, and prices entries under them.

use super::contexts::{BODY, Contexts, HEAD, LastEntry, history_groups};
use super::tokenize::{Sink, Tokens};
use super::zones::Zones;
use crate::entries::BitUse;
use crate::model::{Histogram, HuffmanModel, ModelEncoder};

/// Prices come from a sample, which more codes would only overfit.
const PRICING_CODES: usize = 24;

/// The token counts of both models.
pub struct Counts {
    heads: Histogram,
    body: Histogram,
    tokens: usize,
}

impl Default for Counts {
    fn default() -> Self {
        Self { heads: Histogram::new(&HEAD), body: Histogram::new(&BODY), tokens: 0 }
    }
}

impl Counts {
    pub fn merged(mut self, other: Self) -> Self {
        self.heads.absorb(other.heads);
        self.body.absorb(other.body);
        self.tokens += other.tokens;
        self
    }

    /// [`Self::fit`] with a body model that ignores the gaps before a token. It is larger, but a
    /// long list is read much sooner, since no token waits for the one before to learn its code.
    pub fn fit_without_history(mut self, most_codes: usize) -> (HuffmanModel, HuffmanModel) {
        history_groups().for_each(|group| self.body.pool(group));
        let (heads, mut body) = self.fit(most_codes);
        history_groups().for_each(|group| body.share_code(group));
        (heads, body)
    }

    /// The head and body models. Few tokens may not pay for many codes, so two numbers are tried.
    pub fn fit(&self, most_codes: usize) -> (HuffmanModel, HuffmanModel) {
        self.fit_within([1, 3].map(|times| (times * self.usual_codes()).clamp(1, most_codes)))
    }

    /// Each model under the better of two `limits` on its codes. The heads get half as many.
    fn fit_within(&self, limits: [usize; 2]) -> (HuffmanModel, HuffmanModel) {
        (
            HuffmanModel::fit_smaller(&HEAD, &self.heads, limits.map(|codes| codes.div_ceil(2))),
            HuffmanModel::fit_smaller(&BODY, &self.body, limits),
        )
    }

    /// So many codes nearly always pay for their tables.
    fn usual_codes(&self) -> usize {
        self.tokens.isqrt() / 16
    }
}

impl Sink for Counts {
    #[inline(always)]
    fn head(&mut self, _: BitUse, context: usize, symbol: u8, _: u32) {
        self.heads.add(context, symbol);
    }

    #[inline(always)]
    fn body(&mut self, _: BitUse, context: usize, symbol: u8, _: u32) {
        self.body.add(context, symbol);
        self.tokens += 1;
    }
}

/// Learns prices from single entries, taken out of their blocks.
pub struct Statistics {
    contexts: Contexts,
    counts: Counts,
}

impl Statistics {
    pub fn new(zones: Zones) -> Self {
        Self { contexts: Contexts::new(zones), counts: Counts::default() }
    }

    pub fn add(&mut self, entry: Tokens) {
        entry.feed(&self.contexts, &mut LastEntry::default(), 0, &mut self.counts);
    }

    pub fn prices(&self) -> Prices {
        let codes = self.counts.usual_codes().clamp(1, PRICING_CODES);
        let (heads, body) = self.counts.fit_within([codes; 2]);
        let (heads, body) = (ModelEncoder::new(&HEAD, &heads), ModelEncoder::new(&BODY, &body));
        Prices { contexts: self.contexts.clone(), heads, body }
    }
}

/// What entries cost under a fitted model.
pub struct Prices {
    contexts: Contexts,
    heads: ModelEncoder,
    body: ModelEncoder,
}

impl Prices {
    /// The bits of the entry's head, and of the rest of it.
    pub fn bits(&self, entry: Tokens) -> (u32, u64) {
        let mut bill = BitCount { prices: self, head: 0, body: 0 };
        entry.feed(&self.contexts, &mut LastEntry::default(), 0, &mut bill);
        (bill.head, bill.body)
    }
}

struct BitCount<'a> {
    prices: &'a Prices,
    head: u32,
    body: u64,
}

impl Sink for BitCount<'_> {
    #[inline(always)]
    fn head(&mut self, _: BitUse, context: usize, symbol: u8, _: u32) {
        self.head += self.prices.heads.price(context, symbol);
    }

    #[inline(always)]
    fn body(&mut self, _: BitUse, context: usize, symbol: u8, _: u32) {
        self.body += u64::from(self.prices.body.price(context, symbol));
    }
}
