//! Whatever the table and the options, a file answers as a plain list of records does.

mod common;
#[path = "damaged/parts.rs"]
#[allow(dead_code, reason = "the damage tests use the rest")]
mod parts;
mod recorded;

use std::collections::BTreeSet;
use std::ops::Range;

use bigc::{
    Codec, FileError, Graph, Index, Level, Maps, Options, Order, Reader, Side, Tune, ValueType,
};
use bigc_format::raw::values::{ColumnModel, RecordRows, Source, values_section};
use common::seeded;
use parts::Parts;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use recorded::{Pattern, Recipe, Record, all_columns, queried, scanned, types};

fn recipes(vertices: Range<u32>, pairs: Range<u32>) -> impl Strategy<Value = Recipe> {
    let column = (select(types()), select(&Pattern::ALL), proptest::bool::weighted(0.3));
    let repeats = select(&[1, 1, 2, 9]);
    ([vertices.clone(), vertices], pairs, repeats, vec(column, 0..5), any::<u64>()).prop_map(
        |(vertices, pairs, repeats, columns, seed)| Recipe {
            vertices,
            pairs,
            repeats,
            columns,
            seed,
        },
    )
}

prop_compose! {
    fn options()(
        level in select(&[Level::Fast, Level::Default, Level::Default, Level::Max]),
        is_zeta in proptest::bool::weighted(0.2),
        index in select(&[Index::Auto, Index::Left, Index::Right, Index::Both, Index::Striped]),
        tune in select(&[Tune::Size, Tune::Queries]),
        order in select(&[Order::Auto, Order::Input, Order::Dual]),
        relabel in any::<bool>(),
    ) -> Options {
        let mut options = Options::default();
        (options.level, options.index, options.order, options.relabel) = (level, index, order, relabel);
        options.tune = tune;
        options.codec = if is_zeta && level != Level::Max { Codec::Zeta } else { Codec::Entropy };
        options
    }
}

/// The records with `columns` alone, in which vertex `maps[side][k]` has become `k`.
fn projected(records: &[Record], columns: &[usize], maps: Option<&[Vec<u32>; 2]>) -> Vec<Record> {
    let positions = maps.map(|maps| maps.each_ref().map(|map| bigc_format::raw::inverse(map)));
    let project = |(ends, values): &Record| {
        let moved = |to: &[Vec<u32>; 2]| Side::BOTH.map(|side| to[side][ends[side] as usize]);
        let values = columns.iter().map(|&column| values[column].clone());
        (positions.as_ref().map_or(*ends, moved), values.collect())
    };
    let mut records: Vec<Record> = records.iter().map(project).collect();
    records.sort();
    records
}

fn round_trip((graph, records): (Graph, Vec<Record>), options: &Options) -> Reader {
    let compressed = bigc::compress(&graph, options);
    let (reader, maps) = (Reader::from_bytes(compressed.bytes).unwrap(), compressed.maps.as_ref());
    reader.verify().unwrap();
    assert_eq!(reader.record_count(), records.len() as u64);
    assert_eq!(reader.schema().unwrap().values, graph.schema().unwrap().values);

    let all = all_columns(&reader);
    for columns in [&all[..], &all[all.len().saturating_sub(1)..], &[]] {
        let expected = projected(&records, columns, maps);
        assert!(scanned(&reader, columns).unwrap() == expected);
        for side in Side::BOTH {
            let vertices: Vec<u32> = (0..reader.vertex_count(side)).rev().step_by(3).collect();
            let own = expected.iter().filter(|(ends, _)| vertices.contains(&ends[side]));
            assert!(queried(&reader, columns, side, &vertices).unwrap().iter().eq(own));
        }
    }
    let pairs =
        BTreeSet::from_iter(projected(&records, &[], maps).into_iter().map(|(e, _)| e.into()));
    let edges: Vec<(u32, u32)> = reader.edges().map(Result::unwrap).collect();
    assert_eq!((edges.len(), BTreeSet::from_iter(edges)), (pairs.len(), pairs));

    let decoded = match maps {
        Some(maps) => Maps::new(&graph, maps).unwrap().restore(&reader),
        None => Graph::decode(&reader),
    };
    assert!(decoded.unwrap() == graph);
    reader
}

fn compressed(graph: &Graph) -> Reader {
    Reader::from_bytes(bigc::compress(graph, &Options::default()).bytes).unwrap()
}

proptest! {
    #![proptest_config(seeded(450))]

    #[test]
    fn small_tables_come_back(recipe in recipes(1..20, 0..60), options in options()) {
        round_trip(recipe.make(), &options);
    }
}

proptest! {
    #![proptest_config(seeded(70))]

    #[test]
    fn tables_of_many_blocks_come_back(recipe in recipes(2..300, 500..3000), options in options()) {
        round_trip(recipe.make(), &options);
    }

    #[test]
    fn tables_that_repeat_come_back(recipe in recipes(1..20, 1..60), copies in 2..40u32, options in options()) {
        round_trip(recipe.tiled(copies), &options);
    }

    #[test]
    fn values_follow_their_pairs_when_a_graph_is_rearranged(recipe in recipes(1..40, 0..200)) {
        let (graph, records) = recipe.make();
        let order = bigc::reorder(&graph, &Options::default());
        let reader = compressed(&graph.reordered(&order).unwrap());
        let all = all_columns(&reader);
        assert!(scanned(&reader, &all).unwrap() == projected(&records, &all, Some(&order)));
        assert!(graph.transposed().transposed() == graph);
    }
}

fn table(pairs: u32, kind: ValueType, pattern: Pattern) -> Recipe {
    Recipe {
        vertices: [400, 300],
        pairs,
        repeats: 1,
        columns: vec![(kind, pattern, false)],
        seed: 1,
    }
}

#[test]
fn one_pair_may_have_more_records_than_a_set_holds() {
    let columns =
        vec![(ValueType::Int64, Pattern::Sessions, true), (ValueType::Text, Pattern::Echo, false)];
    let recipe = Recipe { vertices: [2, 1], pairs: 3, repeats: 9000, columns, seed: 2 };
    for options in [Options::default(), packed(Index::Left), packed(Index::Striped)] {
        round_trip(recipe.make(), &options);
    }
}

fn packed(index: Index) -> Options {
    let mut options = Options::default();
    (options.tune, options.index) = (Tune::Queries, index);
    options
}

#[test]
fn packed_tables_of_many_batches_come_back() {
    let patterns = [Pattern::Noise, Pattern::OfLeft, Pattern::OfRight, Pattern::Echo];
    let columns = patterns.map(|pattern| (ValueType::Int64, pattern, false)).into();
    let recipe = Recipe { vertices: [900, 700], pairs: 20_000, repeats: 2, columns, seed: 5 };
    for index in [Index::Right, Index::Striped] {
        let reader = round_trip(recipe.make(), &packed(index));
        assert!(reader.batch_count() > 1);
        // A value that a vertex determines is paid for once.
        let values = reader.info().unwrap().values;
        assert!(values[1..3].iter().all(|column| column.bits < 4 * reader.record_count()));
    }
}

#[test]
fn a_column_costs_what_its_pattern_leaves_open() {
    for (kind, pattern, most_bits) in [
        (ValueType::Int64, Pattern::Constant, 0.05),
        (ValueType::Int64, Pattern::Counts, 1.3),
        (ValueType::Int64, Pattern::OfLeft, 0.7),
        (ValueType::Float64, Pattern::OfRight, 1.2),
        (ValueType::Float64, Pattern::Ratings, 1.4),
        (ValueType::Int64, Pattern::Sessions, 4.5),
        (ValueType::Float32, Pattern::Scaled, 5.0),
        (ValueType::Float64, Pattern::Noise, 64.5),
    ] {
        let reader = compressed(&table(30_000, kind, pattern).make().0);
        let bits = reader.info().unwrap().values[0].bits as f64 / reader.record_count() as f64;
        assert!(bits <= most_bits, "{pattern:?}: {bits}");
    }
}

#[test]
fn values_that_repeat_with_their_rows_are_paid_for_once() {
    let columns =
        vec![(ValueType::Float64, Pattern::Noise, true), (ValueType::Text, Pattern::Counts, false)];
    let recipe = Recipe { vertices: [30, 40], pairs: 150, repeats: 2, columns, seed: 4 };
    let [once, often] = [1, 500].map(|copies| {
        round_trip(recipe.tiled(copies), &Options::default()).info().unwrap().file_bytes
    });
    assert!(often < once + 600, "{often} bytes against {once}");
}

#[test]
fn the_file_is_the_same_on_any_number_of_threads() {
    let columns = Pattern::ALL.map(|pattern| (ValueType::Float32, pattern, false)).into();
    let graph = Recipe { vertices: [300, 90], pairs: 9000, repeats: 2, columns, seed: 3 }.make().0;
    let [one, three] = [1, 3].map(|threads| {
        common::on_threads(threads, || bigc::compress(&graph, &Options::default()).bytes)
    });
    assert!(one == three);
}

#[test]
fn a_wrong_column_or_vertex_is_an_error_that_leaves_no_records() {
    let reader = compressed(&table(50, ValueType::Int8, Pattern::Counts).make().0);
    assert!(matches!(reader.records_with(&[1]), Err(FileError::NoSuchColumn(1))));
    let mut records = reader.records();
    records.read_many(Side::Left, &Vec::from_iter(0..400)).unwrap();
    assert_eq!(records.len(), 50);
    assert!(records.read(Side::Left, 400).is_err() && records.is_empty());
}

#[test]
fn without_values_each_edge_is_a_record() {
    let reader = compressed(&Graph::from_edges([(1, 5), (1, 6), (1, 5)]).unwrap());
    assert_eq!(reader.schema(), None);
    assert_eq!(scanned(&reader, &[]).unwrap(), [([0, 0], vec![]), ([0, 1], vec![])]);
}

#[test]
fn verifying_finds_an_empty_block_that_no_read_meets() {
    const LEFT_VALUES: u16 = 9;
    let mut options = Options::default();
    options.index = Index::Left;
    let graph =
        Recipe { vertices: [4, 3], ..table(1, ValueType::Int8, Pattern::Constant) }.make().0;
    let parts = Parts::of(&bigc::compress(&graph, &options).bytes).unwrap();
    // A column of zeros has no bits, and so fits any blocks.
    let zeros = [ColumnModel::new(Source::Plain).write(&RecordRows::default(), &[], &[0])];
    let is_sound = |bounds: &[usize]| {
        let mut parts = parts.clone();
        let section = parts.sections.iter_mut().find(|(kind, _)| *kind == LEFT_VALUES).unwrap();
        section.1 = values_section(bounds, 0, &[], &zeros);
        Reader::from_bytes(parts.file()).unwrap().verify().is_ok()
    };
    assert!(is_sound(&[0, 4]) && !is_sound(&[0, 0, 4]));
}
