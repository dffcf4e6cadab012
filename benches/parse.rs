//! Text to `Graph`, for each path through the reader.

use bigc::{Graph, ReadOptions};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const EDGES: u32 = 1_000_000;

fn parse(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    // Squaring makes low columns popular.
    let mut column = || (random.f64().powi(2) * 200_000.0) as u32;
    let mut sorted: Vec<_> = (0..EDGES).map(|edge| (edge / 40, column())).collect();
    sorted.sort_unstable();
    let mut shuffled = sorted.clone();
    random.shuffle(&mut shuffled);
    let spell = |edges: &[(u32, u32)], line: fn(u32, u32) -> String| -> String {
        edges.iter().map(|&(left, right)| line(left, right)).collect()
    };
    let inputs = [
        ("sorted ids", spell(&sorted, |left, right| format!("{left}\t{right}\n"))),
        ("shuffled ids", spell(&shuffled, |left, right| format!("{left}\t{right}\n"))),
        ("csv with values", spell(&sorted, |left, right| format!("{left},{right},4.5\n"))),
        ("text names", spell(&sorted, |left, right| format!("user {left}\titem {right}\n"))),
    ];
    let mut group = criterion.benchmark_group("parse");
    group.throughput(Throughput::Elements(EDGES.into())).sample_size(20);
    for (name, text) in inputs {
        let read = || Graph::read_from(text.as_bytes(), name, &ReadOptions::default()).unwrap();
        group.bench_function(name, |bencher| bencher.iter(read));
    }
}

criterion_group!(benches, parse);
criterion_main!(benches);
