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

use bigc::{Codec, Field, Graph, GraphBuilder, Index, Level, Options, Order};
use bigc::{ColumnBuilder, Tune, ValueType, Values};
use damaged::parts::{Parts, sealed};
use damaged::{Verdict, examine, specimens, tables};
use fastrand::Rng;
use generated::{Naming, Recipe, Structure};
use recorded::Pattern;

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
    let mut rng = Rng::with_seed(1);
    let graphs = (0..54).map(graph).chain((0..40).map(table));
    let mut seeds: Vec<_> = graphs.map(|graph| planned(&graph, &any_options(&mut rng))).collect();
    for index in [Index::Left, Index::Right, Index::Both] {
        let mut options = Options::default();
        options.index = index;
        seeds.extend([stencil(), addresses()].map(|graph| planned(&graph, &options)));
    }
    seeds.extend(specimens::all().map(|specimen| specimen.file));
    seeds.extend(tables::all());
    seeds
}

fn planned(graph: &Graph, options: &Options) -> Vec<u8> {
    bigc::compress(graph, options).bytes
}

fn any_options(rng: &mut Rng) -> Options {
    let mut options = Options::default();
    options.codec = rng.choice([Codec::Entropy, Codec::Zeta]).unwrap();
    options.level = if rng.u8(..8) == 0 { Level::Max } else { Level::Default };
    options.index = rng.choice([Index::Auto, Index::Both]).unwrap();
    options.order = rng.choice([Order::Auto, Order::Degree, Order::Dual]).unwrap();
    options.relabel = rng.bool();
    if rng.u8(..3) == 0 {
        (options.tune, options.codec, options.level) =
            (Tune::Queries, Codec::Entropy, Level::Default);
        options.index = rng.choice([Index::Auto, Index::Both, Index::Striped]).unwrap();
    }
    options
}

fn graph(seed: u64) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let structure = Structure::ALL[seed as usize % Structure::ALL.len()];
    let naming = [(); 2].map(|()| rng.choice(Naming::ALL).unwrap());
    let size = [rng.u32(..80), rng.u32(1..80), rng.u32(1..8)];
    Recipe { structure, size, naming: Some(naming), seed }.make().0
}

/// Columns of every type and pattern. Every other table has repeated pairs, and every third
/// repeats its rows.
fn table(seed: u64) -> Graph {
    let mut rng = Rng::with_seed(seed);
    let types = recorded::types();
    let column = |index: usize| {
        let turn = 2 * seed as usize + index;
        (types[turn % types.len()].clone(), Pattern::ALL[turn % Pattern::ALL.len()], rng.bool())
    };
    let columns = (0..2).map(column).collect();
    let (pairs, copies) = if seed.is_multiple_of(3) { (12, 20) } else { (100, 1) };
    let repeats = 1 + seed as u32 % 2;
    recorded::Recipe { vertices: [12, 9], pairs, repeats, columns, seed }.tiled(copies).0
}

/// Numbered names and rows that are earlier ones shifted, with their values: digit orders, shifts
/// and runs of records.
fn stencil() -> Graph {
    let (mut builder, mut weights) = (GraphBuilder::new(), Vec::new());
    for row in 0..600u32 {
        for step in [0, 1, 40, 81] {
            builder.add_edge(&format!("r{row}"), &format!("c{}", row + step)).unwrap();
            weights.push(f64::from(row % 7 * 100 + step).sqrt());
        }
    }
    let mut column = ColumnBuilder::new(Field::new("weight", ValueType::Float64));
    column.extend(Values::Float64(&weights), None).unwrap();
    let ends = ["row", "column"].map(|name| Field::new(name, ValueType::Text));
    builder.build_with_values(ends, vec![column.build().unwrap()]).unwrap()
}

/// Names that are modelled, with words and copies.
fn addresses() -> Graph {
    const WORDS: [&str; 6] = ["kettle", "saucer", "teaspoon", "crème", "biscuit", "napkin"];
    let mut rng = Rng::with_seed(1);
    let address = |_| {
        let [first, second] = [(); 2].map(|()| rng.choice(WORDS).unwrap());
        format!("{:03x}/{first}-{second}.html", rng.u32(..1 << 12))
    };
    let names = Vec::from_iter((0..300).map(address));
    Graph::from_edges(names.iter().zip((0..5u32).cycle())).unwrap()
}
