//! Reading and writing the universal codes.

use std::hint::black_box;

use bigc_format::raw::{BitReader, BitWriter, Code};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const NUMBERS: u64 = 100_000;

fn codes(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    // Like gaps, the numbers are about evenly spread over their bit lengths.
    let numbers: Vec<u64> =
        (0..NUMBERS).map(|_| random.u64(..1 << 16) >> random.u32(..16)).collect();
    let mut group = criterion.benchmark_group("codes");
    group.throughput(Throughput::Elements(NUMBERS));
    for code in [Code::Gamma, Code::Delta, Code::Zeta(3)] {
        let write = || {
            let mut bits = BitWriter::default();
            numbers.iter().for_each(|&number| black_box(code).write(&mut bits, number));
            bits.finish()
        };
        let bytes = write();
        let read = || {
            let mut bits = BitReader::new(&bytes, 0);
            (0..NUMBERS).map(|_| black_box(code).read(&mut bits)).sum::<u64>()
        };
        group.bench_function(format!("write {code:?}"), |bencher| bencher.iter(write));
        group.bench_function(format!("read {code:?}"), |bencher| bencher.iter(read));
    }
}

criterion_group!(benches, codes);
criterion_main!(benches);
