//! `bigc decompress`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::cli::console::Console;
use crate::cli::exports::{export, export_graph, write_graph};
use crate::cli::files::{open_dataset, with_reader};
use crate::cli::flags::{BudgetFlags, ExportFlags, ValueFlags};
use crate::cli::memory::return_large_blocks;
use crate::cli::output::{Guard, MapOutputs, Output, commit, map_paths};
use crate::cli::paths::{STANDARD_STREAM, files_of, name_of};
use crate::cli::wrong_call::WrongCall;
use crate::dataset::{Export, export_file};
use crate::{ExportOptions, Format, Graph, Maps, Reader, Side, export_unsorted_with};

/// Write the graph of a bigc file or a dataset as text, a matrix or a table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc decompress ratings.bigc                       left<TAB>right<TAB>values lines, sorted
  bigc decompress ratings.bigc --values=rating       leaves the other columns out
  bigc decompress ratings.bigc -o ratings.csv.gz
  bigc decompress edges.bigc --map maps              undoes --relabel maps
  bigc decompress tags.bigc -o tags.npz --renumber --save-names names
  bigc decompress huge.bigc --memory 1G -o huge.parquet
  bigc decompress huge.bigc --unsorted | wc -l")]
pub struct Args {
    /// The bigc file or the dataset, or - for standard input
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
    #[command(flatten)]
    budget: BudgetFlags,
}

/// The outputs, claimed and yet to be written.
struct Outputs<'a> {
    graph: Output,
    names: Option<MapOutputs>,
    options: ExportOptions,
    guard: Guard,
    console: &'a Console,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let mut options = self.export.options(&self.output)?;
        options.renumber = self.renumber;
        if self.unsorted && !matches!(options.to, Format::Tsv | Format::Csv) {
            return Err(WrongCall("--unsorted writes only tsv or csv; leave it out").into());
        }
        let map_files = self.map.iter().flat_map(|folder| map_paths(folder));
        let mut guard = Guard::new(map_files.chain(files_of(&self.file)), force);
        let names = self.save_names.as_ref().map(|folder| MapOutputs::claim(folder, &mut guard));
        let (names, graph) = (names.transpose()?, guard.claim(&self.output)?);
        let outputs = Outputs { graph, names, options, guard, console };
        let Some(dataset) = open_dataset(&self.file)? else {
            return with_reader(&self.file, |reader| self.write_file(reader, outputs));
        };
        ensure!(
            self.map.is_none(),
            "{}: it keeps its own names, so leave out --map",
            name_of(&self.file)
        );
        let columns = self.values.columns(dataset.manifest().schema())?;
        let (dataset, columns) = (self.budget.for_dataset(dataset), columns.as_deref());
        console.phase("decoding");
        return_large_blocks(self.budget.memory);
        dataset
            .with_export(columns, !self.unsorted, |export| outputs.write_export(export, columns))?
    }

    fn write_file(&self, reader: &Reader, outputs: Outputs) -> Result<()> {
        let (columns, console) = (self.values.columns(reader.schema())?, outputs.console);
        let columns = columns.as_deref();
        console.phase("decoding");
        reader.verify_checksums()?;
        let maps = self.map.as_ref().map(|folder| read_maps(folder, reader, console));
        let maps = maps.transpose().with_context(|| name_of(&self.file))?;
        if let Some(memory) = self.budget.memory {
            return_large_blocks(self.budget.memory);
            let budget = (memory, self.budget.temp_dir.as_deref());
            let write = |export: &Export| outputs.write_export(export, columns);
            return export_file((reader, maps.as_ref()), columns, budget, write)?;
        }
        console.warn(self.budget.idle());
        if self.unsorted {
            let written = write_graph(outputs.graph, console, |out| {
                export_unsorted_with(reader, maps.as_ref(), columns, out, &outputs.options)
            });
            return commit([written?]);
        }
        outputs.write_graph(&match maps {
            Some(maps) => maps.restore_with(reader, columns)?,
            None => Graph::decode_with(reader, columns)?,
        })
    }
}

impl Outputs<'_> {
    fn write_graph(mut self, graph: &Graph) -> Result<()> {
        let mut written = Vec::new();
        if let Some(files) = self.names {
            let ranks = Side::BOTH.map(|side| (0..graph.vertex_count(side)).collect());
            written = files.write(&Maps::new(graph, &ranks)?)?;
        }
        written.extend(export_graph(
            graph,
            &self.options,
            self.graph,
            &mut self.guard,
            self.console,
        )?);
        commit(written)
    }

    fn write_export(self, graph: &Export, columns: Option<&[usize]>) -> Result<()> {
        let Self { graph: output, names, options, mut guard, console } = self;
        let names =
            names.map(|files| files.write_with(|side, out| Ok(graph.write_names(side, out)?)));
        let mut written = names.transpose()?.unwrap_or_default();
        let has_values = columns.is_some_and(|columns| !columns.is_empty());
        written.extend(export(
            options.to,
            has_values,
            output,
            &mut guard,
            console,
            |out, freqs| graph.write(out, freqs, &options),
        )?);
        commit(written)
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
