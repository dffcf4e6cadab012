//! A file that Zuckerli wrote.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::mode::Mode;
use crate::cli::compare::Row;
use crate::error::shown;
use crate::{Graph, Name, Side};

/// The vertex count in 48 little-endian bits, then a bit for the mode.
const HEADER_BYTES: usize = 7;
const COUNT_BITS: u32 = 48;

pub struct ZuckerliFile {
    path: PathBuf,
    pub(super) bytes: u64,
    pub(super) vertices: u64,
    pub(super) mode: Mode,
}

impl ZuckerliFile {
    pub fn open(path: &Path) -> Result<Self> {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        ensure!(metadata.is_file(), "it is not a regular file");
        ensure!(metadata.len() >= HEADER_BYTES as u64, "it is too short for a Zuckerli file");
        let mut header = [0; 8];
        file.read_exact(&mut header[..HEADER_BYTES]).context("cannot read its header")?;
        let header = u64::from_le_bytes(header);
        Ok(Self {
            path: path.into(),
            bytes: metadata.len(),
            vertices: header & ((1 << COUNT_BITS) - 1),
            mode: [Mode::Sequential, Mode::RandomAccess][(header >> COUNT_BITS & 1) as usize],
        })
    }

    /// Fails unless the file has as many vertices as some usual numbering of `graph` gives.
    pub(in crate::cli::compare) fn row(
        &self,
        graph: &Graph,
        notes: &mut Vec<String>,
    ) -> Result<Row> {
        let (name, found) = (shown(&self.path), self.vertices);
        let [left, right] = Side::BOTH.map(|side| u64::from(graph.vertex_count(side)));
        let (overlaid, apart) = (left.max(right), left + right);
        ensure!(
            found == overlaid || found == apart || Some(found) == count_by_ids(graph),
            "{name}: its header says {found} vertices, but this graph has {overlaid} on its larger \
             side and {apart} in all; name the file that Zuckerli wrote for this graph"
        );
        notes.push(format!(
            "{name} is listed under Relabel, because a Zuckerli file does not say whether its \
             vertices were renumbered. Only its vertex count was checked."
        ));
        Ok(Row { order: Some("given file"), ..self.mode.row(self.bytes) })
    }
}

/// The vertices of a file in which the ids themselves are the vertex numbers.
fn count_by_ids(graph: &Graph) -> Option<u64> {
    let [left, right] =
        Side::BOTH.map(|side| match graph.name(side, graph.vertex_count(side) - 1) {
            Some(Name::Unsigned(last)) => last.checked_add(1),
            _ => None,
        });
    Some(left?.max(right?))
}
