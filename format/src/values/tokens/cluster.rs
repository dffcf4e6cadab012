//! Lets contexts with like counts share a code: k-means with the coded size as the distance, which
//! adds a code for as long as one pays for itself.

use super::tally::FREQUENCY_BITS;

/// With more, the tables leave the second cache level.
const MOST_CODES: usize = 64;
/// A code must save this share of all bits, since each one slows the decoder's tables.
const LEAST_GAIN: f64 = 0.0004;
const ROUNDS: usize = 3;

/// The code of each context, and the counts of each code. `contexts` are the counts of each.
pub fn cluster(contexts: &[Vec<u64>]) -> (Vec<u8>, Vec<Vec<u64>>) {
    let used: Vec<Context> = contexts.iter().enumerate().filter_map(Context::new).collect();
    let mut clusters = Clusters { symbols: contexts[0].len(), codes: vec![0; used.len()], used };
    let mut bits = clusters.reassign(&clusters.prices());
    let least_gain = LEAST_GAIN * bits.iter().sum::<f64>();
    // Contexts whose own code has been tried as a seed.
    let mut is_tried = vec![false; bits.len()];
    let mut failures = 0;
    while clusters.count() < MOST_CODES && failures < ROUNDS {
        let excess = |&at: &usize| bits[at] - clusters.used[at].own_bits;
        let untried = (0..bits.len()).filter(|&at| !is_tried[at]);
        let Some(seed) = untried.max_by(|a, b| excess(a).total_cmp(&excess(b))) else { break };
        is_tried[seed] = true;
        match clusters.split_off(seed, &bits, least_gain) {
            Some(better) => bits = better,
            None => failures += 1,
        }
    }
    for _ in 0..ROUNDS {
        clusters.reassign(&clusters.prices());
    }
    // A context that never occurs repeats the code before it, which is the cheapest to store.
    let mut map = Vec::new();
    for (context, &code) in clusters.used.iter().zip(&clusters.codes) {
        map.resize(context.number, map.last().copied().unwrap_or(0));
        map.push(code);
    }
    map.resize(contexts.len(), map.last().copied().unwrap_or(0));
    (map, clusters.totals())
}

struct Context {
    number: usize,
    /// The symbols that occur, with their counts.
    counts: Vec<(usize, f64)>,
    /// Under a code of its own.
    own_bits: f64,
}

impl Context {
    fn new((number, all): (usize, &Vec<u64>)) -> Option<Self> {
        let counts = all.iter().enumerate().filter(|(_, count)| **count > 0);
        let mut context = Self {
            number,
            counts: counts.map(|(s, &count)| (s, count as f64)).collect(),
            own_bits: 0.0,
        };
        context.own_bits = context.bits(&prices(all)) + context.counts.len() as f64;
        (!context.counts.is_empty()).then_some(context)
    }

    fn bits(&self, prices: &[f64]) -> f64 {
        self.counts.iter().map(|&(symbol, count)| count * prices[symbol]).sum()
    }

    fn add_to(&self, totals: &mut [u64]) {
        self.counts.iter().for_each(|&(symbol, count)| totals[symbol] += count as u64);
    }
}

/// An unseen symbol is priced as if it had been seen a tenth of a time.
fn prices(counts: &[u64]) -> Vec<f64> {
    let total = counts.iter().sum::<u64>().max(1) as f64;
    counts.iter().map(|&count| (total / (count as f64).max(0.1)).log2()).collect()
}

struct Clusters {
    symbols: usize,
    used: Vec<Context>,
    /// The code of each of `used`.
    codes: Vec<u8>,
}

impl Clusters {
    fn count(&self) -> usize {
        self.codes.iter().max().map_or(1, |&highest| usize::from(highest) + 1)
    }

    fn totals(&self) -> Vec<Vec<u64>> {
        let mut totals = vec![vec![0; self.symbols]; self.count()];
        self.used
            .iter()
            .zip(&self.codes)
            .for_each(|(context, &code)| context.add_to(&mut totals[usize::from(code)]));
        totals
    }

    fn prices(&self) -> Vec<Vec<f64>> {
        self.totals().iter().map(|totals| prices(totals)).collect()
    }

    /// Gives each context its cheapest code, and returns their bits. Unused codes are dropped.
    fn reassign(&mut self, prices: &[Vec<f64>]) -> Vec<f64> {
        let mut in_order_of_use = Vec::new();
        let assign = |(context, code): (&Context, &mut u8)| {
            let costs = prices.iter().map(|prices| context.bits(prices)).enumerate();
            let (best, bits) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).expect("there is a code");
            *code = in_order_of_use.iter().position(|&known| known == best).unwrap_or_else(|| {
                in_order_of_use.push(best);
                in_order_of_use.len() - 1
            }) as u8;
            bits
        };
        self.used.iter().zip(&mut self.codes).map(assign).collect()
    }

    /// Tries a new code that grows from context `seed`. If it pays, returns each context's bits.
    fn split_off(&mut self, seed: usize, bits: &[f64], least_gain: f64) -> Option<Vec<f64>> {
        let (before, mut joined) = (self.codes.clone(), vec![seed]);
        for _ in 0..ROUNDS {
            let mut totals = vec![0; self.symbols];
            joined.iter().for_each(|&at| self.used[at].add_to(&mut totals));
            let prices = prices(&totals);
            joined = (0..bits.len())
                .filter(|&at| at == seed || self.used[at].bits(&prices) < bits[at])
                .collect();
        }
        let new = self.count() as u8;
        joined.iter().for_each(|&at| self.codes[at] = new);
        let prices = self.prices();
        let after = self
            .used
            .iter()
            .zip(&self.codes)
            .map(|(context, &code)| context.bits(&prices[usize::from(code)]));
        let after: Vec<f64> = after.collect();
        let cost = FREQUENCY_BITS
            * self.totals()[usize::from(new)].iter().filter(|&&count| count > 0).count() as f64;
        if bits.iter().sum::<f64>() - after.iter().sum::<f64>()
            > least_gain + cost + joined.len() as f64
        {
            return Some(after);
        }
        self.codes = before;
        None
    }
}
