//! A folder: the parts of a table as Spark, Hive and pyarrow lay them out, or an unpacked download.

mod commits;

use std::fs;
use std::path::Path;

use super::columns::{borrowed, list};
use super::members::{self, Kind, NameFiles, file_name, is_matrix, kind_of};
use super::source::Source;
use super::{Format, Reading};
use crate::error::{Fault, excerpt};
use crate::io::compression::{extension, without_compression};

const MAX_DEPTH: usize = 16;
/// What the tables are called that lie beside an edge list, and are none.
const OTHER_TABLES: [&str; 8] = ["node", "vert", "label", "name", "meta", "feature", "map", "attr"];

pub fn read(root: &Path, reading: &mut Reading) -> Result<(), Fault> {
    let mut paths = Vec::new();
    visit(root, "", &mut paths)?;
    let mut paths = commits::committed(root, paths, reading)?;
    paths.retain(|path| !file_name(path).starts_with('_') && kind_of(path) != Kind::Boilerplate);
    let is_download = |path: &String| {
        is_matrix(path) || Format::from_name(Path::new(path)) == Some(Format::Konect)
    };
    let downloads = paths.iter().filter(|path| kind_of(path) == Kind::Graph && is_download(path));
    let has_companions = paths.iter().any(|path| kind_of(path) == Kind::Companion);
    // Several with their name files are the samples of a study, and choosing among them fails.
    if downloads.clone().count() == 1 || downloads.count() > 1 && has_companions {
        let chosen = members::choose(&paths)?;
        read_file(root, &paths[chosen[0]], reading)?;
        let mut name_files = NameFiles::default();
        paths.iter().for_each(|path| name_files.offer(path, || Source::open(&root.join(path))));
        return members::conclude(&paths, &chosen, name_files, reading);
    }
    if !are_parquet(root, &paths)? {
        check_text_parts(&paths, reading)?;
        // The largest part says most about all.
        let size = |&index: &usize| fs::metadata(root.join(&paths[index])).map_or(0, |m| m.len());
        let largest = (0..paths.len()).rev().max_by_key(size).unwrap_or(0);
        paths[..=largest].rotate_right(1);
    }
    paths.iter().try_for_each(|path| {
        reading.start_table_part(path)?;
        read_file(root, path, reading)
    })
}

fn read_file(root: &Path, path: &str, reading: &mut Reading) -> Result<(), Fault> {
    let read = Source::open(&root.join(path)).and_then(|source| reading.read(source));
    read.map_err(|fault| fault.within(&excerpt(path)))
}

/// Lists the files under `root`/`prefix` that are not hidden, with slashes between their folders.
fn visit(root: &Path, prefix: &str, paths: &mut Vec<String>) -> Result<(), Fault> {
    let names = fs::read_dir(root.join(prefix))?
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<Result<Vec<_>, Fault>>()?;
    names.sort();
    let is_alone = names.iter().filter(|name| !name.starts_with(['_', '.'])).count() == 1;
    for name in names {
        let path = format!("{prefix}{name}");
        let refuse = |cause| Err(Fault::new(format!("it holds {}, {cause}", excerpt(&path))));
        match &*name {
            "_temporary" => return refuse("so it is unfinished; write it again"),
            "_delta_log" | ".hoodie" => {
                return refuse("so some parts may be stale; export it as plain Parquet");
            }
            _ if name.starts_with('.') || name.ends_with(".bigc") => {}
            _ if root.join(&path).is_file() => paths.push(path),
            _ if name.starts_with('_') && !name.contains('=') => {}
            _ if (name.contains('=') || is_alone) && prefix.matches('/').count() < MAX_DEPTH => {
                visit(root, &format!("{path}/"), paths)?;
            }
            _ => return refuse("which is no part of a table; move that away, or give the files"),
        }
    }
    Ok(())
}

/// Fails if only some are.
fn are_parquet(root: &Path, paths: &[String]) -> Result<bool, Fault> {
    let mut other = None;
    let mut has_parquet = false;
    for path in paths {
        let source = Source::open(&root.join(path))?;
        match Format::from_magic(&source.head).or(Format::from_name(&source.name)) {
            Some(Format::Parquet) => has_parquet = true,
            _ => other = other.or(Some(path)),
        }
    }
    match other.filter(|_| has_parquet) {
        None => Ok(has_parquet),
        Some(path) => Err(Fault::new(format!(
            "it holds {}, which is no Parquet part; move that away, or give the files",
            excerpt(path)
        ))),
    }
}

/// Refuses files whose names show that they are not of one table.
fn check_text_parts(paths: &[String], reading: &mut Reading) -> Result<(), Fault> {
    let Some(first) = paths.first() else {
        return Err(Fault::new("the folder holds no parts of a table; give a file instead"));
    };
    // The extension, and which of the other tables the name suggests.
    let nature = |path: &str| {
        let name = file_name(path).to_ascii_lowercase();
        let extension = extension(&without_compression(Path::new(&name)));
        let table = OTHER_TABLES.iter().find(|word| name.contains(**word));
        (extension.replace(|letter: char| letter.is_ascii_digit(), ""), table)
    };
    if let Some(odd) = paths.iter().find(|path| nature(path) != nature(first)) {
        return Err(Fault::new(format!(
            "it holds both {} and {}, which do not look like parts of one table; give the right files",
            excerpt(first),
            excerpt(odd)
        )));
    }
    if paths.iter().any(|path| kind_of(path) != Kind::Part) {
        reading.note(format!("read {} as one table", list(&borrowed(paths))));
    }
    Ok(())
}
