//! Tells from their names which members of an archive or a folder hold the graph.

use std::path::Path;

use super::columns::list;
use super::labels::is_in;
use super::source::Source;
use super::{Format, Reading};
use crate::Diagnostic;
use crate::error::{Fault, excerpt};
use crate::io::compression::{extension, without_compression};

const BOILERPLATE: &str =
    "readme license licence copying citation changelog notice md5sums sha256sums";
/// What Cell Ranger calls the names of a matrix's rows and columns.
const NAME_FILES: [&str; 4] = ["barcodes", "features", "genes", "peaks"];

/// From the likeliest to hold the graph to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Graph,
    /// One of the files that Spark, Hive or Dask cut a table into.
    Part,
    /// Named like what accompanies a matrix.
    Companion,
    /// Named like a graph, but more like something else.
    Unlikely,
    Other,
    /// A hidden file, a marker, a licence or the like.
    Boilerplate,
}

/// `path` has slashes between its folders.
pub fn kind_of(path: &str) -> Kind {
    let path = path.to_ascii_lowercase();
    let mut steps = path.rsplit('/');
    let (file, folder) = (steps.next().unwrap_or_default(), steps.next().unwrap_or_default());
    let stem = file.split('.').next().unwrap_or_default();
    let format = Format::from_name(Path::new(file));
    let is_prose = format.is_none() || extension(&without_compression(Path::new(file))) == "txt";
    let is_numbered = |rest: &str| {
        rest.trim_start_matches(['r', 'm', '-']).starts_with(|c: char| c.is_ascii_digit())
    };
    let is_hive_part = stem.split_once('_').is_some_and(|(task, attempt)| {
        task.len() == 6 && is_numbered(attempt) && task.bytes().all(|byte| byte.is_ascii_digit())
    });
    let is_of_folder =
        !folder.is_empty() && stem.strip_prefix(folder).is_some_and(|s| s.starts_with('_'));
    let starts_like_boilerplate = BOILERPLATE.split(' ').any(|word| stem.starts_with(word));
    match format {
        _ if stem.is_empty() || is_prose && is_in(BOILERPLATE, stem) => Kind::Boilerplate,
        None if file.starts_with('_') => Kind::Boilerplate,
        _ if is_hive_part
            || ["part-", "part."].iter().any(|p| file.strip_prefix(p).is_some_and(is_numbered)) =>
        {
            Kind::Part
        }
        None => Kind::Other,
        Some(Format::Jsonl | Format::Gmt) => Kind::Unlikely,
        _ if is_prose && starts_like_boilerplate || is_in("meta ent rel readme", stem) => {
            Kind::Unlikely
        }
        Some(Format::Mtx) if stem.ends_with("matrix") => Kind::Graph,
        _ if is_of_folder || NAME_FILES.iter().any(|name| stem.ends_with(name)) => Kind::Companion,
        _ => Kind::Graph,
    }
}

pub fn is_matrix(path: &str) -> bool {
    matches!(Format::from_name(Path::new(path)), Some(Format::Mtx | Format::Npz))
}

/// The indices of the members to read: one, or the parts of one table.
pub fn choose(paths: &[String]) -> Result<Vec<usize>, Fault> {
    let kinds: Vec<Kind> = paths.iter().map(|path| kind_of(path)).collect();
    let best = kinds.iter().copied().min().unwrap_or(Kind::Boilerplate);
    let chosen: Vec<usize> = (0..paths.len()).filter(|&index| kinds[index] == best).collect();
    if best == Kind::Boilerplate || best == Kind::Other && chosen.len() > 1 {
        return Err(Fault::new(
            "no member is named like a graph; unpack it and give the right file",
        ));
    }
    let first = &paths[chosen[0]];
    let competes = |&index: &usize| match (best, kinds[index]) {
        _ if index == chosen[0] => false,
        (Kind::Part, Kind::Part) => table_of(&paths[index]) != table_of(first),
        (Kind::Graph | Kind::Part, Kind::Companion) => !is_matrix(first),
        (_, kind) => kind == best || kind == Kind::Part,
    };
    if let Some(other) = (0..paths.len()).find(competes) {
        return Err(several(first, &paths[other]));
    }
    let marks =
        ["_committed_", "_started_", "_spark_metadata", "_delta_log", "_temporary", ".hoodie"];
    let is_mark =
        |step: &&str| best == Kind::Part && marks.iter().any(|mark| step.starts_with(mark));
    match paths.iter().flat_map(|path| path.split('/')).find(is_mark) {
        Some(mark) => Err(Fault::new(format!(
            "it holds {}, so some parts may be stale; unpack it and give the folder",
            excerpt(mark)
        ))),
        None => Ok(chosen),
    }
}

/// The folder that holds a part, above any `name=value` ones.
fn table_of(path: &str) -> Vec<&str> {
    path.rsplit('/').skip(1).skip_while(|folder| folder.contains('=')).collect()
}

pub fn several(first: &str, second: &str) -> Fault {
    let (first, second) = (excerpt(first), excerpt(second));
    Fault::new(format!("it holds both {first} and {second}; take out the right file and give that"))
}

/// The name files among the members so far.
#[derive(Default)]
pub struct NameFiles(#[cfg(feature = "parquet")] Vec<super::cell_ranger::NameFile>);

impl NameFiles {
    /// Reads a member, if it is called like one.
    pub fn offer<'s>(&mut self, path: &str, open: impl FnOnce() -> Result<Source<'s>, Fault>) {
        // A matrix has two, and an archive with many more has several matrices.
        #[cfg(feature = "parquet")]
        if self.0.len() < 2 * NAME_FILES.len() {
            self.0.extend(super::cell_ranger::NameFile::read(path, open));
        }
        #[cfg(not(feature = "parquet"))]
        let _ = (path, open);
    }
}

/// Takes the name files of a matrix. Then says which of `paths` were read, and which were not.
pub fn conclude(
    paths: &[String],
    chosen: &[usize],
    name_files: NameFiles,
    reading: &mut Reading,
) -> Result<(), Fault> {
    #[cfg(feature = "parquet")]
    let tables = reading.take_name_files(&paths[chosen[0]], name_files.0);
    #[cfg(not(feature = "parquet"))]
    let (tables, _) = (Vec::new(), name_files);
    let unread = |kinds: &[Kind]| -> Vec<&str> {
        let unread = (0..paths.len()).filter(|index| {
            chosen.binary_search(index).is_err() && !tables.contains(&paths[*index])
        });
        unread.map(|index| &*paths[index]).filter(|path| kinds.contains(&kind_of(path))).collect()
    };
    if let [only] = *chosen {
        reading.note(format!("read the member {}", excerpt(&paths[only])));
    }
    if let companions @ [_, ..] = &unread(&[Kind::Companion])[..] {
        reading.say(Diagnostic::loss(format!(
            "the name files and others beside the matrix ({}) not stored: keep them, as the \
             vertices are only numbered",
            list(companions)
        )));
    }
    // KONECT's `meta.*` only describes the network.
    let is_description = |path: &&str| {
        let name = file_name(path).to_ascii_lowercase();
        name.starts_with("meta.") || BOILERPLATE.split(' ').any(|word| name.starts_with(word))
    };
    if let others @ [_, ..] = &unread(&[Kind::Unlikely, Kind::Other])[..] {
        let message = format!("the other members ({}) are not stored", list(others));
        let has_data = !others.iter().all(is_description);
        reading.say(if has_data { Diagnostic::loss(message) } else { Diagnostic::note(message) });
    }
    Ok(())
}

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
