//! Writing a dataset, as `compress --memory`, `append`, `compact` and `remove` do, and summing it up.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cli::console::{Console, rate_of, unit};
use crate::cli::files::start_reading;
use crate::cli::flags::{BudgetFlags, ExtraFlags, InputFlags};
use crate::cli::memory::return_large_blocks;
use crate::cli::paths::{is_stream, name_of, name_of_all};
use crate::cli::wrong_call::WrongCall;
use crate::error::counted;
use crate::{Dataset, DatasetWriter, Manifest, Options, Part, Report};

pub struct Writing<'a> {
    pub folder: &'a Path,
    pub options: &'a Options,
    pub budget: &'a BudgetFlags,
    pub console: &'a Console,
}

impl<'a> Writing<'a> {
    /// `set_up` gives the writer its mode.
    pub fn write(
        &self,
        inputs: &[PathBuf],
        (flags, extras): (&InputFlags, &ExtraFlags),
        set_up: impl FnOnce(DatasetWriter<'a>) -> DatasetWriter<'a>,
    ) -> Result<()> {
        let name = name_of_all(inputs);
        let is_piped = start_reading(inputs, self.console)?;
        let options = extras.add_to(flags.options())?;
        let files = extras.with_files(if is_piped { &[] } else { inputs });
        let (manifest, report) = self.run(set_up(self.writer()?), |writer| match is_piped {
            true => writer.protecting(&files).protecting_stdin().write_stream(
                io::stdin().lock(),
                &name,
                &options,
            ),
            false => writer.protecting(&files).write_paths(inputs, &options),
        })?;
        // An input whose batch is there already is not read.
        if report.format.is_empty() {
            self.console.report(&report);
            return Ok(());
        }
        self.console.summary(format_args!("read {name} as {}", report.format));
        self.sum_up(&manifest, &report);
        Ok(())
    }

    /// Has `work` write some of the parts again.
    pub fn rewrite(
        &self,
        work: impl FnOnce(DatasetWriter) -> crate::Result<(Manifest, Report)>,
    ) -> Result<()> {
        self.console.phase("reading the parts");
        self.run(self.writer()?, work).map(|(manifest, report)| self.sum_up(&manifest, &report))
    }

    fn writer(&self) -> Result<DatasetWriter<'a>> {
        if is_stream(self.folder) {
            return Err(WrongCall("a dataset is a folder, and not a stream; name one").into());
        }
        Ok(self.budget.for_writer(DatasetWriter::new(self.folder, self.options)))
    }

    fn run<T>(
        &self,
        writer: DatasetWriter,
        work: impl FnOnce(DatasetWriter) -> crate::Result<T>,
    ) -> Result<T> {
        let progress = |phase: crate::Phase| self.console.phase(&phase.to_string());
        return_large_blocks(self.budget.memory);
        Ok(work(writer.on_progress(&progress))?)
    }

    fn sum_up(&self, manifest: &Manifest, report: &Report) {
        self.console.report(report);
        let folder = name_of(self.folder);
        let bytes = if self.folder.is_file() && !Dataset::is_at(self.folder) {
            manifest.parts()[0].file_bytes()
        } else {
            bytes_of(manifest)
        };
        let rate = rate_of(bytes, records_of(manifest), manifest.keeps_repeats());
        let contents = describe_parts(manifest);
        self.console.summary(format_args!("wrote {folder}: {contents}, {bytes} bytes{rate}"));
    }
}

pub fn describe_parts(manifest: &Manifest) -> String {
    let records = counted(records_of(manifest), unit(manifest.keeps_repeats()));
    format!("{records} in {}", counted(manifest.parts().len() as u64, "part"))
}

/// A pair that several parts hold counts for each.
fn records_of(manifest: &Manifest) -> u64 {
    manifest.parts().iter().map(Part::record_count).sum()
}

/// The size of the parts and the manifest.
fn bytes_of(manifest: &Manifest) -> u64 {
    manifest.parts().iter().map(Part::file_bytes).sum::<u64>() + manifest.to_bytes().len() as u64
}
