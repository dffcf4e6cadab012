//! The part files of a table, as Spark, Hive and pyarrow lay them out.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Fault, excerpt};
use crate::io::read::Format;
use crate::io::read::source::Source;

const MAX_DEPTH: u32 = 16;

#[derive(Default)]
pub struct Folder {
    pub parts: Vec<PathBuf>,
    /// The columns that exist only as `name=value` folders.
    pub partitions: Vec<String>,
}

pub fn list(path: &Path) -> Result<Folder, Fault> {
    let mut folder = Folder::default();
    folder.visit(path, 0)?;
    if folder.parts.is_empty() {
        return Err(Fault::new("the folder holds no Parquet parts; give a file instead"));
    }
    Ok(folder)
}

impl Folder {
    fn visit(&mut self, path: &Path, depth: u32) -> Result<(), Fault> {
        let entries = fs::read_dir(path)?.map(|entry| entry.map(|entry| entry.path()));
        let mut entries = entries.collect::<Result<Vec<_>, _>>()?;
        entries.sort();
        for entry in entries {
            let name = entry.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let refuse = |cause| Err(Fault::new(format!("it holds {}, {cause}", excerpt(&name))));
            match name.split_once('=') {
                _ if name == "_temporary" => return refuse("so it is unfinished; write it again"),
                _ if name == "_delta_log" || name == ".hoodie" => {
                    return refuse("so some parts may be stale; export it as plain Parquet");
                }
                Some((column, _)) if entry.is_dir() && depth < MAX_DEPTH => {
                    if !self.partitions.iter().any(|known| known == column) {
                        self.partitions.push(column.into());
                    }
                    self.visit(&entry, depth + 1)?;
                }
                _ if name.starts_with(['_', '.']) || name.ends_with(".bigc") => {}
                _ if entry.is_file() && is_parquet(&entry)? => self.parts.push(entry),
                _ => return refuse("which is no Parquet part; move that away, or give one file"),
            }
        }
        Ok(())
    }
}

fn is_parquet(file: &Path) -> Result<bool, Fault> {
    let format = Format::from_magic(&Source::open(file)?.head).or(Format::from_name(file));
    Ok(format == Some(Format::Parquet))
}
