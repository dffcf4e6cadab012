//! `bigc bench`

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use bigc::{Neighbors, Reader};
use bigc_format::raw::Batch;
use rayon::prelude::*;
use serde_json::{Map, json};

use crate::console::print;
use crate::files::with_reader;
use crate::{Console, WrongCall};

/// Each figure is the best of this many runs, or of as many as start within `RUNS_TIME`.
const RUNS: usize = 7;
const RUNS_TIME: Duration = Duration::from_secs(2);
/// A run of queries ends after this many, or after `QUERIES_TIME`.
const QUERIES: u32 = 200_000;
const QUERIES_TIME: Duration = Duration::from_millis(500);
const SEED: u64 = 1;

/// Measure how fast a bigc file opens, decodes and answers queries
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc bench ratings.bigc
  bigc bench ratings.bigc --threads 4 --json")]
pub struct Args {
    /// The bigc file
    file: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self, console: &Console) -> Result<()> {
        let figures = with_reader(&self.file, |reader| self.measure(reader, console))?;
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
        if !self.file.is_file() {
            return Err(WrongCall("opening is measured too, so give a file and not a pipe").into());
        }
        let (edges, batches) = (reader.edge_count(), 0..reader.batch_count());
        let has_names = !reader.info()?.is_relabelled;
        let decode = |batch: &mut Batch, index| {
            reader.read_batch(index, batch).map(|()| _ = black_box(batch))
        };
        console.phase("decoding on one thread");
        let mut batch = Batch::default();
        let serial = best_time(|| {
            batches.clone().try_for_each(|index| decode(&mut batch, index))?;
            Ok(edges)
        })?;
        console.phase("decoding on all threads");
        let mut workers: Vec<Batch> =
            (0..rayon::current_num_threads()).map(|_| Batch::default()).collect();
        let parallel = best_time(|| {
            let next = AtomicUsize::new(0);
            let unclaimed = || {
                std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                    .take_while(|index| batches.contains(index))
            };
            workers
                .par_iter_mut()
                .try_for_each(|batch| unclaimed().try_for_each(|index| decode(batch, index)))?;
            Ok(edges)
        })?;
        console.phase("querying");
        // Later runs go on to other vertices, so that none is answered from a warm cache line.
        let mut random = fastrand::Rng::with_seed(SEED);
        let query = best_time(|| run_queries(reader, has_names, QUERIES, &mut random))?;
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
            ("ns_per_query", json!(query)),
            ("open_ns", json!(open)),
        ];
        Ok(figures.into_iter().map(|(key, value)| (key.to_owned(), value)).collect())
    }
}

/// The fewest nanoseconds for each of the things that `run` says it did; `None` if it did none.
fn best_time(mut run: impl FnMut() -> Result<u64>) -> Result<Option<f64>> {
    let (first, mut best) = (Instant::now(), f64::INFINITY);
    for _ in (0..RUNS).take_while(|&done| done == 0 || first.elapsed() < RUNS_TIME) {
        let start = Instant::now();
        let count = run()?;
        best = best.min(start.elapsed().as_nanos() as f64 / count as f64);
    }
    Ok(best.is_finite().then(|| (best * 100.0).round() / 100.0))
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
    // Looking at the clock after every query would show in the result.
    let has_time = |done: u32| !(done.is_power_of_two() && start.elapsed() > QUERIES_TIME);
    while count > 0 && done < most && has_time(done) {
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
