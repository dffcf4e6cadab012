//! The name files that 10x Genomics' Cell Ranger writes beside a matrix.

use std::path::Path;

use bigc_format::Side;

use super::{InputFacts, TableSource, VertexTable};
use crate::error::{Fault, excerpt};
use crate::io::compression::without_compression;
use crate::io::read::members::file_name;
use crate::io::read::source::Source;
use crate::io::read::{Format, Reading};
use crate::{Diagnostic, Error, Report};

/// The key of a table's metadata that has the name of the file it came from.
const FILE_KEY: &str = "cell_ranger_file";
/// A file's usual name, its side and its columns.
type Usual = (&'static str, Side, &'static [&'static str]);
const NAME_FILES: [Usual; 3] = [
    ("features.tsv", Side::Left, &["gene_ids", "gene_symbols", "feature_types"]),
    ("genes.tsv", Side::Left, &["gene_ids", "gene_symbols"]),
    ("barcodes.tsv", Side::Right, &["barcode"]),
];

/// One of those files, which has been read.
pub struct NameFile {
    path: String,
    table: Result<VertexTable, Fault>,
}

impl NameFile {
    /// `None` if `path` is not called like one.
    pub fn read<'s>(path: &str, open: impl FnOnce() -> Result<Source<'s>, Fault>) -> Option<Self> {
        let (_, (_, _, labels)) = split(path)?;
        let read = || {
            Ok(VertexTable::from_source(open()?)?.labelled(labels, (FILE_KEY, file_name(path)))?)
        };
        Some(Self { path: path.into(), table: read() })
    }
}

/// What stands before the usual name of a name file, and which one that is.
fn split(path: &str) -> Option<(&str, Usual)> {
    let plain = without_compression(Path::new(path));
    let plain = plain.to_str()?;
    let found = NAME_FILES.into_iter().find(|own| plain.ends_with(own.0))?;
    Some((&path[..plain.len() - found.0.len()], found))
}

impl Reading<'_> {
    /// Makes tables of the `files` that belong to the member `matrix`, for the sides that have none, or
    /// says why one does not fit. Returns their paths.
    pub fn take_name_files(&mut self, matrix: &str, files: Vec<NameFile>) -> Vec<String> {
        let is_lone_matrix =
            !self.has_more_inputs && Format::from_name(Path::new(matrix)) == Some(Format::Mtx);
        let shape = self.matrix_shape().filter(|_| is_lone_matrix);
        let input = InputFacts { labels: Default::default(), shape, has_vertex: &|_, _| Ok(false) };
        let mut taken = Vec::new();
        for NameFile { path, table } in files.into_iter().filter(|_| shape.is_some()) {
            let (start, (_, side, _)) = split(&path).expect("it was read for its name");
            let is_beside =
                matrix.strip_prefix(start).is_some_and(|rest| rest.starts_with("matrix."));
            if !is_beside || self.tables[side].is_some() {
                continue;
            }
            let settle = |table: VertexTable| {
                table.settle(side, &input, || Ok(None), &mut Report::default())
            };
            let name = excerpt(&path);
            match table.map_err(Error::from).and_then(settle) {
                Ok(table) => {
                    self.tables[side] = Some(TableSource::Named(table));
                    self.note(format!("read {name} as the {side} table"));
                }
                Err(cause) => self.say(Diagnostic::loss(format!("{name} not stored: {cause}"))),
            }
            taken.push(path);
        }
        taken
    }
}

/// The names of the files for these two tables and their matrix, and whether the tables came from such.
#[cfg(feature = "cli")]
pub fn file_names(tables: &[Vec<arrow_array::RecordBatch>; 2]) -> ([String; 3], bool) {
    // Only known names are taken from a file.
    let given = |side: Side| {
        let name = tables[side][0].schema_ref().metadata().get(FILE_KEY)?;
        let (_, (plain, own, _)) = split(name)?;
        (own == side).then_some((plain, name.ends_with(".gz")))
    };
    let (features, is_packed) = given(Side::Left).unwrap_or((NAME_FILES[0].0, true));
    let names = [features, NAME_FILES[2].0, "matrix.mtx"];
    (
        names.map(|name| format!("{name}{}", if is_packed { ".gz" } else { "" })),
        given(Side::Left).is_some(),
    )
}
