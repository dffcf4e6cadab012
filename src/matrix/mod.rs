//! A file or a dataset as a sparse matrix, whose rows are the left vertices.
//!
//! A *line* is a row or a column: the entries of one vertex.

mod cast;
mod combine;
mod direct;
mod entries;
mod number;
mod pieces;
mod precedence;
mod product;
mod reduce;
mod renumber;
mod select;

use bigc_format::{Error as FileError, Field};

pub use self::combine::Combine;
pub use self::number::Number;
pub use self::select::Selection;
use crate::conversion::holds_mtx_reals;
use crate::scan::Scan;
use crate::{Dataset, Error, Result};

/// A sparse matrix that stays in its file, and is decoded as it is used. A vertex's row or column is
/// its [position](Dataset::positions).
///
/// ```
/// use bigc::{Combine, Dataset, Graph, Matrix, Options, Side};
///
/// let graph = Graph::from_edges([("ana", "milk"), ("ana", "tea"), ("bo", "tea")])?;
/// let file = Dataset::from_bytes(bigc::compress(&graph, &Options::default()).bytes, "drinks")?;
/// let matrix = Matrix::new(&file, &[], Combine::Sum)?;
/// let mut product = [0.0; 2];
/// matrix.multiply(Side::Left, &[1.0, 10.0], &mut product)?;
/// assert_eq!(product, [11.0, 10.0]);
///
/// let bo = matrix.select::<i32>(Side::Left, Some(&[1]), None)?;
/// let (mut indices, mut data) = (vec![0; bo.entry_count()], vec![0; bo.entry_count()]);
/// assert_eq!(bo.write(&mut indices, &mut data)?, [0, 1]);
/// assert_eq!((indices, data), (vec![1], vec![1]));
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Matrix {
    dataset: Dataset,
    columns: Vec<usize>,
    fields: Vec<Field>,
    combine: Combine,
    by: Option<usize>,
}

impl Matrix {
    /// The matrix of a value column, by its index in the schema. With no column every record is a 1,
    /// and two are the parts of complex numbers. A null becomes NaN, which the dataset's
    /// [monitor](Dataset::monitored) hears of, as it does of any other change.
    pub fn new(dataset: &Dataset, columns: &[usize], combine: Combine) -> Result<Self> {
        if columns.len() > 2 {
            return Err(Error::Options("a matrix has at most two value columns".into()));
        }
        let field = |&column: &usize| {
            let field = dataset.manifest().schema().and_then(|schema| schema.values.get(column));
            field.cloned().ok_or(FileError::NoSuchColumn(column))
        };
        let fields = columns.iter().map(field).collect::<Result<_, _>>()?;
        // In a set, a pair that two parts hold is still a 1.
        let combine = if dataset.manifest().keeps_repeats() { combine } else { Combine::Max };
        Ok(Self { dataset: dataset.clone(), columns: columns.to_vec(), fields, combine, by: None })
    }

    fn scan(&self, index: usize) -> Result<Scan> {
        let keys = self.sort_keys(0)?.into_iter().map(|key| key.column);
        let columns = Vec::from_iter(self.columns.iter().copied().chain(keys));
        let scan = self.dataset.scan(index, &columns)?;
        let mut typed = self.columns.iter().zip(&self.fields).filter(|own| !holds_mtx_reals(own.1));
        typed
            .try_for_each(|(&column, _)| self.dataset.note_changes(index, &scan.reader, column))?;
        Ok(scan)
    }
}
