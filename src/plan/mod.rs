//! From a graph and the options to a file: which side is stored, in which orders, with which
//! parents. The file records the decisions and none of the search.

mod columns;
mod effort;
mod side;
mod store;

use bigc_format::Side;
use bigc_format::raw::{Contents, Lists, StoredSide, inverse};

use self::effort::Effort;
use self::side::SidePlan;
use self::store::Store;
use crate::{Graph, Index, Options};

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
    compress_reporting(graph, options, &|maps| digest(maps), &|_| {})
}

/// A digest of maps that no one has written as files.
fn digest(maps: &[Vec<u32>; 2]) -> u64 {
    maps.iter()
        .flatten()
        .fold(0, |digest: u64, &vertex| digest.wrapping_mul(0x0100_0000_01B3) ^ u64::from(vertex))
}

/// [`compress`] with progress. `maps_digest` gives what is stored to recognise the maps by.
pub fn compress_reporting(
    graph: &Graph,
    options: &Options,
    maps_digest: &dyn Fn(&[Vec<u32>; 2]) -> u64,
    phase: Phase,
) -> Compressed {
    let job = Job { options, effort: Effort::of(options), is_relabelled: options.relabel, phase };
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

    phase("writing names");
    let contents = Contents {
        vertices: Side::BOTH.map(|side| graph.vertex_count(side)),
        edges: graph.edge_count(),
        names: maps.is_none().then_some(&graph.names),
        stores,
        notes,
        maps_digest: maps.as_ref().map(maps_digest),
    };
    Compressed { bytes: contents.into_file(), maps }
}

fn plan_key(stored: &StoredSide) -> &'static str {
    ["left", "right"][stored.side]
}

/// The ordering alone: `maps[side][k]` is the vertex that comes `k`-th. It is meant for another
/// compressor, so `auto` is Dual and the rows are the left side unless the right is asked for.
pub fn reorder(graph: &Graph, options: &Options) -> [Vec<u32>; 2] {
    side::ordering_alone(
        &graph.lists,
        if options.index == Index::Right { Side::Right } else { Side::Left },
        options,
    )
}

/// What every step of one compression needs to know.
#[derive(Clone, Copy)]
struct Job<'a> {
    options: &'a Options,
    effort: Effort,
    /// Whether the orders are free.
    is_relabelled: bool,
    phase: Phase<'a>,
}

impl Job<'_> {
    /// The smallest store that `index` allows, for the graph whose left lists are `left`.
    fn best_store(&self, left: &Lists, index: Index) -> Store {
        let sides: &[Side] = match index {
            Index::Left => &[Side::Left],
            Index::Right => &[Side::Right],
            Index::Auto | Index::Both => &Side::BOTH,
        };
        (self.phase)("planning");
        let mut plans: Vec<SidePlan> =
            sides.iter().map(|&side| SidePlan::without_bisection(self, left, side)).collect();
        SidePlan::keep_contenders(&mut plans, self.effort.bisection_margin);
        plans.iter_mut().for_each(|plan| plan.try_bisection(self));
        plans.extend(
            plans.iter().filter_map(|plan| plan.with_permuted_rows(self)).collect::<Vec<_>>(),
        );
        // Estimates of different plans err differently, so a close call is settled by writing both.
        SidePlan::keep_contenders(&mut plans, self.effort.writing_margin);
        let stores = plans.into_iter().map(|plan| Store::write(self, plan));
        stores.min_by_key(|store| store.stored.bytes()).expect("the best plan is a contender")
    }
}
