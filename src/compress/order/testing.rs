//! Graphs and measures shared by the tests of the orderings.

use bigc_format::raw::{Lists, inverse};
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::Classes;
use super::hash::scatter;
use super::log::log2;

pub fn seeded() -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases: 64, rng_seed, failure_persistence: None, ..Default::default() }
}

/// Lists from rows whose columns come in any order, and may repeat.
pub fn lists(columns: u32, rows: impl IntoIterator<Item: IntoIterator<Item = u32>>) -> Lists {
    let mut lists = Lists::new(columns);
    for row in rows {
        let mut row = Vec::from_iter(row);
        row.sort_unstable();
        row.dedup();
        lists.push(&row);
    }
    lists
}

/// Small graphs, among them ones with empty and equal rows and columns.
pub fn graphs() -> impl Strategy<Value = Lists> {
    (1..40u32).prop_flat_map(|columns| {
        vec(btree_set(0..columns, 0..=columns.min(6) as usize), 0..30)
            .prop_map(move |rows| lists(columns, rows))
    })
}

/// Rows that each draw `degree` times from one of `clusters` interleaved sets of 32 columns.
pub fn clustered(rows: u32, clusters: u32, degree: u32) -> Lists {
    let column = move |row: u32, draw: u32| {
        (scatter(u64::from(row * degree + draw)) % 32) as u32 * clusters + row % clusters
    };
    lists(32 * clusters, (0..rows).map(|row| (0..degree).map(move |draw| column(row, draw))))
}

/// The sum of the logarithms of all gaps, with the columns in the order of `classes`.
pub fn log_gap_cost(rows: &Lists, classes: &Classes) -> f64 {
    let rows = rows.rearranged(None, Some(&inverse(&classes.order())));
    rows.iter().flat_map(|row| row.windows(2)).map(|pair| log2((pair[1] - pair[0]) as usize)).sum()
}

pub fn is_permutation(order: &[u32], len: u32) -> bool {
    let mut sorted = order.to_vec();
    sorted.sort_unstable();
    sorted.into_iter().eq(0..len)
}
