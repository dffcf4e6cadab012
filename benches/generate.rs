//! Writes a generated edge list to standard output, for `benches/scale.py`.
//!
//! `generate SHAPE EDGES`, where SHAPE is `power-law`, `one-row`, `equal-rows` or `shared-column`.

use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

const MEAN_DEGREE: u64 = 25;
const COLUMNS_PER_COMMUNITY: u64 = 1000;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let written = match &arguments[..] {
        [shape, edges] => {
            edges.parse().map_err(io::Error::other).and_then(|edges| write(shape, edges))
        }
        _ => Err(io::Error::other("usage: generate SHAPE EDGES")),
    };
    written.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn write(shape: &str, edges: u64) -> io::Result<()> {
    let mut random = fastrand::Rng::with_seed(1);
    let fill: fn(&mut fastrand::Rng, u64) -> Vec<u64> = match shape {
        "power-law" => power_law_row,
        "one-row" => |random, edges| (0..edges).map(|step| 8 * step + random.u64(..8)).collect(),
        "equal-rows" => |_, _| vec![1, 5, 9],
        "shared-column" => |random, edges| vec![0, 1 + random.u64(..edges)],
        _ => return Err(io::Error::other(format!("there is no shape {shape}"))),
    };
    let mut out = BufWriter::new(io::stdout().lock());
    let (mut row, mut written) = (0, 0);
    while written < edges {
        for column in fill(&mut random, edges) {
            writeln!(out, "{row}\t{column}")?;
            written += 1;
        }
        row += 1;
    }
    out.flush()
}

/// Degrees are Pareto-distributed and popularity follows Zipf's law. Half of a row's columns come
/// from its community, and ids are scattered, so that there is an order to be found.
fn power_law_row(random: &mut fastrand::Rng, edges: u64) -> Vec<u64> {
    let columns = (edges / MEAN_DEGREE).max(COLUMNS_PER_COMMUNITY);
    let degree = (MEAN_DEGREE as f64 / 2.0 / (1.0 - random.f64()).sqrt()) as u64;
    let community = random.u64(..columns / COLUMNS_PER_COMMUNITY) * COLUMNS_PER_COMMUNITY;
    let mut zipf = |range: u64| (range as f64).powf(random.f64()) as u64 - 1;
    let column =
        |edge| if edge % 2 == 0 { zipf(columns) } else { community + zipf(COLUMNS_PER_COMMUNITY) };
    let mut row: Vec<u64> = (0..degree.min(columns))
        .map(column)
        .map(|column| column * 2_654_435_761 % columns)
        .collect();
    row.sort_unstable();
    row.dedup();
    row
}
