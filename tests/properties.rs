//! Whatever the graph and the options, a file answers as a plain set of edges does.

mod common;
mod generated;
mod oracle;

use std::ops::Range;

use bigc::{
    Codec, FileError, Graph, Index, Info, Level, Neighbors, Options, Order, Reader, Side, Tune,
};
use bigc_format::raw::{Code, MOST_DEPTH};
use common::{Sandbox, seeded};
use generated::{Naming, Recipe, Structure, matrix_market};
use oracle::{Model, Question};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::{array, option};

const CODECS: [(Level, Codec); 5] = [
    (Level::Fast, Codec::Entropy),
    (Level::Fast, Codec::Zeta),
    (Level::Default, Codec::Entropy),
    (Level::Default, Codec::Zeta),
    (Level::Max, Codec::Entropy),
];
const INDEXES: [Index; 5] = [Index::Auto, Index::Left, Index::Right, Index::Both, Index::Striped];
const ORDERS: [Order; 8] = [
    Order::Auto,
    Order::Input,
    Order::Degree,
    Order::Natural,
    Order::Shingle,
    Order::RecBisU,
    Order::RecBisB,
    Order::Dual,
];

fn recipes(size: [Range<u32>; 3]) -> impl Strategy<Value = Recipe> {
    let naming = option::weighted(0.8, array::uniform2(select(&Naming::ALL)));
    (select(&Structure::ALL), size, naming, any::<u64>())
        .prop_map(|(structure, size, naming, seed)| Recipe { structure, size, naming, seed })
}

fn small() -> impl Strategy<Value = Recipe> {
    prop_oneof![1 => recipes([0..4, 1..4, 1..3]), 3 => recipes([1..80, 1..200, 1..20])]
}

fn medium() -> impl Strategy<Value = Recipe> {
    recipes([100..1200, 50..3000, 1..16])
}

prop_compose! {
    fn options()(
        codec in select(&CODECS),
        index in select(&INDEXES),
        order in prop_oneof![1 => Just(Order::Auto), 3 => select(&ORDERS)],
        [relabel, swap_flip, tree_layout] in any::<[bool; 3]>(),
        keeps_codec in proptest::bool::weighted(0.2),
        tune in select(&[Tune::Size, Tune::Queries]),
        dual_rounds in 1..3u32,
        max_depth in option::of(0..=MOST_DEPTH),
        code in option::of(select(&Code::ALL)),
    ) -> Options {
        let mut options = chosen(codec, index, order, relabel);
        options.tune = tune;
        let techniques = &mut options.techniques;
        (techniques.swap_flip, techniques.tree_layout) = (swap_flip, tree_layout);
        (techniques.dual_rounds, techniques.max_depth) = (dual_rounds, max_depth);
        (techniques.code, techniques.keeps_codec) = (code, keeps_codec);
        options
    }
}

fn chosen(codec: (Level, Codec), index: Index, order: Order, relabel: bool) -> Options {
    let mut options = Options::default();
    (options.level, options.codec) = codec;
    (options.index, options.order, options.relabel) = (index, order, relabel);
    options
}

/// Compresses the graph, and asks the file about at most `most_vertices` of each side.
fn round_trip((graph, model): &(Graph, Model), options: &Options, most_vertices: u32) -> Reader {
    // Shown if the test fails.
    println!("{options:?}");
    let compressed = bigc::compress(graph, options);
    assert_eq!(compressed.maps.is_some(), options.relabel);
    let reader = check_file(compressed.bytes, model, compressed.maps, most_vertices);
    let stored = Side::BOTH.map(|side| reader.is_stored(side));
    match options.index {
        Index::Left => assert_eq!(stored, [true, false]),
        Index::Right => assert_eq!(stored, [false, true]),
        Index::Both | Index::Striped => assert_eq!(stored, [true, true]),
        _ => assert_ne!(stored[0], stored[1]),
    }
    reader
}

fn check_file(file: Vec<u8>, model: &Model, maps: Option<[Vec<u32>; 2]>, most: u32) -> Reader {
    let reader = Reader::from_bytes(file).unwrap();
    let info = reader.info().unwrap();
    assert_eq!(info.is_relabelled, maps.is_some());
    // Without small blocks, each query decodes the graph.
    let most = if info.stores.iter().all(|store| store.is_seekable) { most } else { most.min(2) };
    maps.map(|maps| model.relabelled(&maps)).as_ref().unwrap_or(model).check(&reader, most);
    reader.verify().unwrap();
    reader
}

fn on_threads(threads: usize, graph: &Graph, options: &Options) -> bigc::Compressed {
    common::on_threads(threads, || bigc::compress(graph, options))
}

fn assert_same_on_any_threads(graph: &Graph, options: &Options) {
    let [one, three] = [1, 3].map(|threads| on_threads(threads, graph, options));
    assert!(one.bytes == three.bytes && one.maps == three.maps, "{options:?}");
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn small_graphs_answer_every_question(recipe in small(), options in options()) {
        round_trip(&recipe.make(), &options, 200);
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn graphs_of_many_blocks_answer_every_question(recipe in medium(), options in options()) {
        round_trip(&recipe.make(), &options, 20);
    }

    #[test]
    fn every_kind_of_reference_and_similarity_keeps_the_graph(
        recipe in recipes([1..300, 1..300, 1..16]),
        references in select(&["none", "window", "forward", "anywhere"]),
        similarity in select(&["jaccard", "adamic-adar", "resource-allocation"]),
        codec in select(&["--codec entropy", "--codec zeta", "--level fast", "--level max"]),
        order in select(&["auto", "input", "dual"]),
        layout in select(&["", "--no-tree-layout"]),
        depth in 0..=MOST_DEPTH,
        relabel: bool,
    ) {
        let (_, model) = Recipe { naming: None, ..recipe }.make();
        let sandbox = Sandbox::with("g.mtx", matrix_market(&model));
        sandbox.ok(&format!(
            "compress g.mtx --references {references} --similarity {similarity} {codec} \
             --order {order} {layout} --max-depth {depth} {}",
            if relabel { "--relabel maps" } else { "" }
        ));
        let map = |side| {
            let names = sandbox.text(&format!("maps/{side}.txt"));
            names.lines().map(|name| name.parse::<u32>().unwrap() - 1).collect()
        };
        check_file(sandbox.read("g.bigc"), &model, relabel.then(|| Side::BOTH.map(map)), 20);
    }

    #[test]
    fn numbered_names_answer_every_question(recipe in medium(), mut options in options()) {
        options.order = Order::Auto;
        round_trip(&recipe.numbered(["u", "item_"]), &options, 20);
    }

    #[test]
    fn level_max_is_never_larger_than_the_default(
        recipe in prop_oneof![3 => small(), 1 => medium()],
        mut options in options(),
    ) {
        let (graph, _) = recipe.make();
        let [default, max] = [Level::Default, Level::Max].map(|level| {
            (options.level, options.codec) = (level, Codec::Entropy);
            bigc::compress(&graph, &options).bytes.len()
        });
        prop_assert!(max <= default, "{max} bytes against {default}");
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_file_does_not_depend_on_the_threads(recipe in medium(), options in options()) {
        assert_same_on_any_threads(&recipe.make().0, &options);
    }
}

#[test]
fn the_smallest_graphs_survive_every_choice() {
    let one_edge = Some([Naming::Sparse, Naming::Text]);
    for (rows, naming) in [(0, one_edge), (1, one_edge), (0, None)] {
        let recipe = Recipe { structure: Structure::Complete, size: [rows, 1, 1], naming, seed: 1 };
        let graph = recipe.make();
        assert_eq!(graph.0.edge_count(), u64::from(rows));
        for (codec, index) in CODECS.iter().flat_map(|&codec| INDEXES.map(|index| (codec, index))) {
            for (order, relabel) in ORDERS.iter().flat_map(|&order| [(order, false), (order, true)])
            {
                round_trip(&graph, &chosen(codec, index, order, relabel), 1);
            }
        }
    }
}

/// A graph of several batches, whose orders and names have several parts too.
fn large(structure: Structure, size: [u32; 3], naming: [Naming; 2]) -> (Graph, Model) {
    let graph = Recipe { structure, size, naming: Some(naming), seed: 1 }.make();
    assert!(graph.0.edge_count() > 1 << 16);
    graph
}

fn bits_on(part: &str, reader: &Reader) -> u64 {
    reader.info().unwrap().bits.iter().find(|(name, _)| *name == part).unwrap().1
}

#[test]
fn one_huge_row_survives_every_codec() {
    let graph = large(Structure::HugeRow, [20, 80_000, 300], [Naming::Text, Naming::Holes]);
    for (codec, index) in CODECS.into_iter().zip([Index::Left, Index::Both].into_iter().cycle()) {
        round_trip(&graph, &chosen(codec, index, Order::Auto, false), 3);
    }
}

#[test]
fn many_equal_rows_survive_every_codec() {
    let graph = large(Structure::EqualRows, [25_000, 40, 4], [Naming::Signed, Naming::Mixed]);
    for (codec, relabel) in CODECS.into_iter().zip([false, true].into_iter().cycle()) {
        round_trip(&graph, &chosen(codec, Index::Left, Order::Auto, relabel), 10);
    }
}

#[test]
fn parents_in_other_batches_are_found() {
    let graph = large(Structure::NearDuplicates, [9000, 6000, 16], [Naming::Text, Naming::Sparse]);
    for relabel in [false, true] {
        let options = chosen(CODECS[2], Index::Left, Order::Auto, relabel);
        let reader = round_trip(&graph, &options, 100);
        assert!(reader.batch_count() > 2 && bits_on("copies", &reader) > 0);
        assert_same_on_any_threads(&graph.0, &options);
    }
}

#[test]
fn chains_of_every_depth_are_followed() {
    let graph = large(Structure::Drift, [2500, 9000, 40], [Naming::FromZero; 2]);
    for codec in [CODECS[0], CODECS[2], CODECS[3]] {
        let sizes = [0, 1, MOST_DEPTH].map(|depth| {
            let mut options = chosen(codec, Index::Left, Order::Input, false);
            options.techniques.max_depth = Some(depth);
            round_trip(&graph, &options, 8).info().unwrap().file_bytes
        });
        assert!(sizes.is_sorted_by(|a, b| a > b), "deeper chains are not used: {sizes:?}");
    }
}

#[test]
fn stored_orders_of_several_chunks_are_undone() {
    let graph = large(Structure::Clusters, [9000, 9000, 9], [Naming::Holes, Naming::Text]);
    for (codec, order) in [(2, Order::Dual), (3, Order::RecBisU), (4, Order::Auto)] {
        let options = chosen(CODECS[codec], Index::Both, order, false);
        assert!(bits_on("orders", &round_trip(&graph, &options, 100)) > 20_000);
    }
    assert_same_on_any_threads(&graph.0, &chosen(CODECS[2], Index::Auto, Order::Dual, false));
}

#[test]
fn a_vertex_past_the_last_is_an_error() {
    let graph = Graph::from_edges([("ana", 7), ("bo", 8)]).unwrap();
    let reader = Reader::from_bytes(bigc::compress(&graph, &Options::default()).bytes).unwrap();
    for side in Side::BOTH {
        let about_vertex = Question::about_vertex(side, 2, "", 0).into_iter();
        let questions = about_vertex.filter(|question| !matches!(question, Question::Find(..)));
        for question in questions.chain([Question::NeighborsOfMany(side, vec![0, 2])]) {
            let answer = question.ask(&reader, &mut Neighbors::default());
            assert!(
                matches!(answer, Err(FileError::NoSuchVertex(s, 2)) if s == side),
                "{answer:?}"
            );
        }
    }
}

#[test]
fn one_reader_serves_many_threads() {
    let naming = Some([Naming::Text, Naming::Sparse]);
    let recipe = Recipe { structure: Structure::Clusters, size: [900, 900, 6], naming, seed: 1 };
    let (graph, model) = recipe.make();
    let file = bigc::compress(&graph, &chosen(CODECS[2], Index::Both, Order::Dual, false)).bytes;
    let shared = std::sync::Arc::new((Reader::from_bytes(file).unwrap(), model));
    // This compiles only if a reader is `Send` and `Sync`.
    let threads = [(); 4].map(|()| {
        let shared = shared.clone();
        std::thread::spawn(move || shared.1.check(&shared.0, 50))
    });
    threads.into_iter().for_each(|thread| thread.join().unwrap());
}

/// The matrix of a grid with these sides, in which a point is joined to all within one step.
fn stencil(sides: &[u32]) -> (Graph, Model) {
    let (mut edges, mut points) = (vec![(0, 0)], 1);
    for &side in sides {
        let line = (0..side).flat_map(|a| (a.max(1) - 1..side.min(a + 2)).map(move |b| (a, b)));
        let lifted = |(a, b)| edges.iter().map(move |(l, r)| (a * points + l, b * points + r));
        (edges, points) = (line.flat_map(lifted).collect(), points * side);
    }
    generated::matrix(edges.into_iter().collect(), [points; 2])
}

#[test]
fn a_stencil_takes_little_room_however_large_it_is() {
    for sides in [&[90_000][..], &[100, 150], &[2, 2000], &[17, 12, 20]] {
        let graph = stencil(sides);
        for (codec, index, relabel) in [(0, 0, false), (2, 2, true), (2, 3, false)] {
            let options = chosen(CODECS[codec], INDEXES[index], Order::Auto, relabel);
            let bytes = round_trip(&graph, &options, 50).info().unwrap().file_bytes;
            assert!(bytes < 1500, "{sides:?} takes {bytes} bytes");
        }
    }
}

#[test]
fn many_short_runs_of_shifted_rows_are_found_and_read() {
    let size = [12_000, 100_000, 4];
    let graph = Recipe { structure: Structure::Shifted, size, naming: None, seed: 1 }.make();
    let info = round_trip(&graph, &chosen(CODECS[2], Index::Left, Order::Auto, false), 300)
        .info()
        .unwrap();
    assert!(info.file_bytes < graph.0.edge_count() / 2, "{info:?}");
}

#[test]
fn a_prefix_on_every_number_costs_little() {
    let shifted = (1..=5).map(|seed| (Structure::Shifted, seed));
    for (structure, seed) in shifted.chain([(Structure::Runs, 1), (Structure::Drift, 1)]) {
        let recipe = Recipe { structure, size: [3000, 3000, 8], naming: None, seed };
        let plain = bigc::compress(&recipe.numbered(["", ""]).0, &Options::default()).bytes;
        let prefixed = round_trip(&recipe.numbered(["u", "item_"]), &Options::default(), 200);
        let [plain, prefixed] = [Reader::from_bytes(plain).unwrap(), prefixed].map(|reader| {
            let Info { bits, file_bytes, .. } = reader.info().unwrap();
            file_bytes - bits.iter().find(|(part, _)| *part == "names").unwrap().1 / 8
        });
        assert!(prefixed <= plain + 80, "{structure:?}: {prefixed} bytes against {plain}");
    }
}

fn packed(index: Index, order: Order, relabel: bool) -> Options {
    let mut options = chosen(CODECS[2], index, order, relabel);
    options.tune = Tune::Queries;
    options
}

fn layout(reader: &Reader) -> &'static str {
    reader.info().unwrap().stores[0].codec
}

#[test]
fn packed_files_of_many_batches_answer_every_question() {
    let graphs = [
        large(Structure::HugeRow, [20, 80_000, 300], [Naming::Text, Naming::Holes]),
        large(Structure::EqualRows, [25_000, 40, 4], [Naming::Signed, Naming::Mixed]),
        large(Structure::Clusters, [9000, 9000, 9], [Naming::Holes, Naming::Text]),
    ];
    for (graph, order) in graphs.iter().zip([Order::Auto, Order::Degree, Order::Shingle]) {
        for (index, name) in [(Index::Left, "packed"), (Index::Striped, "striped")] {
            let options = packed(index, order, false);
            assert_eq!(layout(&round_trip(graph, &options, 20)), name);
            assert_same_on_any_threads(&graph.0, &options);
        }
    }
}

#[test]
fn a_stripe_may_have_more_than_four_billion_empty_cells_in_a_row() {
    let last = 149_999;
    let edges = [(0, 5), (0, last), (70_000, last - 1), (last, 0), (last, 75_000)];
    let graph = generated::matrix(edges.into(), [last + 1; 2]);
    let reader = round_trip(&graph, &packed(Index::Striped, Order::Auto, false), 3);
    for (left, right) in edges {
        assert!(reader.has_edge(left, right).unwrap());
        assert_eq!(reader.neighbors_of_many(Side::Right, &[right]).unwrap(), [[left]]);
    }
}

#[test]
fn tuning_for_queries_packs_all_but_a_grid() {
    let options = packed(Index::Auto, Order::Auto, false);
    let grid = round_trip(&stencil(&[100, 150]), &options, 20);
    assert!(layout(&grid) == "entropy" && grid.info().unwrap().file_bytes < 1500);
    let recipe =
        Recipe { structure: Structure::Uniform, size: [150, 300, 6], naming: None, seed: 1 };
    assert_eq!(layout(&round_trip(&recipe.make(), &options, 20)), "packed");
}
