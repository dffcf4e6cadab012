//! Floats that were counts before their rows and columns were scaled, as in TF-IDF.
//!
//! Each vertex has a factor, and a record tells its multiple of their product, and by how many
//! floats that misses. Products of IEEE floats are the same on every platform.

use crate::values::Float;

/// The token model of the misses.
pub const ERROR: usize = 1;
pub const ERROR_CONTEXTS: usize = 2;

/// How a column's codes stand for floats: a code is a float's key less `origin`.
#[derive(Clone, Copy, PartialEq)]
pub struct Scale {
    pub is_single: bool,
    pub origin: i64,
}

impl Scale {
    pub fn value(self, code: u64) -> f64 {
        let key = self.origin.wrapping_add_unsigned(code).into();
        if self.is_single { f32::from_key(key).into() } else { f64::from_key(key) }
    }

    /// The low bits of a factor that are not stored. A few more than a value has are kept.
    fn dropped_bits(self) -> u32 {
        if self.is_single { 26 } else { 0 }
    }

    /// What is stored for `factor`.
    pub fn stored(self, factor: f64) -> u64 {
        (factor.to_bits() + (1 << self.dropped_bits() >> 1)) >> self.dropped_bits()
    }

    /// The factor that a vertex's set holds; 1 if it is empty.
    #[inline]
    pub(super) fn factor(self, set: &[u64]) -> f64 {
        set.first().map_or(1.0, |stored| f64::from_bits(stored << self.dropped_bits()))
    }

    /// The code of `multiple` times `unit`. Platforms differ in their NaNs, so one stands for 0.
    #[inline]
    pub(super) fn predict(self, multiple: i64, unit: f64) -> u64 {
        let product =
            Some(multiple as f64 * unit).filter(|product| !product.is_nan()).unwrap_or(0.0);
        let key = if self.is_single { (product as f32).key() } else { product.key() };
        (key as i64).wrapping_sub(self.origin).cast_unsigned()
    }
}

#[inline]
pub fn error_context(multiple: i64) -> usize {
    usize::from(multiple == 1)
}
