//! `bigc decompress`

use std::path::PathBuf;

use anyhow::{Context, Result};
use bigc_format::{Reader, Side};

use super::files::{Writing, name_of, with_reader, write_graph};
use super::{Console, WrongCall};
use crate::Graph;
use crate::input::{Format, STANDARD_STREAM};
use crate::output::maps::{self, MapOutputs, Maps};
use crate::output::{self, Guard, commit, first_position, numbered};

/// Write the graph of a bigc file as text, a matrix or a table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc decompress ratings.bigc                       left<TAB>right lines, sorted
  bigc decompress ratings.bigc -o ratings.csv.gz
  bigc decompress edges.bigc --map maps              undoes --relabel maps
  bigc decompress tags.bigc -o tags.npz --renumber --save-names names
  bigc decompress huge.bigc --unsorted | wc -l")]
pub struct Args {
    /// The bigc file, or - for standard input
    file: PathBuf,
    /// The file to write; .gz, .zst, .bz2 or .xz at its end compresses it
    #[arg(short, long, value_name = "OUT", default_value = STANDARD_STREAM)]
    output: PathBuf,
    #[command(flatten)]
    writing: Writing,
    /// Give a relabelled graph its names back, from the folder that --relabel wrote
    #[arg(long, value_name = "DIR")]
    map: Option<PathBuf>,
    /// Stream tsv or csv in stored order, without holding the whole graph in memory
    #[arg(long, conflicts_with = "renumber")]
    unsorted: bool,
    /// Replace each name by its rank: from 1 for mtx and konect, from 0 otherwise
    #[arg(long)]
    renumber: bool,
    /// List the names that --renumber replaces, in order, in DIR/left.txt and DIR/right.txt
    #[arg(long, value_name = "DIR", requires = "renumber")]
    save_names: Option<PathBuf>,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let style = self.writing.style(&self.output)?;
        if self.unsorted && !matches!(style.format, Format::Tsv | Format::Csv) {
            return Err(WrongCall("--unsorted writes only tsv or csv; leave it out").into());
        }
        let map_files = self.map.iter().flat_map(|folder| maps::paths(folder));
        let mut guard = Guard::new(map_files.chain([self.file.clone()]), force);
        let name_files =
            self.save_names.as_ref().map(|folder| MapOutputs::claim(folder, &mut guard));
        let (name_files, output) = (name_files.transpose()?, guard.claim(&self.output)?);

        with_reader(&self.file, |reader| {
            console.phase("decoding");
            reader.verify_checksums()?;
            let maps = self.map.as_ref().map(|folder| Maps::read(folder, reader)).transpose();
            let maps = maps.with_context(|| name_of(&self.file))?;
            if self.unsorted {
                let write =
                    |out: &mut output::Stream| output::write_unsorted(reader, maps, style, out);
                return commit([write_graph(output, console, write)?]);
            }
            let mut graph = decode(reader, maps)?;
            let mut written = Vec::new();
            if let Some(files) = name_files {
                Maps::check(&graph.names)?;
                let order = graph.names.each_ref().map(|names| (0..names.count()).collect());
                written = files.write(&Maps::new(&graph.names, &order))?;
            }
            if self.renumber {
                let first = first_position(style.format);
                graph.names = graph.names.map(|names| numbered(first, names.count()));
            }
            written.push(write_graph(output, console, |out| output::write(&graph, style, out))?);
            commit(written)
        })
    }
}

fn decode(reader: &Reader, maps: Option<Maps>) -> Result<Graph> {
    let lists = reader.lists(Side::Left)?;
    match maps {
        Some(maps) => maps.restore(&lists),
        None => Ok(Graph {
            names: [reader.name_table(Side::Left)?, reader.name_table(Side::Right)?],
            lists,
        }),
    }
}
