//! Predicts one decision and learns from it: logistic regression, eight terms at a time.
//!
//! The logit is the sum of eight *biases*, each picked by a context, and of eight numeric inputs
//! times their weights. All sums and products wrap at 32 bits.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::logistic::probability;
use crate::arithmetic::BitCoder;

/// The biases in each of the eight tables.
const SLOTS: usize = 1 << 14;
const WEIGHT_SETS: usize = 256;

/// A bias has its logit times 64 in its top 20 bits. The low 12 grow with its errors, and slow its
/// learning: a new context moves quickly and an old one steadily.
pub struct Biases(Box<[[i32; SLOTS]; 8]>);

impl Default for Biases {
    fn default() -> Self {
        Self(vec![[0; SLOTS]; 8].into_boxed_slice().try_into().expect("there are eight tables"))
    }
}

impl Biases {
    /// Codes `bit` with the biases at `slots` added to `logit`. Returns the bit and the error: the
    /// bit less its probability, in units of 2^-16.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        coder: &mut impl BitCoder,
        slots: [usize; 8],
        logit: i32,
        bit: bool,
    ) -> (bool, i32) {
        let mut biases = i32x8::splat(simd, 0);
        for table in 0..8 {
            biases[table] = self.0[table][slots[table] % SLOTS];
        }
        let probability = probability(logit + ((biases >> 12).reduce_sum() >> 6));
        let bit = coder.code(probability, bit);
        let error = (i32::from(bit) << 16) - probability as i32;

        let rate = !biases & 4095;
        let step = (rate * error + (1 << 15)) >> 16;
        let slowing = (((rate * rate) >> 6) * (error.abs() >> 8)) >> 17;
        biases += (step << 12) + slowing;
        for table in 0..8 {
            self.0[table][slots[table] % SLOTS] = biases[table];
        }
        (bit, error)
    }
}

/// What is known about one decision.
pub struct Evidence {
    pub slots: [usize; 8],
    /// Logarithms and logits.
    pub inputs: [i32; 8],
    /// An input's weight is the sum of its weights in these two sets.
    pub weight_sets: [usize; 2],
}

pub struct Predictor {
    biases: Biases,
    /// In units of 2^-16.
    weights: Box<[[[i32; 8]; WEIGHT_SETS]; 2]>,
}

impl Predictor {
    pub fn new(first_weights: [i32; 8]) -> Self {
        Self {
            biases: Biases::default(),
            weights: Box::new([[first_weights; WEIGHT_SETS], [[0; 8]; WEIGHT_SETS]]),
        }
    }

    /// Codes `bit`; the weights learn at `rate`.
    #[inline(always)]
    pub fn code<S: Simd>(
        &mut self,
        simd: S,
        coder: &mut impl BitCoder,
        evidence: Evidence,
        rate: i32,
        bit: bool,
    ) -> bool {
        let [first, second] = &mut *self.weights;
        let first = &mut first[evidence.weight_sets[0] % WEIGHT_SETS];
        let second = &mut second[evidence.weight_sets[1] % WEIGHT_SETS];
        let (a, b) = (i32x8::load_array_ref(simd, first), i32x8::load_array_ref(simd, second));
        let inputs = i32x8::load_array(simd, evidence.inputs);
        let logit = (((a + b) >> 4) * inputs).reduce_sum() >> 12;
        let (bit, error) = self.biases.code(simd, coder, evidence.slots, logit, bit);
        let step = (inputs * ((error * rate) >> 8) + (1 << 15)) >> 16;
        (a + step).store_array(first);
        (b + step).store_array(second);
        bit
    }
}
