//! Writes a generated edge list to standard output, for `benches/scale.py` and `datasets.py`.
//!
//! `generate SHAPE EDGES`, where SHAPE is `power-law`, `one-row`, `equal-rows` or `shared-column`. A
//! checksum of the lines, which does not depend on their order, goes to standard error.
//! `generate checksum` gives that of standard input.

use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::process::ExitCode;

const MEAN_DEGREE: u64 = 25;
const COLUMNS_PER_COMMUNITY: u64 = 1000;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let written = match &arguments[..] {
        [shape, edges] => {
            edges.parse().map_err(io::Error::other).and_then(|edges| write(shape, edges))
        }
        [word] if word == "checksum" => checksum_of_input(),
        _ => Err(io::Error::other("usage: generate SHAPE EDGES, or generate checksum")),
    };
    written.map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |Checksum { lines, sum }| {
            eprintln!("{lines} lines, {sum:016x}");
            ExitCode::SUCCESS
        },
    )
}

#[derive(Default)]
struct Checksum {
    lines: u64,
    sum: u64,
}

impl Checksum {
    fn add(&mut self, line: &[u8]) {
        let mix = |hash: u64, bytes: &[u8]| {
            let word = bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
            let product = u128::from(hash ^ word) * 0x9E37_79B9_7F4A_7C15;
            (product >> 64) as u64 ^ product as u64
        };
        self.sum = self.sum.wrapping_add(line.chunks(8).fold(line.len() as u64, mix));
        self.lines += 1;
    }
}

fn checksum_of_input() -> io::Result<Checksum> {
    let mut input = BufReader::with_capacity(1 << 16, io::stdin());
    let (mut checksum, mut line) = (Checksum::default(), Vec::new());
    while input.read_until(b'\n', &mut line)? > 0 {
        checksum.add(&line);
        line.clear();
    }
    Ok(checksum)
}

fn write(shape: &str, edges: u64) -> io::Result<Checksum> {
    let mut random = fastrand::Rng::with_seed(1);
    let fill: fn(&mut fastrand::Rng, u64) -> Vec<u64> = match shape {
        "power-law" => power_law_row,
        "one-row" => |random, edges| (0..edges).map(|step| 8 * step + random.u64(..8)).collect(),
        "equal-rows" => |_, _| vec![1, 5, 9],
        "shared-column" => |random, edges| vec![0, 1 + random.u64(..edges)],
        _ => return Err(io::Error::other(format!("there is no shape {shape}"))),
    };
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let (mut row, mut checksum) = (0u64, Checksum::default());
    while checksum.lines < edges {
        let mut line = format!("{row}\t").into_bytes();
        let start = line.len();
        for column in fill(&mut random, edges) {
            line.truncate(start);
            line.extend(itoa::Buffer::new().format(column).as_bytes());
            line.push(b'\n');
            out.write_all(&line)?;
            checksum.add(&line);
        }
        row += 1;
    }
    out.flush().map(|()| checksum)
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
