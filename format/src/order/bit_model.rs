//! The static model of an order's bits: a probability for each state of the recent past.
//!
//! Vertices that are neighbours in the input often share a class, so the bits come in runs.

use crate::arithmetic::{BitCoder, LearnedBit, PROBABILITY_BITS, code_with_tree};

pub const CONTEXTS: usize = 8 * 8 * 16;
/// The odds of a one are stored as one of this many steps, two to each power of two.
const STEPS: usize = 64;
const EVEN_ODDS: u8 = 32;

/// The last three bits, and the share of ones in the near and the far past in units of 2^-16.
pub struct Past {
    last: usize,
    near: u32,
    far: u32,
}

/// A share's class out of 16, with finer steps near 0 and 1.
static SHARE_CLASS: [u8; 512] = {
    let bounds = [1, 4, 12, 32, 64, 128, 192];
    let (mut classes, mut share, mut class) = ([0; 512], 0, 0);
    while share < 256 {
        if class < bounds.len() && share == bounds[class] {
            class += 1;
        }
        classes[share] = class as u8;
        classes[511 - share] = 15 - class as u8;
        share += 1;
    }
    classes
};

impl Past {
    /// The state at the start of a chunk of `length` bits, `ones` of them set.
    pub fn new(ones: u32, length: u32) -> Self {
        let share = ones * u32::from(u16::MAX) / length;
        Self { last: 0, near: share, far: share }
    }

    #[inline(always)]
    pub fn context(&self) -> usize {
        let class = |share: u32| usize::from(SHARE_CLASS[(share >> 7) as usize % 512]);
        (class(self.far) * 8 + class(self.near) / 2) * 8 + self.last
    }

    #[inline(always)]
    pub fn note(&mut self, bit: bool) {
        let target = u32::from(bit) * u32::from(u16::MAX);
        self.last = (self.last << 1 | usize::from(bit)) % 8;
        self.near = (7 * self.near + target) / 8;
        self.far = (63 * self.far + target) / 64;
    }
}

/// For each context, how many zeros and ones it saw.
pub type Tally = [[u64; 2]; CONTEXTS];

pub struct BitModel {
    steps: [u8; CONTEXTS],
}

fn step_probability(step: u8) -> u32 {
    let odds = (2 + u64::from(step % 2)) << (step / 2);
    ((odds << PROBABILITY_BITS) / (odds + (1 << 17))).max(1) as u32
}

fn bits_of([zeros, ones]: [u64; 2], step: u8) -> f64 {
    let one = f64::from(step_probability(step)) / f64::from(1 << PROBABILITY_BITS);
    -(zeros as f64 * (1.0 - one).log2() + ones as f64 * one.log2())
}

impl BitModel {
    pub fn even() -> Self {
        Self { steps: [EVEN_ODDS; CONTEXTS] }
    }

    pub fn fit(tally: &Tally) -> Self {
        let best_step = |seen @ [zeros, ones]: [u64; 2]| {
            let log_odds = ((ones as f64 + 0.3) / (zeros as f64 + 0.3)).log2();
            let step = (f64::from(EVEN_ODDS) + 2.0 * log_odds)
                .round()
                .clamp(0.0, STEPS as f64 - 1.0) as u8;
            // Storing a step takes about six bits.
            if bits_of(seen, step) + 6.0 < bits_of(seen, EVEN_ODDS) { step } else { EVEN_ODDS }
        };
        Self { steps: tally.map(best_step) }
    }

    pub fn bits(&self, tally: &Tally) -> f64 {
        tally.iter().zip(self.steps).map(|(&seen, step)| bits_of(seen, step)).sum()
    }

    /// The probability of a one in each context.
    pub fn probabilities(&self) -> Box<[u16; CONTEXTS]> {
        Box::new(self.steps.map(|step| step_probability(step) as u16))
    }

    /// Writes the model, or replaces it by the one read.
    pub fn code(&mut self, coder: &mut impl BitCoder) {
        let (mut is_even, mut tree) = ([LearnedBit::default(); 2], [LearnedBit::default(); STEPS]);
        let mut was_even = true;
        for step in &mut self.steps {
            was_even = is_even[usize::from(was_even)].code(coder, *step == EVEN_ODDS);
            *step = if was_even { EVEN_ODDS } else { code_with_tree(coder, &mut tree, *step) };
        }
    }
}
