//! Decoding blocks and answering queries, for each codec.

use bigc::{Codec, Graph, Index, Level, NeighborLists, Neighbors, Options, Reader, Side};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const ROWS: u32 = 20_000;

/// Rows in families: each has most of its family's columns, and a few popular ones.
fn graph() -> Graph {
    let mut random = fastrand::Rng::with_seed(1);
    let mut edges = Vec::new();
    for row in 0..ROWS {
        let mut family = fastrand::Rng::with_seed(random.u64(..2_000));
        let inherited = (0..family.u32(2..30)).map(|_| family.u32(..50_000)).collect::<Vec<_>>();
        edges.extend(
            inherited.into_iter().filter(|_| random.f64() < 0.8).map(|column| (row, column)),
        );
        edges
            .extend((0..random.u32(1..6)).map(|_| (row, (random.f64().powi(4) * 50_000.0) as u32)));
    }
    Graph::from_edges(edges).unwrap()
}

fn reader(graph: &Graph, codec: Codec, level: Level, relabel: bool) -> Reader {
    let mut options = Options::default();
    (options.codec, options.level, options.relabel, options.index) =
        (codec, level, relabel, Index::Left);
    Reader::from_bytes(bigc::compress(graph, &options).bytes).unwrap()
}

fn reading(criterion: &mut Criterion) {
    let graph = graph();
    for (name, codec, level, relabel) in [
        ("entropy, relabelled", Codec::Entropy, Level::Default, true),
        ("entropy, exact", Codec::Entropy, Level::Default, false),
        ("zeta, relabelled", Codec::Zeta, Level::Default, true),
        ("mixing, relabelled", Codec::Entropy, Level::Max, true),
    ] {
        let reader = reader(&graph, codec, level, relabel);
        let mut group = criterion.benchmark_group(name);
        let mut decode = || {
            let mut batches = reader.batches();
            while batches.next_batch().unwrap().is_some() {}
        };
        group.throughput(Throughput::Elements(graph.edge_count())).sample_size(20);
        group.bench_function("decode all blocks", |bencher| bencher.iter(&mut decode));
        if level != Level::Max {
            let (mut random, mut neighbors) = (fastrand::Rng::with_seed(2), Neighbors::default());
            let mut query =
                || reader.neighbors(Side::Left, random.u32(..ROWS), &mut neighbors).unwrap();
            group.throughput(Throughput::Elements(1));
            group.bench_function("query", |bencher| bencher.iter(&mut query));

            let (mut vertices, mut lists) = ([0; 500], NeighborLists::default());
            let mut many = || {
                vertices.fill_with(|| random.u32(..ROWS));
                reader.neighbor_lists(Side::Left, &vertices, &mut lists).unwrap();
            };
            group.throughput(Throughput::Elements(500));
            group.bench_function("500 queries at once", |bencher| bencher.iter(&mut many));
        }
    }
}

criterion_group!(benches, reading);
criterion_main!(benches);
