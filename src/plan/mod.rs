//! From a graph and the options to a file: which side is stored, in which orders, with which
//! parents. The file records the decisions and none of the search.

mod columns;
mod effort;
mod job;
mod rows;
mod search;
mod store;

use bigc_format::Side;
use bigc_format::raw::{Contents, StoredSide, inverse};

use self::effort::Effort;
use self::job::Job;
use self::store::Store;
use crate::order::paper_order;
use crate::{Codec, Graph, Index, Level, Options, Order};

/// Is told the name of each phase as it starts.
pub type Phase<'a> = &'a (dyn Fn(&str) + Sync);

/// What [`compress`] returns.
///
/// ```
/// # use bigc::{Graph, Options, Side};
/// let mut options = Options::default();
/// options.relabel = true;
/// let compressed = bigc::compress(&Graph::from_edges([("ana", "tea")])?, &options);
/// assert_eq!(compressed.maps.expect("it was relabelled")[Side::Left], [0]);
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compressed {
    /// The whole file.
    pub bytes: Vec<u8>,
    /// After relabelling: `maps[side][k]` is the vertex of the [`Graph`] that the file calls `k`.
    pub maps: Option<[Vec<u32>; 2]>,
}

/// Compresses `graph` on the current rayon pool. The result does not depend on its thread count.
///
/// ```
/// let graph = bigc::Graph::from_edges([(1, 10), (1, 20), (2, 10)])?;
/// let file = bigc::compress(&graph, &bigc::Options::default()).bytes;
/// assert_eq!(bigc::Reader::from_bytes(file)?.edge_count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compress(graph: &Graph, options: &Options) -> Compressed {
    compress_reporting(graph, options, &|_| None, &|_| {})
}

/// Gives what a relabelled file stores to recognise its maps by.
type MapsDigest<'a> = &'a dyn Fn(&[Vec<u32>; 2]) -> Option<u64>;

/// [`compress`] with progress.
pub fn compress_reporting(
    graph: &Graph,
    options: &Options,
    maps_digest: MapsDigest,
    phase: Phase,
) -> Compressed {
    let at_level = |level| {
        let effort = Effort::new(level, options, graph.lists.edges());
        write_file(
            graph,
            Job { options, effort, is_relabelled: options.relabel, phase },
            maps_digest,
        )
    };
    match (options.level, options.codec) {
        // Adaptive models need data to learn from, so the default can win on a small graph.
        (Level::Max, Codec::Entropy) => {
            std::cmp::min_by_key(at_level(Level::Default), at_level(Level::Max), |file| {
                file.bytes.len()
            })
        }
        (Level::Max, Codec::Zeta) => at_level(Level::Default),
        (level, _) => at_level(level),
    }
}

fn write_file(graph: &Graph, job: Job, maps_digest: MapsDigest) -> Compressed {
    let options = job.options;
    let Store { stored, maps, note } = job.best_store(&graph.lists, options.index);
    let mut notes = vec![
        ("level", format!("{:?}", options.level).to_lowercase()),
        ("index", format!("{:?}", options.index).to_lowercase()),
        ("order", format!("{:?}", options.order).to_lowercase().replace("recbis", "recbis-")),
        (plan_key(&stored), note),
    ];
    let mut stores = vec![stored];
    if options.index == Index::Both {
        // The first store has fixed the numbering, so the second pays for its own orders.
        let relabel = |[left, right]: &[Vec<u32>; 2]| {
            graph.lists.rearranged(Some(left), Some(&inverse(right)))
        };
        let relabelled = maps.as_ref().map(relabel);
        let other = [Index::Left, Index::Right][stores[0].side.other()];
        let second = Job { is_relabelled: false, ..job }
            .best_store(relabelled.as_ref().unwrap_or(&graph.lists), other);
        notes.push((plan_key(&second.stored), second.note));
        stores.push(second.stored);
    }

    (job.phase)("writing names");
    let contents = Contents {
        vertices: Side::BOTH.map(|side| graph.vertex_count(side)),
        edges: graph.edge_count(),
        names: maps.is_none().then_some(&graph.names),
        stores,
        notes,
        maps_digest: maps.as_ref().and_then(maps_digest),
    };
    Compressed { bytes: contents.into_file(), maps }
}

fn plan_key(stored: &StoredSide) -> &'static str {
    ["left", "right"][stored.side]
}

/// The ordering alone: `maps[side][k]` is the vertex that comes `k`-th. It is meant for another
/// compressor, so `auto` is Dual and the rows are the left side unless the right is asked for.
pub fn reorder(graph: &Graph, options: &Options) -> [Vec<u32>; 2] {
    let side = if options.index == Index::Right { Side::Right } else { Side::Left };
    let order = if options.order == Order::Auto { Order::Dual } else { options.order };
    let lists = rows::lists_of(&graph.lists, side);
    let orders = paper_order(&lists, &lists.transposed(), order, &options.techniques);
    let rows = orders.rows.unwrap_or_else(|| (0..lists.rows()).collect());
    maps_by_side(side, rows, orders.columns.map(|classes| classes.order()), lists.columns())
}

/// The left and right maps when `side` is the rows. Columns with no order keep their own.
fn maps_by_side(
    side: Side,
    rows: Vec<u32>,
    columns: Option<Vec<u32>>,
    column_count: u32,
) -> [Vec<u32>; 2] {
    let columns = columns.unwrap_or_else(|| (0..column_count).collect());
    if side == Side::Left { [rows, columns] } else { [columns, rows] }
}
