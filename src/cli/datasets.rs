//! Writing a dataset, as `compress --memory`, `append` and `compact` do, and summing it up.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::cli::console::{Console, rate_of, unit};
use crate::cli::files::start_reading;
use crate::cli::flags::BudgetFlags;
use crate::cli::memory::return_large_blocks;
use crate::cli::output::Guard;
use crate::cli::paths::{files_of, name_of_all};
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
        let (name, is_piped) = (name_of_all(inputs), start_reading(inputs, self.console)?);
        let (manifest, report) = self.with_writer(inputs, |writer| match is_piped {
            true => writer.mode(mode).write_stream(io::stdin().lock(), &name, options),
            false => writer.mode(mode).write_paths(inputs, options),
        })?;
        self.console.summary(format_args!("read {name} as {}", report.format));
        self.console.report(&report);
        self.sum_up(&manifest);
        Ok(())
    }

    pub fn compact(&self) -> Result<()> {
        self.console.phase("reading the parts");
        self.with_writer(&[], |writer| writer.compact()).map(|manifest| self.sum_up(&manifest))
    }

    fn with_writer<T>(
        &self,
        inputs: &[PathBuf],
        work: impl FnOnce(DatasetWriter) -> crate::Result<T>,
    ) -> Result<T> {
        let guard = Guard::new(inputs.iter().flat_map(|input| files_of(input)), false);
        let access = guard.claim_dataset(self.folder)?;
        let create = |path: &Path| access.create(path);
        let progress = |phase: crate::Phase| self.console.phase(&phase.to_string());
        let writer = DatasetWriter::new(self.folder, self.options);
        return_large_blocks(self.budget.memory);
        Ok(work(self.budget.for_writer(writer.on_progress(&progress).creating_with(&create)))?)
    }

    fn sum_up(&self, manifest: &Manifest) {
        let (folder, bytes) = (self.folder.display(), bytes_of(manifest));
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
pub fn bytes_of(manifest: &Manifest) -> u64 {
    manifest.parts().iter().map(Part::file_bytes).sum::<u64>() + manifest.to_bytes().len() as u64
}
