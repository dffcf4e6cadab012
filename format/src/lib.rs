//! Reads and queries bigc files: bipartite graphs, compressed without loss.
//!
//! Start at [`Reader`]. To write files, use the `bigc` crate or its command line.

#![deny(missing_docs)]

mod arithmetic;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod bits;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod codecs;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod codes;
mod container;
mod error;
mod lazy;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod lists;
mod model;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod names;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod order;
mod reader;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod rows;
mod sequence;
mod side;
mod store;
#[allow(missing_docs, reason = "public through `raw` alone")]
mod writer;

pub use error::{Error, Result};
pub use names::Name;
pub use reader::{Edges, Info, Neighbors, Reader, StoreInfo};
pub use side::Side;

/// The layer that the `bigc` crate writes files with. It may change in any release.
#[doc(hidden)]
pub mod raw {
    pub use crate::bits::{BitReader, BitWriter};
    pub use crate::codecs::{entropy, mixing, zeta};
    pub use crate::codes::Code;
    pub use crate::lists::{Lists, inverse, running_totals};
    pub use crate::names::{NameTable, TextNames};
    pub use crate::order::ClassOrder;
    pub use crate::rows::{Batch, Difference, Forest, MOST_DEPTH, NO_PARENT};
    pub use crate::writer::{Contents, StoredSide};
}

/// The same `cases` on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! tune {
    ($name:literal, $default:expr) => {{
        static V: std::sync::atomic::AtomicI64 = std::sync::atomic::AtomicI64::new(i64::MIN);
        $crate::tuned(&V, $name, $default)
    }};
}
#[doc(hidden)]
pub trait Tunable: Copy {
    fn of(v: i64) -> Self;
    fn to(self, v: Option<f64>) -> i64;
}
macro_rules! tunable { ($s:expr; $($t:ty),*) => {$(impl Tunable for $t { #[inline(always)] fn of(v: i64) -> Self { v as $t / $s as $t } fn to(self, v: Option<f64>) -> i64 { (v.unwrap_or(self as f64) * $s as f64) as i64 } })*} }
tunable!(1; u8, u16, u32, u64, usize, i32);
tunable!(65536; f32, f64);
#[doc(hidden)]
#[inline(always)]
pub fn tuned<T: Tunable>(v: &std::sync::atomic::AtomicI64, name: &str, d: T) -> T {
    use std::sync::atomic::Ordering::Relaxed;
    #[cold]
    #[inline(never)]
    fn init<T: Tunable>(v: &std::sync::atomic::AtomicI64, name: &str, d: T) {
        v.store(d.to(std::env::var(name).ok().map(|v| v.parse().unwrap())), Relaxed)
    }
    if v.load(Relaxed) == i64::MIN {
        init(v, name, d)
    }
    T::of(v.load(Relaxed))
}
