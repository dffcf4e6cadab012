//! Writing a side's table, or a matrix with both tables as a 10x folder.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::cli::compression::prepare_compressed;
use crate::cli::console::Console;
use crate::cli::exports::export;
use crate::cli::outputs::Outputs;
use crate::cli::paths::{is_stream, name_of};
use crate::io::cell_ranger::file_names;
use crate::io::export_table;
use crate::output::{OutputFile, Stream, commit};
use crate::{Dataset, ExportOptions, Format, Side};

pub fn write(
    dataset: &Dataset,
    side: Side,
    output: OutputFile,
    options: &ExportOptions,
    console: &Console,
) -> Result<()> {
    let write = |out: &mut Stream| {
        dataset.export_table(side, out, options).map(|report| console.report(&report))
    };
    Ok(commit([prepare_compressed(output, write)?])?)
}

pub struct Folder<'a> {
    pub path: &'a Path,
    /// Whether the user named the format. If not, only the path suggests it.
    pub is_asked: bool,
    pub console: &'a Console,
}

impl Folder<'_> {
    pub fn write(
        &self,
        dataset: &Dataset,
        columns: Option<&[usize]>,
        mut options: ExportOptions,
        outputs: &mut Outputs,
    ) -> Result<()> {
        let tables = [dataset.table(Side::Left)?, dataset.table(Side::Right)?];
        let (names, is_from_folder) = file_names(&tables);
        ensure!(!is_stream(self.path), "10x is a folder, and not a stream; name one with -o");
        ensure!(
            self.is_asked || is_from_folder,
            "cannot write {}: it is a folder; name a file",
            name_of(self.path)
        );
        self.console.warn((!is_from_folder).then_some(
            "the left vertices are written as the features, and the right ones as the barcodes",
        ));
        outputs.create_folder(self.path)?;
        let [features, barcodes, matrix] = names.map(|name| outputs.claim(&self.path.join(name)));
        let (matrix, mut written) = (matrix?, Vec::new());
        options.to = Format::Tsv;
        for (output, table) in [features?, barcodes?].into_iter().zip(&tables) {
            let write = |out: &mut Stream| {
                export_table(table, false, out, &options).map(|own| self.console.report(&own))
            };
            written.push(prepare_compressed(output, write)?);
        }
        (options.to, options.renumber) =
            (Format::Mtx, Side::BOTH.iter().any(|&side| !dataset.manifest().has_table(side)));
        Ok(dataset.with_export(columns, None, true, &options, |mut graph| {
            graph.extras.tables = [false; 2];
            written.extend(export(&graph, false, &options, matrix, outputs, self.console)?);
            commit(written)
        })?)
    }
}
