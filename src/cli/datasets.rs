//! Writing a dataset, as `compress --memory`, `append` and `compact` do, and summing it up.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cli::console::{Console, rate_of, unit};
use crate::cli::files::start_reading;
use crate::cli::flags::BudgetFlags;
use crate::cli::memory::return_large_blocks;
use crate::cli::paths::{is_stream, name_of, name_of_all};
use crate::cli::wrong_call::WrongCall;
use crate::error::counted;
use crate::{DatasetWriter, Manifest, Options, Part, ReadOptions, WriteMode};

pub struct Writing<'a> {
    pub folder: &'a Path,
    pub options: &'a Options,
    pub budget: &'a BudgetFlags,
    pub console: &'a Console,
}

impl Writing<'_> {
    pub fn write(&self, inputs: &[PathBuf], options: &ReadOptions, mode: WriteMode) -> Result<()> {
        let name = name_of_all(inputs);
        let is_piped = start_reading(inputs, self.console)?;
        let (manifest, report) = self.with_writer(|writer| match is_piped {
            true => writer.mode(mode).protecting_stdin().write_stream(
                io::stdin().lock(),
                &name,
                options,
            ),
            false => writer.mode(mode).protecting(inputs).write_paths(inputs, options),
        })?;
        self.console.summary(format_args!("read {name} as {}", report.format));
        self.console.report(&report);
        self.sum_up(&manifest);
        Ok(())
    }

    pub fn compact(&self) -> Result<()> {
        self.console.phase("reading the parts");
        self.with_writer(|writer| writer.compact()).map(|manifest| self.sum_up(&manifest))
    }

    fn with_writer<T>(&self, work: impl FnOnce(DatasetWriter) -> crate::Result<T>) -> Result<T> {
        if is_stream(self.folder) {
            return Err(WrongCall("a dataset is a folder, and not a stream; name one").into());
        }
        let progress = |phase: crate::Phase| self.console.phase(&phase.to_string());
        let writer = DatasetWriter::new(self.folder, self.options);
        return_large_blocks(self.budget.memory);
        Ok(work(self.budget.for_writer(writer.on_progress(&progress)))?)
    }

    fn sum_up(&self, manifest: &Manifest) {
        let folder = name_of(self.folder);
        let bytes = bytes_of(manifest);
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
