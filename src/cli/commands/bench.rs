//! `bigc bench`

use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use serde_json::{Map, json};

use crate::cli::console::{Console, print};
use crate::cli::files::open;
use crate::cli::paths::name_of;
use crate::cli::wrong_call::WrongCall;
use crate::{Batch, NeighborLists, Neighbors, Reader, Side};

/// Each figure is the best of this many runs, or of as many as start within `RUNS_TIME`. The first
/// run decodes the orders, so it does not count towards that time.
const RUNS: usize = 7;
const RUNS_TIME: Duration = Duration::from_millis(200);
/// A run of queries ends after this many, or after `QUERIES_TIME`.
const QUERIES: u32 = 200_000;
const QUERIES_TIME: Duration = Duration::from_millis(100);
/// The distinct vertices that are asked for without their names, and how many at once.
const VERTICES: u32 = 100_000;
const AT_ONCE: usize = 500;
const SEED: u64 = 1;

/// Measure how fast a bigc file opens, decodes and answers queries
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc bench ratings.bigc
  bigc bench ratings.bigc --threads 4 --json")]
pub struct Args {
    /// The bigc file, or a dataset to measure the largest part of
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(mut self, console: &Console) -> Result<()> {
        let dataset = open(&self.file, console)?;
        let parts = dataset.manifest().parts().iter().enumerate();
        let largest = parts.max_by_key(|(_, part)| part.record_count());
        let (index, part) = largest.context("the dataset has no part to measure")?;
        let reader = dataset.part(index)?;
        if dataset.file().is_none() {
            self.file = dataset.folder().join(part.file_name());
            console.summary(format_args!("note: measuring the largest part, {}", part.file_name()));
        }
        if !self.file.is_file() {
            return Err(WrongCall(
                "opening is measured too, so give a file and not a pipe or a URL",
            )
            .into());
        }
        let figures = self.measure(&reader, console).with_context(|| name_of(&self.file))?;
        console.end_phase();
        if self.json {
            return print(format!("{:#}\n", json!(figures)));
        }
        let line = |(key, value): (&String, &serde_json::Value)| {
            format!("{key:28} {}\n", value.to_string().trim_matches('"'))
        };
        print(figures.iter().map(line).collect::<String>())
    }

    fn measure(
        &self,
        reader: &Reader,
        console: &Console,
    ) -> Result<Map<String, serde_json::Value>> {
        let (edges, has_names) = (reader.edge_count(), !reader.info()?.is_relabelled);
        console.phase("decoding on one thread");
        let serial = best_time(|| {
            let mut batches = reader.batches();
            while let Some(batch) = batches.next_batch()? {
                consume_batch(batch);
            }
            Ok(edges)
        })?;
        let one_by_one =
            best_time(|| sum_edges(reader).map(|sum| _ = black_box(sum)).map(|()| edges))?;
        console.phase("decoding on all threads");
        let parallel = best_time(|| Ok(reader.map_batches(consume_batch).map(|_| edges)?))?;
        console.phase("querying");
        // Later runs go on to other vertices, so that none is answered from a warm cache line.
        let mut random = fastrand::Rng::with_seed(SEED);
        let query = best_time(|| run_queries(reader, has_names, QUERIES, &mut random))?;
        let (side, vertices) =
            (reader.stored_side(), scattered_vertices(reader, reader.stored_side(), &mut random));
        let (mut neighbors, mut lists) = (Neighbors::default(), NeighborLists::default());
        let single = time_queries(&vertices, 1, |vertices| {
            reader.neighbors(side, vertices[0], &mut neighbors).map(|()| consume(&neighbors))
        })?;
        let flat = time_queries(&vertices, AT_ONCE, |vertices| {
            reader.neighbor_lists(side, vertices, &mut lists).map(|()| consume(lists.items()))
        })?;
        let many = time_queries(&vertices, AT_ONCE, |vertices| {
            reader
                .neighbors_of_many(side, vertices)
                .map(|lists| lists.iter().for_each(|list| consume(list)))
        })?;
        let others = scattered_vertices(reader, side.other(), &mut random);
        let other_side = time_queries(&others, 1, |vertices| {
            reader
                .neighbors(side.other(), vertices[0], &mut neighbors)
                .map(|()| consume(&neighbors))
        })?;
        let [records_scan, records] = time_records(reader, &vertices)?;
        console.phase("opening");
        let open = best_time(|| {
            let mut random = fastrand::Rng::with_seed(SEED);
            run_queries(&Reader::open(&self.file)?, has_names, 1, &mut random).map(|_| 1)
        })?;
        let figures = [
            ("stored_side", json!(reader.stored_side().to_string())),
            ("edges", json!(edges)),
            ("threads", json!(rayon::current_num_threads())),
            ("names_translated", json!(has_names)),
            ("decode_ns_per_edge", json!(serial)),
            ("parallel_decode_ns_per_edge", json!(parallel)),
            ("edges_ns_per_edge", json!(one_by_one)),
            ("ns_per_query", json!(query)),
            ("neighbors_ns", json!(single)),
            ("neighbor_lists_ns", json!(flat)),
            ("neighbors_of_many_ns", json!(many)),
            ("other_side_neighbors_ns", json!(other_side)),
            ("records_scan_ns_per_edge", json!(records_scan)),
            ("records_ns", json!(records)),
            ("open_ns", json!(open)),
        ];
        Ok(figures.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }
}

/// The fewest nanoseconds for each of the things that `run` says it did; `None` if it did none.
fn best_time(mut run: impl FnMut() -> Result<u64>) -> Result<Option<f64>> {
    let mut time = || -> Result<f64> {
        let start = Instant::now();
        run().map(|count| start.elapsed().as_nanos() as f64 / count as f64)
    };
    let (mut best, start) = (time()?, Instant::now());
    for _ in (1..RUNS).take_while(|_| start.elapsed() < RUNS_TIME) {
        best = best.min(time()?);
    }
    Ok(best.is_finite().then(|| (best * 100.0).round() / 100.0))
}

#[inline]
fn consume(neighbors: &[u32]) {
    black_box(neighbors.iter().fold(0, |sum, &neighbor| neighbor.wrapping_add(sum)));
}

fn consume_batch(batch: &Batch) {
    let sum_row = |sum, (vertex, list): (u32, &[u32])| {
        list.iter().fold(sum, |sum, neighbor| (vertex ^ neighbor).wrapping_add(sum))
    };
    black_box(batch.rows().fold(0, sum_row));
}

/// A function of its own, so that its loop has all registers, as in a small program.
#[inline(never)]
fn sum_edges(reader: &Reader) -> Result<u32> {
    let mut sum = 0u32;
    for edge in reader.edges() {
        let (left, right) = edge?;
        sum = sum.wrapping_add(left ^ right);
    }
    Ok(sum)
}

/// All vertices of `side`, or one from each of [`VERTICES`] equal ranges, in random order.
fn scattered_vertices(reader: &Reader, side: Side, random: &mut fastrand::Rng) -> Vec<u32> {
    let count = reader.vertex_count(side);
    let ranges = count.min(VERTICES);
    let start = |range: u32| (u64::from(range) * u64::from(count) / u64::from(ranges)) as u32;
    let mut vertices =
        Vec::from_iter((0..ranges).map(|range| random.u32(start(range)..start(range + 1))));
    random.shuffle(&mut vertices);
    vertices
}

/// The best time for one of `vertices`, when `ask` gets them `at_once`.
fn time_queries(
    vertices: &[u32],
    at_once: usize,
    mut ask: impl FnMut(&[u32]) -> Result<(), crate::FileError>,
) -> Result<Option<f64>> {
    best_time(|| {
        let (start, mut done) = (Instant::now(), 0);
        for (_, vertices) in
            (0..).zip(vertices.chunks(at_once)).take_while(|&(calls, _)| has_time(start, calls))
        {
            ask(vertices)?;
            done += vertices.len() as u64;
        }
        Ok(done)
    })
}

/// The best times for an edge of a scan and for one of `vertices`, with all values.
fn time_records(reader: &Reader, vertices: &[u32]) -> Result<[Option<f64>; 2]> {
    if reader.schema().is_none() {
        return Ok([None; 2]);
    }
    let mut records = reader.records();
    let scan = best_time(|| {
        for run in records.runs(1)? {
            records.scan(&run, |piece| -> Result<()> {
                consume(black_box(piece).neighbors());
                Ok(())
            })?;
        }
        Ok(reader.edge_count())
    })?;
    let query = time_queries(vertices, 1, |vertices| {
        records
            .read(reader.stored_side(), vertices[0])
            .map(|()| consume(black_box(&records).neighbors()))
    })?;
    Ok([scan, query])
}

/// Looking at the clock after every call would show in the result.
fn has_time(start: Instant, calls: u32) -> bool {
    !(calls.is_power_of_two() && start.elapsed() > QUERIES_TIME)
}

/// Asks for the neighbours of up to `most` uniformly random stored vertices. Returns how many.
fn run_queries(
    reader: &Reader,
    has_names: bool,
    most: u32,
    random: &mut fastrand::Rng,
) -> Result<u64> {
    let (side, start) = (reader.stored_side(), Instant::now());
    let (count, mut neighbors, mut done) = (reader.vertex_count(side), Neighbors::default(), 0u32);
    while count > 0 && done < most && has_time(start, done) {
        let mut vertex = random.u32(..count);
        if has_names {
            let name = black_box(reader.name(side, vertex)?);
            vertex = reader.find(side, name)?.context("a name does not lead back to its vertex")?;
        }
        reader.neighbors(side, vertex, &mut neighbors)?;
        if has_names {
            for &neighbor in neighbors.iter() {
                black_box(reader.name(side.other(), neighbor)?);
            }
        }
        black_box(&neighbors);
        done += 1;
    }
    Ok(done.into())
}
