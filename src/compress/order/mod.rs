//! Vertex orderings that make gaps small and put similar rows side by side.
//!
//! Every ordering is a function of the graph alone: the thread count and the platform do not
//! change it.

mod bisection;
mod classes;
mod degree;
mod hash;
mod log;
mod paper;
mod shingle;
mod simref;
#[cfg(test)]
mod testing;

pub use bisection::{Bisection, Thoroughness, bisect};
pub use classes::Classes;
pub use degree::{by_degree, degree_classes};
pub use paper::{Permutations, paper_order};
