//! Opens any bytes as a file, with its checksums recomputed, and makes every call of the reader.

#![no_main]

#[path = "../../../tests/damaged/mod.rs"]
mod damaged;
#[path = "../../../tests/generated/mod.rs"]
mod generated;
#[path = "../../../tests/oracle/mod.rs"]
mod oracle;
#[path = "../../../tests/recorded/mod.rs"]
mod recorded;

use bigc::{Codec, Index, Level, Options, Order};
use damaged::parts::{Parts, sealed};
use damaged::{Verdict, examine, specimens, tables};
use generated::{Naming, Recipe, Structure};

libfuzzer_sys::fuzz_target!(init: bigc_fuzz::prepare("container", seeds), |data: &[u8]| {
    // Mending the section lengths lets insertions and deletions get past the header.
    if examine(&sealed(data.to_vec())) == Verdict::Unopened
        && let Some(parts) = Parts::of(data)
    {
        examine(&parts.file());
    }
});

/// The specimens, and what the planner writes for graphs of a few blocks.
fn seeds() -> Vec<Vec<u8>> {
    let mut rng = fastrand::Rng::with_seed(1);
    let planned = (0..54).map(|seed| {
        let structure = Structure::ALL[seed as usize % Structure::ALL.len()];
        let naming = [(); 2].map(|()| rng.choice(Naming::ALL).unwrap());
        let size = [rng.u32(..80), rng.u32(1..80), rng.u32(1..8)];
        let (graph, _) = Recipe { structure, size, naming: Some(naming), seed }.make();
        let mut options = Options::default();
        options.codec = rng.choice([Codec::Entropy, Codec::Zeta]).unwrap();
        options.level = if seed % 8 == 0 { Level::Max } else { Level::Default };
        options.index = rng.choice([Index::Auto, Index::Both]).unwrap();
        options.order = rng.choice([Order::Auto, Order::Degree, Order::Dual]).unwrap();
        options.relabel = rng.bool();
        bigc::compress(&graph, &options).bytes
    });
    planned.chain(specimens::all().map(|specimen| specimen.file)).chain(tables::all()).collect()
}
