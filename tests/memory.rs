//! What reading allocates.

#[path = "damaged/memory.rs"]
mod memory;

use bigc::{
    ExportOptions, Graph, Index, NeighborLists, Neighbors, Options, Order, ReadOptions, Reader,
    Side, Tune,
};
use memory::peak_of;

const ROWS: u32 = 3000;

/// Rows in families, so that many have a parent, and with a few long ones.
fn families() -> Graph {
    let mut random = fastrand::Rng::with_seed(1);
    let mut edges = Vec::new();
    for row in 0..ROWS {
        let mut family = fastrand::Rng::with_seed(random.u64(..200));
        let degree = if family.u8(..30) == 0 { 400 } else { family.u32(2..30) };
        let columns = (0..degree).map(|_| family.u32(..5000));
        edges.extend(columns.filter(|_| random.u8(..8) > 0).map(|column| (row, column)));
    }
    Graph::from_edges(edges.into_iter().chain((0..ROWS).map(|row| (row, row)))).unwrap()
}

#[test]
fn queries_with_reused_buffers_allocate_nothing() {
    let (graph, vertices) = (families(), Vec::from_iter((0..ROWS).map(|index| index * 7 % ROWS)));
    let (size, queries) = ((Tune::Size, Order::Dual), (Tune::Queries, Order::Auto));
    for ((tune, order), is_striped) in [(size, false), (queries, false), (queries, true)] {
        let mut options = Options::default();
        options.techniques.is_striped = is_striped;
        (options.index, options.tune, options.order) = (Index::Left, tune, order);
        let reader = Reader::from_bytes(bigc::compress(&graph, &options).bytes).unwrap();
        let (mut one, mut many) = (Neighbors::default(), NeighborLists::default());
        let mut ask_all = || {
            let mut edges = 0;
            for vertices in vertices.chunks(500) {
                reader.neighbor_lists(Side::Left, vertices, &mut many).unwrap();
                for (&vertex, list) in vertices.iter().zip(many.iter()) {
                    reader.neighbors(Side::Left, vertex, &mut one).unwrap();
                    assert_eq!(*one, *list);
                    edges += list.len() as u64;
                }
            }
            edges
        };
        assert!(peak_of(&mut ask_all).1 > 0);
        assert_eq!(peak_of(&mut ask_all), (graph.edge_count(), 0));
    }
}

const NAME: &str = "the-name-of-the-only-row";

/// The most memory that exporting one list of `edges` edges holds at once. Each line ends in `rest`.
fn peak_of_export(name: &str, edges: u32, rest: &str) -> u64 {
    let input = String::from_iter((0..edges).map(|column| format!("{name}\t{column}{rest}\n")));
    let (mut reading, mut options) = (ReadOptions::default(), Options::default());
    reading.values = (!rest.is_empty()).then(Vec::new);
    (options.index, options.level) = (Index::Left, bigc::Level::Fast);
    let (graph, _) = Graph::read_from(input.as_bytes(), "list.tsv", &reading).unwrap();
    let reader = Reader::from_bytes(bigc::compress(&graph, &options).bytes).unwrap();
    let (mut text, tsv) = (Vec::with_capacity(input.len()), ExportOptions::new(bigc::Format::Tsv));
    let export = || bigc::export_unsorted(&reader, None, &mut text, &tsv).unwrap();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (_, peak) = pool.install(|| peak_of(export));
    assert!(text == input.as_bytes());
    peak
}

#[test]
fn an_unsorted_export_never_holds_the_text_of_a_long_list() {
    let growth = peak_of_export(NAME, 2_000_000, "") - peak_of_export(NAME, 1_000_000, "");
    assert!(growth / 1_000_000 < NAME.len() as u64 / 2, "{growth}");
}

#[test]
fn an_unsorted_export_never_holds_the_text_of_a_long_row_of_records() {
    // A decoded record is larger than a neighbour, so only a longer line shows above it.
    let name = NAME.repeat(5);
    let growth = peak_of_export(&name, 400_000, "\t5") - peak_of_export(&name, 200_000, "\t5");
    assert!(growth / 200_000 < name.len() as u64 / 2, "{growth}");
}
