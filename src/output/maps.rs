//! The two files that give the names of renumbered vertices: line k names vertex k.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bigc_format::raw::{Lists, NameTable, inverse};
use bigc_format::{Reader, Side};

use super::file::{Guard, Output, Written};
use super::spelling::push_name;
use crate::error::excerpt;
use crate::graph::rank_names;
use crate::{Error, Graph};

pub fn paths(folder: &Path) -> [PathBuf; 2] {
    Side::BOTH.map(|side| folder.join(format!("{side}.txt")))
}

/// Map files that are yet to be written.
pub struct MapOutputs([Output; 2]);

impl MapOutputs {
    pub fn claim(folder: &Path, guard: &mut Guard) -> Result<Self> {
        guard.create_folder(folder)?;
        let [left, right] = paths(folder);
        Ok(Self([guard.claim(&left)?, guard.claim(&right)?]))
    }

    pub fn write(self, maps: &Maps) -> Result<Vec<Written>> {
        let files = self.0.into_iter().zip(&maps.0);
        files.map(|(file, text)| file.write(|out| Ok(out.write_all(text.as_bytes())?))).collect()
    }
}

/// The text of the two files.
pub struct Maps([String; 2]);

impl Maps {
    /// Refuses names that a line cannot hold.
    pub fn check(names: &[NameTable; 2]) -> Result<()> {
        for names in names {
            if let NameTable::Text(names) = names
                && let Some(name) = names.iter().find(|name| name.contains(['\n', '\r']))
            {
                bail!(
                    "a map has a name a line, so it cannot hold {}; keep the names instead of \
                     renumbering, or take the line break out",
                    excerpt(name)
                );
            }
        }
        Ok(())
    }

    /// `order[side][k]` is the vertex that became k.
    pub fn new(names: &[NameTable; 2], order: &[Vec<u32>; 2]) -> Self {
        let spell = |side: Side| {
            let mut text = Vec::new();
            for &vertex in &order[side] {
                push_name(names[side].get(vertex), &mut text);
                text.push(b'\n');
            }
            String::from_utf8(text).expect("names are UTF-8")
        };
        Self(rayon::join(|| spell(Side::Left), || spell(Side::Right)).into())
    }

    /// Reads the maps that were written with `reader`'s file, and no others.
    pub fn read(folder: &Path, reader: &Reader) -> Result<Self> {
        let digest = reader.maps_digest()?.context("it keeps its own names, so leave out --map")?;
        let read = |path: PathBuf| {
            let text = fs::read_to_string(&path).with_context(|| path.display().to_string())?;
            // Version control on Windows may have changed the line ends.
            anyhow::Ok(if text.contains('\r') { text.replace("\r\n", "\n") } else { text })
        };
        let [left, right] = paths(folder);
        let maps = Self([read(left)?, read(right)?]);
        let is_whole = |side: Side| maps.lines(side).count() == reader.vertex_count(side) as usize;
        ensure!(
            maps.digest() == digest && Side::BOTH.into_iter().all(is_whole),
            "the maps in {} belong to another file, or were edited; give the folder that \
             --relabel wrote for this one",
            folder.display()
        );
        Ok(maps)
    }

    /// The CRC-32 of the left file, then that of the right.
    pub fn digest(&self) -> u64 {
        let [left, right] = self.0.each_ref().map(|text| crc32fast::hash(text.as_bytes()));
        u64::from(left) << 32 | u64::from(right)
    }

    pub fn lines(&self, side: Side) -> impl Iterator<Item = &str> {
        self.0[side].split_terminator('\n')
    }

    /// The names by vertex number. Unlike other tables, these are not sorted.
    pub fn into_labels(self) -> [NameTable; 2] {
        Side::BOTH.map(|side| NameTable::Text(self.lines(side).collect()))
    }

    /// The graph that was renumbered into `lists`.
    pub fn restore(&self, lists: &Lists) -> Result<Graph> {
        let rank = |side| rank_names(self.lines(side)).map_err(Error::from);
        let ((lefts, left_ranks), (rights, right_ranks)) = (rank(Side::Left)?, rank(Side::Right)?);
        let distinct = lefts.count() == lists.rows() && rights.count() == lists.columns();
        ensure!(distinct, "the maps give two vertices one name; compress the input again");
        let lists = lists.rearranged(Some(&inverse(&left_ranks)), Some(&right_ranks));
        Ok(Graph { names: [lefts, rights], lists })
    }
}
