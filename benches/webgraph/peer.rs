//! Builds and times webgraph-rs's files, with the commands that `benches/peers.py` describes.

use std::fs;
use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use dsi_bitstream::prelude::BE;
use dsi_progress_logger::no_logs;
use lender::Lender;
use webgraph::prelude::*;

/// As in `bigc bench`.
const RUNS: usize = 7;
const RUNS_TIME: Duration = Duration::from_millis(200);
const QUERIES: usize = 100_000;

fn main() -> Result<()> {
    match &Vec::from_iter(std::env::args().skip(1))[..] {
        [command, lists, base] if command == "build" => build(&fs::read(lists)?, base),
        [command, base, rows] if command == "time" => time(base, rows.parse()?),
        _ => bail!("usage: peer build LISTS BASE, or peer time BASE ROWS"),
    }
}

/// `file` has a magic number, the count of lists, their offsets, and then their items.
fn graph_of(file: &[u8]) -> Option<VecGraph> {
    let (count, rest) = file.get(8..)?.split_first_chunk()?;
    let count = u32::from_le_bytes(*count) as usize;
    let (offsets, items) = rest.split_at_checked(8 * (count + 1))?;
    let mut graph = VecGraph::empty(count);
    for (row, ends) in offsets.as_chunks().0.array_windows::<2>().enumerate() {
        let [start, end] = ends.map(|offset| u64::from_le_bytes(offset) as usize);
        for &item in items.as_chunks().0.get(start..end)? {
            graph.add_arc(row, u32::from_le_bytes(item) as usize);
        }
    }
    Some(graph)
}

fn build(lists: &[u8], base: &str) -> Result<()> {
    let graph = graph_of(lists).context("the lists are cut short")?;
    BvComp::with_basename(base).comp_graph::<BE>(&graph)?;
    let [data, offsets, index] = ["graph", "offsets", "ef"].map(|end| format!("{base}.{end}"));
    store_ef_with_data(graph.num_nodes(), &data, offsets, &index, no_logs![])?;
    println!(r#"{{"bytes": {}}}"#, fs::metadata(data)?.len() + fs::metadata(index)?.len());
    Ok(())
}

fn time(base: &str, rows: usize) -> Result<()> {
    let in_order =
        BvGraphSeq::with_basename(base).endianness::<BE>().dispatch::<Static>().load()?;
    let at_random = BvGraph::with_basename(base).endianness::<BE>().dispatch::<Static>().load()?;
    let scan = best_time(|| {
        let (mut sum, mut lists) = (0usize, in_order.iter().take(rows));
        while let Some((row, list)) = lists.next() {
            for column in list {
                sum = sum.wrapping_add(row ^ column);
            }
        }
        sum
    });

    let (count, mut random) = (rows.min(QUERIES), fastrand::Rng::with_seed(1));
    let pick = |range: usize| random.usize(range * rows / count..(range + 1) * rows / count);
    let mut asked = Vec::from_iter((0..count).map(pick));
    random.shuffle(&mut asked);
    let queries = best_time(|| {
        asked.iter().fold(0, |sum, &row| at_random.successors(row).fold(sum, usize::wrapping_add))
    });
    let (scan, query) = (scan / at_random.num_arcs() as f64, queries / count as f64);
    println!(r#"{{"scan_ns_per_edge": {scan:.2}, "neighbors_ns": {query:.1}}}"#);
    Ok(())
}

/// The fewest nanoseconds that `run` takes.
fn best_time(run: impl Fn() -> usize) -> f64 {
    let time = || {
        let start = Instant::now();
        black_box(run());
        start.elapsed().as_nanos() as f64
    };
    let (first, start) = (time(), Instant::now());
    (1..RUNS).take_while(|_| start.elapsed() < RUNS_TIME).map(|_| time()).fold(first, f64::min)
}
