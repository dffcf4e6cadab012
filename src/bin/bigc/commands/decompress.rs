//! `bigc decompress`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bigc::{Format, Graph, Maps, Reader, Side, export_unsorted_with};

use crate::files::{STANDARD_STREAM, export_graph, name_of, with_reader, write_graph};
use crate::flags::{ExportFlags, ValueFlags};
use crate::output::{Guard, MapOutputs, commit, map_paths};
use crate::{Console, WrongCall};

/// Write the graph of a bigc file as text, a matrix or a table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc decompress ratings.bigc                       left<TAB>right<TAB>values lines, sorted
  bigc decompress ratings.bigc --values=rating       leaves the other columns out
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
    export: ExportFlags,
    #[command(flatten)]
    values: ValueFlags,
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
        let mut options = self.export.options(&self.output)?;
        options.renumber = self.renumber;
        if self.unsorted && !matches!(options.to, Format::Tsv | Format::Csv) {
            return Err(WrongCall("--unsorted writes only tsv or csv; leave it out").into());
        }
        let map_files = self.map.iter().flat_map(|folder| map_paths(folder));
        let mut guard = Guard::new(map_files.chain([self.file.clone()]), force);
        let name_files =
            self.save_names.as_ref().map(|folder| MapOutputs::claim(folder, &mut guard));
        let (name_files, output) = (name_files.transpose()?, guard.claim(&self.output)?);

        with_reader(&self.file, |reader| {
            let columns = self.values.columns(reader)?;
            let columns = columns.as_deref();
            console.phase("decoding");
            reader.verify_checksums()?;
            let maps = self.map.as_ref().map(|folder| read_maps(folder, reader, console));
            let maps = maps.transpose().with_context(|| name_of(&self.file))?;
            if self.unsorted {
                let written = write_graph(output, console, |out| {
                    export_unsorted_with(reader, maps.as_ref(), columns, out, &options)
                });
                return commit([written?]);
            }
            let graph = match maps {
                Some(maps) => maps.restore_with(reader, columns)?,
                None => Graph::decode_with(reader, columns)?,
            };
            let mut written = Vec::new();
            if let Some(files) = name_files {
                let ranks = Side::BOTH.map(|side| (0..graph.vertex_count(side)).collect());
                written = files.write(&Maps::new(&graph, &ranks)?)?;
            }
            written.extend(export_graph(&graph, &options, output, &mut guard, console)?);
            commit(written)
        })
    }
}

fn read_maps(folder: &Path, reader: &Reader, console: &Console) -> Result<Maps> {
    ensure!(reader.info()?.is_relabelled, "it keeps its own names, so leave out --map");
    if reader.maps_digest()?.is_none() {
        console.warn(["the file has no checksum of its maps, so only their lengths are checked"]);
    }
    let read =
        |path: PathBuf| fs::read_to_string(&path).with_context(|| path.display().to_string());
    let [left, right] = map_paths(folder);
    Ok(Maps::from_texts([read(left)?, read(right)?]))
}
