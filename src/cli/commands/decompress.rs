//! `bigc decompress`

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::cli::console::Console;
use crate::cli::exports::export;
use crate::cli::files::open;
use crate::cli::flags::{BudgetFlags, ExportFlags, FilterFlags, ValueFlags, side};
use crate::cli::memory::return_large_blocks;
use crate::cli::outputs::{Outputs, map_paths};
use crate::cli::paths::{STANDARD_STREAM, name_of};
use crate::cli::tables;
use crate::cli::wrong_call::WrongCall;
use crate::output::{Stream, commit};
use crate::{Dataset, Format, Maps, Side};

/// Write the graph of a bigc file or a dataset as text, a matrix or a table
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bigc decompress ratings.bigc                       left<TAB>right<TAB>values lines, sorted
  bigc decompress ratings.bigc --values=rating       leaves the other columns out
  bigc decompress ratings.bigc --where 'rating>=4' -o liked.csv.gz
  bigc decompress ratings.bigc --table right -o films.csv
  bigc decompress cells.bigc --to 10x -o cells       a folder as Cell Ranger writes it
  bigc decompress edges.bigc --map maps              undoes --relabel maps
  bigc decompress tags.bigc -o tags.npz --renumber --save-names names
  bigc decompress huge.bigc --memory 1G -o huge.parquet
  bigc decompress huge.bigc --unsorted | wc -l")]
pub struct Args {
    /// The bigc file or the dataset, at a path or a URL; or - for standard input
    file: PathBuf,
    /// The file to write; .gz, .zst, .bz2 or .xz at its end compresses it
    #[arg(short, long, value_name = "OUT", default_value = STANDARD_STREAM)]
    output: PathBuf,
    #[command(flatten)]
    export: ExportFlags,
    #[command(flatten)]
    values: ValueFlags,
    #[command(flatten)]
    filter: FilterFlags,
    /// Write that side's table instead of the records, as tsv, csv or parquet
    #[arg(long, value_name = "SIDE", value_parser = side(),
          conflicts_with_all = ["values", "no_values", "filters", "map", "unsorted", "renumber"])]
    table: Option<Side>,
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
    /// Write nothing if a value or a vertex would be left out or changed
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    budget: BudgetFlags,
}

impl Args {
    pub fn run(self, force: bool, console: &Console) -> Result<()> {
        let mut options = self.export.options(&self.output, console)?;
        options.strict = self.strict;
        options.renumber = self.renumber;
        if self.unsorted && !matches!(options.to, Format::Tsv | Format::Csv) {
            return Err(WrongCall("--unsorted writes only tsv or csv; leave it out").into());
        }
        let map_files = self.map.iter().flat_map(|folder| map_paths(folder));
        let mut outputs = Outputs::new(map_files.chain([self.file.clone()]), force);
        let names = self.save_names.map(|folder| outputs.claim_maps(&folder)).transpose()?;
        let names_folder =
            self.output.is_dir() || self.output.as_os_str().as_encoded_bytes().ends_with(b"/");
        let format = self.export.format(&self.output);
        let is_folder = format == Some(Format::CellRanger)
            || format.is_none() && names_folder && !Dataset::is_at(&self.output);
        let output = (!is_folder).then(|| outputs.claim(&self.output)).transpose()?;

        let dataset = self.budget.for_dataset(self.filter.apply(open(&self.file, console)?)?);
        let columns = self.values.columns(dataset.manifest().schema())?;
        let Some(output) = output else {
            if self.table.is_some() || names.is_some() || self.map.is_some() || self.unsorted {
                return Err(WrongCall(
                    "a 10x folder takes no --table, --save-names, --map or --unsorted",
                )
                .into());
            }
            let folder = tables::Folder { path: &self.output, is_asked: format.is_some(), console };
            return folder.write(&dataset, columns.as_deref(), options, &mut outputs);
        };
        if let Some(side) = self.table {
            return tables::write(&dataset, side, output, &options, console);
        }
        let is_whole = columns.is_some() && !self.unsorted && !self.renumber;
        options.to = format.or(dataset.text_format().filter(|_| is_whole)).unwrap_or(options.to);
        let has_values = columns.as_ref().is_some_and(|columns| !columns.is_empty());
        let maps = self.map.map(|folder| read_maps(&folder, &dataset, console));
        let maps = maps.transpose().with_context(|| name_of(&self.file))?;
        match self.budget.memory.is_some() || dataset.file().is_none() {
            true => return_large_blocks(self.budget.memory),
            false => console.warn(self.budget.idle()),
        }
        console.phase("decoding");
        Ok(dataset.with_export(
            columns.as_deref(),
            maps.as_ref(),
            !self.unsorted,
            &options,
            |graph| {
                let write_names = |side, out: &mut Stream| match dataset.manifest().has_table(side)
                {
                    true => dataset.names(side)?.iter().try_for_each(Maps::line_writer(out)),
                    false => graph.write_names(side, out),
                };
                let names = names.map(|files| files.prepare_with(write_names));
                let mut written = names.transpose()?.unwrap_or_default();
                written.extend(export(
                    &graph,
                    has_values,
                    &options,
                    output,
                    &mut outputs,
                    console,
                )?);
                commit(written)
            },
        )?)
    }
}

fn read_maps(folder: &Path, dataset: &Dataset, console: &Console) -> Result<Maps> {
    let keeps_names = "it keeps its own names, so leave out --map";
    let reader = dataset.file().context(keeps_names)?;
    ensure!(reader.info()?.is_relabelled, keeps_names);
    if reader.maps_digest()?.is_none() {
        console.warn(["the file has no checksum of its maps, so only their lengths are checked"]);
    }
    let read = |path: PathBuf| fs::read_to_string(&path).with_context(|| name_of(&path));
    let [left, right] = map_paths(folder);
    Ok(Maps::from_texts([read(left)?, read(right)?]))
}
