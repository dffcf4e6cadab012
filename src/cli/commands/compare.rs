//! `bigc compare`

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result};

use crate::cli::compare::{
    Encoder, Request, Row, ZuckerliFile, as_html, as_json, as_text, compare,
};
use crate::cli::console::{Console, print};
use crate::cli::files::read_graph;
use crate::cli::flags::InputFlags;
use crate::cli::outputs::Outputs;
use crate::cli::paths::{is_standard, name_of};
use crate::cli::wrong_call::WrongCall;
use crate::output::Destination;

/// Measure a graph under bigc, general-purpose compressors and Zuckerli
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc compare ratings.csv
  bigc compare edges.tsv --zuckerli ./encoder --html report.html
  bigc compare edges.tsv --ablation --without general,bigc --json")]
pub struct Args {
    /// A file, a folder of parts, or - for standard input
    input: PathBuf,
    /// Run this Zuckerli encoder in both its modes, under each of the paper's orders
    #[arg(long, value_name = "ENCODER")]
    zuckerli: Option<PathBuf>,
    /// Show a file that Zuckerli already wrote for this graph
    #[arg(long, value_name = "FILE")]
    zuckerli_file: Option<PathBuf>,
    /// Also measure each technique on and off
    #[arg(long)]
    ablation: bool,
    /// Leave rows out, to save their time
    #[arg(long, value_name = "ROWS", value_delimiter = ',')]
    without: Vec<Rows>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Also write a page with charts and the adjacency matrix
    #[arg(long, value_name = "REPORT")]
    html: Option<PathBuf>,
    #[command(flatten)]
    input_flags: InputFlags,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Rows {
    /// gzip, zstd, xz and Parquet
    General,
    /// bigc's levels and codecs
    Bigc,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let inputs = [&self.zuckerli, &self.zuckerli_file].into_iter().flatten().cloned();
        let mut outputs = Outputs::new(inputs.chain([self.input.clone()]), force);
        let report = self.html.as_ref().map(|path| outputs.claim(path)).transpose()?;
        let prints_page =
            report.as_ref().is_some_and(|own| matches!(own.destination, Destination::Stdout));
        if prints_page && self.json {
            return Err(WrongCall("--json takes standard output; name a file for --html").into());
        }
        let open = |path: &Path| ZuckerliFile::open(path).with_context(|| name_of(path));
        let zuckerli_file = self.zuckerli_file.as_deref().map(open).transpose()?;
        let encoder = self.zuckerli.as_deref().map(Encoder::new).transpose()?;

        let start = Instant::now();
        let graph = read_graph(&self.input, &self.input_flags.options(), console)?;
        let seconds = start.elapsed().as_secs_f64();
        let request = Request {
            name: name_of(&self.input),
            input: file_size(&self.input).map(|bytes| Row::input(bytes, seconds)),
            general: !self.without.contains(&Rows::General),
            bigc: !self.without.contains(&Rows::Bigc),
            encoder,
            zuckerli_file,
            ablation: self.ablation,
            matrices: report.is_some(),
        };
        let comparison = compare(&graph, request, &|phase| console.phase(phase))?;
        console.end_phase();

        if let Some(report) = report {
            report.write(as_html(&comparison).as_bytes())?;
        }
        match (prints_page, self.json) {
            (true, _) => Ok(()),
            (_, true) => print(format!("{:#}\n", as_json(&comparison))),
            _ => print(as_text(&comparison)),
        }
    }
}

/// A pipe or a folder has no one size.
fn file_size(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    (metadata.is_file() && !is_standard(path)).then_some(metadata.len())
}
