//! The two files that hold [`Maps`].

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::packed::Stream;
use super::{Guard, Output, Written};
use crate::{Maps, Side};

pub fn map_paths(folder: &Path) -> [PathBuf; 2] {
    Side::BOTH.map(|side| folder.join(format!("{side}.txt")))
}

/// Map files that are yet to be written.
pub struct MapOutputs([Output; 2]);

impl MapOutputs {
    pub fn claim(folder: &Path, guard: &mut Guard) -> Result<Self> {
        guard.create_folder(folder)?;
        let [left, right] = map_paths(folder);
        Ok(Self([guard.claim(&left)?, guard.claim(&right)?]))
    }

    pub fn write(self, maps: &Maps) -> Result<Vec<Written>> {
        self.write_with(|side, out| Ok(out.write_all(maps.text(side).as_bytes())?))
    }

    pub fn write_with(
        self,
        fill: impl Fn(Side, &mut Stream) -> Result<()>,
    ) -> Result<Vec<Written>> {
        let write = |(file, side): (Output, Side)| file.write(|out| fill(side, out));
        self.0.into_iter().zip(Side::BOTH).map(write).collect()
    }
}
