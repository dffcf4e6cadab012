//! The speed of recursive bisection on a generated graph.

use std::borrow::Cow;

use bigc::internals::{Bisection, Stop, Thoroughness, bisect};
use bigc_format::raw::Lists;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const ROWS: u32 = 20_000;
const COLUMNS: u32 = 1 << 14;

/// Rows of skewed lengths. Half of a row's columns lie in one neighbourhood and half follow a
/// power law; the column numbers are then scrambled to hide both.
fn generated_graph() -> Lists {
    let mut state = 1u64;
    let mut uniform = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 11) as f64 / (1u64 << 53) as f64
    };
    let mut rows = Lists::new(COLUMNS);
    for _ in 0..ROWS {
        let home = uniform() * f64::from(COLUMNS);
        let pairs = (5.0 / uniform().max(1e-4).sqrt()) as usize;
        let mut row: Vec<u32> = (0..pairs)
            .flat_map(|_| [home + 100.0 * uniform(), f64::from(COLUMNS) * uniform().powi(4)])
            .map(|column| column as u32 * 10_007 % COLUMNS)
            .collect();
        row.sort_unstable();
        row.dedup();
        rows.push(&row);
    }
    rows
}

fn bisection(criterion: &mut Criterion) {
    let rows = generated_graph();
    let columns = rows.transposed();
    let mut group = criterion.benchmark_group("bisection");
    group.sample_size(10).throughput(Throughput::Elements(rows.edges() as u64));
    for (name, swap_flip, thoroughness) in [
        ("quick", true, Thoroughness::Quick),
        ("quick without swaps and flips", false, Thoroughness::Quick),
        ("thorough", true, Thoroughness::Thorough),
    ] {
        let settings = Bisection { swap_flip, thoroughness };
        group.bench_function(name, |bencher| {
            bencher.iter(|| bisect(Cow::Borrowed(&columns), &settings, Stop::never()))
        });
    }
    group.finish();
}

criterion_group!(benches, bisection);
criterion_main!(benches);
