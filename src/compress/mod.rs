//! From a graph and the options to a file.

pub mod bisection_history;
mod codec;
pub mod control;
mod digits;
mod file;
pub mod options;
pub mod order;
mod packed;
mod plan;
mod reference;
mod runs;
mod values;

use std::fmt;
use std::io::Write;
use std::sync::atomic::AtomicBool;

use self::bisection_history::BisectionHistory;
use self::control::{Control, Stop};
use self::order::paper_order;
use crate::{Error, Graph, Index, Options, Order, Phase, Result, Side};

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
/// A relabelled file gets no input order, tables or attachments.
///
/// ```
/// let graph = bigc::Graph::from_edges([(1, 10), (1, 20), (2, 10)])?;
/// let file = bigc::compress(&graph, &bigc::Options::default()).bytes;
/// assert_eq!(bigc::Reader::from_bytes(file)?.edge_count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn compress(graph: &Graph, options: &Options) -> Compressed {
    let (bytes, maps) = file::whole(graph, options, Compressor::new(options).control)
        .expect("only cancelling fails it");
    Compressed { bytes, maps }
}

/// [`compress`] into any writer, with progress and a way to cancel.
///
/// ```
/// use std::sync::atomic::AtomicBool;
///
/// let graph = bigc::Graph::from_edges([("ana", "tea"), ("bo", "tea")])?;
/// let (cancel, mut file) = (AtomicBool::new(false), Vec::new());
/// let summary = bigc::Compressor::new(&bigc::Options::default())
///     .on_progress(&|phase| eprintln!("{phase}"))
///     .cancelled_by(&cancel)
///     .write(&graph, &mut file)?;
/// assert_eq!(summary.file_bytes, file.len() as u64);
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Compressor<'a> {
    options: &'a Options,
    control: Control<'a>,
}

/// What [`Compressor::write`] wrote.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The size of the file.
    pub file_bytes: u64,
    /// As in [`Compressed`].
    pub maps: Option<[Vec<u32>; 2]>,
}

impl<'a> Compressor<'a> {
    /// A compressor that reports nothing and runs to its end.
    pub fn new(options: &'a Options) -> Self {
        Self { options, control: Control { progress: &|_| {}, stop: Stop::never(), history: None } }
    }

    /// Calls `progress` as each phase starts, from any thread of the pool.
    pub fn on_progress(mut self, progress: &'a (dyn Fn(Phase) + Sync)) -> Self {
        self.control.progress = progress;
        self
    }

    /// Gives up with [`Error::Cancelled`] soon after `flag` is set.
    pub fn cancelled_by(mut self, flag: &'a AtomicBool) -> Self {
        self.control.stop = Stop(flag);
        self
    }

    /// For one of several parts that store the same single side.
    pub(crate) fn with_history(mut self, history: Option<&'a BisectionHistory>) -> Self {
        self.control.history = history;
        self
    }

    /// Compresses `graph` and flushes `out`. The file is put together in memory first, so `out`
    /// gets no byte if the work is cancelled.
    pub fn write(&self, graph: &Graph, mut out: impl Write) -> Result<Summary> {
        let (bytes, maps) = file::whole(graph, self.options, self.control)?;
        self.control.stop.check()?;
        out.write_all(&bytes).and_then(|()| out.flush()).map_err(Error::Write)?;
        Ok(Summary { file_bytes: bytes.len() as u64, maps })
    }
}

impl fmt::Debug for Compressor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compressor").field("options", self.options).finish_non_exhaustive()
    }
}

/// The ordering alone, for [`Graph::reordered`]: `order[side][k]` is the vertex that comes `k`-th.
///
/// It is meant for another compressor, so [`Order::Auto`] is [`Order::Dual`], and the rows are the
/// left side unless the index is [`Index::Right`]. The other options play no part.
pub fn reorder(graph: &Graph, options: &Options) -> [Vec<u32>; 2] {
    let side = if options.index == Index::Right { Side::Right } else { Side::Left };
    let order = if options.order == Order::Auto { Order::Dual } else { options.order };
    let lists = graph.lists.of_side(side);
    let orders =
        paper_order(&lists, &lists.transposed(), order, &options.techniques, Stop::never())
            .expect("only cancelling fails it");
    let rows = orders.rows.unwrap_or_else(|| (0..lists.rows()).collect());
    plan::maps_by_side(side, rows, orders.columns.map(|classes| classes.order()), lists.columns())
}
