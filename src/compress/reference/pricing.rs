//! What the choice of parents asks of a codec.

use bigc_format::raw::Difference;

/// Prices a row as a root and under a parent. Rows are given by their positions in the file.
pub trait Pricer: Send + Sync {
    /// `previous` is the list before it.
    fn root_bits(&self, position: u32, difference: &Difference, previous: &[u32]) -> f32;

    fn child_bits(&self, position: u32, parent: u32, difference: &Difference) -> f32;

    /// The bits that a reference must save to be worth the time it adds to queries.
    fn minimum_saving(&self, _parent_degree: usize) -> f32 {
        0.0
    }
}
