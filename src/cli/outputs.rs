//! The files that a command writes: what their paths stand for, and the folders that they need.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::cli::paths::{STANDARD_STREAM, is_standard, name_of};
use crate::output::{Guard, OutputFile, Stream, Temporary, Written, sync_folder};
use crate::{Error, Maps, Side};

pub struct Outputs {
    guard: Guard,
    /// The folders made for outputs, innermost first. They go again unless they get filled.
    folders: Vec<Temporary>,
}

impl Outputs {
    pub fn new(inputs: impl IntoIterator<Item = PathBuf>, force: bool) -> Self {
        let (piped, files): (Vec<_>, Vec<_>) = inputs.into_iter().partition(|own| is_standard(own));
        let guard = Guard::new(&files, force);
        Self {
            guard: if piped.is_empty() { guard } else { guard.reading_stdin() },
            folders: vec![],
        }
    }

    /// Checks that `name` may be written.
    pub fn claim(&mut self, name: &Path) -> crate::Result<OutputFile> {
        match [STANDARD_STREAM, "/dev/stdout", "/dev/fd/1"].iter().any(|own| name == Path::new(own))
        {
            true => self.guard.claim_stdout(),
            false => self.guard.claim(name),
        }
    }

    pub fn claim_maps(&mut self, folder: &Path) -> Result<MapOutputs> {
        self.create_folder(folder)?;
        let [left, right] = map_paths(folder);
        Ok(MapOutputs([self.claim(&left)?, self.claim(&right)?]))
    }

    pub fn create_folder(&mut self, folder: &Path) -> Result<()> {
        let missing = folder.ancestors().take_while(|f| !f.as_os_str().is_empty() && !f.exists());
        for path in Vec::from_iter(missing).into_iter().rev().filter(|path| !path.exists()) {
            let cannot = || format!("cannot create the folder {}", name_of(path));
            let created = Temporary::new(path.into(), |path| fs::create_dir(path));
            self.folders.insert(0, created.with_context(cannot)?.1);
            sync_folder(&path.join("..")).with_context(cannot)?;
        }
        ensure!(folder.is_dir(), "{} is not a folder; name another", name_of(folder));
        Ok(())
    }
}

pub fn map_paths(folder: &Path) -> [PathBuf; 2] {
    Side::BOTH.map(|side| folder.join(format!("{side}.txt")))
}

/// The two files of some [`Maps`], yet to be written.
pub struct MapOutputs([OutputFile; 2]);

impl MapOutputs {
    pub fn prepare(self, maps: &Maps) -> crate::Result<Vec<Written>> {
        self.prepare_with(|side, out| {
            out.write_all(maps.text(side).as_bytes()).map_err(Error::Write)
        })
    }

    pub fn prepare_with(
        self,
        fill: impl Fn(Side, &mut Stream) -> crate::Result<()>,
    ) -> crate::Result<Vec<Written>> {
        let prepare = |(file, side): (OutputFile, Side)| file.prepare(|out| fill(side, out));
        self.0.into_iter().zip(Side::BOTH).map(prepare).collect()
    }
}
