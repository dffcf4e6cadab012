//! Writes a graph in the formats that other tools read.
//!
//! Each writer checks all names before its first byte: a name is escaped by the format's own
//! rule or refused, never changed.

mod adjacency;
mod binary;
mod edges;
mod file;
pub mod maps;
mod npz;
#[cfg(feature = "parquet")]
mod parquet;
mod positions;
mod spelling;
mod temporary;

use std::io::Write;
use std::path::Path;

use anyhow::{Result, bail};
use bigc_format::Side;

pub use binary::write_zuckerli;
pub use edges::write_unsorted;
pub use file::{Guard, Output, Written, commit};
pub use positions::{first_position, numbered};
pub use spelling::{Formulas, check_single_field};
pub use temporary::Temporary;

use crate::Graph;
use crate::error::counted;
use crate::input::Format;

/// Where a writer's bytes go.
pub type Stream<'a> = dyn Write + Send + 'a;

/// How to write a graph.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// What to write.
    pub format: Format,
    /// For CSV.
    pub formulas: Formulas,
    /// Whether a TSV that detection would misread may start with a line that prevents it.
    pub banner: bool,
}

impl Style {
    /// For a file that no flags say more about.
    pub fn new(format: Format) -> Self {
        Self { format, formulas: Formulas::Refuse, banner: true }
    }
}

/// The format that an output's name asks for.
pub fn format_for(path: &Path) -> Format {
    Format::from_name(path).unwrap_or(Format::Tsv)
}

/// Writes `graph`, sorted by left and then right name. Returns notes for the user.
pub fn write(graph: &Graph, style: Style, out: &mut Stream) -> Result<Vec<String>> {
    let (format, mut notes) = (style.format, Vec::new());
    let mut positions = || positions::of(graph, format, &mut notes);
    // The sides on which the format can hold a vertex that has no edge.
    let mut complete: &[Side] = &Side::BOTH;
    match format {
        Format::Mtx => edges::write_mtx(&*positions()?, out)?,
        Format::Npz => npz::write(&*positions()?, out)?,
        Format::Docs => binary::write_docs(&*positions()?, out)?,
        Format::Zuckerli => binary::write_zuckerli(&*positions()?, out)?,
        Format::Tsv | Format::Csv => {
            notes.extend(edges::write_table(graph, style, out)?);
            complete = &[];
        }
        Format::Konect => {
            if !edges::write_konect(graph, out)? {
                let note = "the names were kept, though KONECT counts from 1; --renumber does that";
                notes.push(note.into());
                complete = &[];
            }
        }
        Format::Adjacency => {
            adjacency::write(graph, out)?;
            complete = &[Side::Left];
        }
        #[cfg(feature = "parquet")]
        Format::Parquet => {
            parquet::write(graph, out)?;
            complete = &[];
        }
        #[cfg(not(feature = "parquet"))]
        Format::Parquet => bail!(crate::input::NO_PARQUET),
        Format::Baskets => bail!("baskets are only read; write --to adjacency instead"),
    }
    for side in Side::BOTH.into_iter().filter(|side| !complete.contains(side)) {
        if let count @ 1.. = isolated_vertices(graph, side) {
            let vertices = counted(count as u64, &format!("{side} vertex"));
            notes.push(format!("{vertices} with no edge not written: {format} lists only edges"));
        }
    }
    Ok(notes)
}

fn isolated_vertices(graph: &Graph, side: Side) -> usize {
    match side {
        Side::Left => graph.lists.iter().filter(|row| row.is_empty()).count(),
        Side::Right => {
            let mut isolated = vec![true; graph.lists.columns() as usize];
            graph.lists.items().iter().for_each(|&column| isolated[column as usize] = false);
            isolated.into_iter().filter(|&isolated| isolated).count()
        }
    }
}
