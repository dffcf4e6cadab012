//! Records as the entries of a matrix: one number for each pair.

use std::cmp::Ordering;
use std::ops::Range;

use bigc::{Error, Field, Records, Result, Side, ValueType, Values};
use rayon::prelude::*;

use super::Matrix;
use super::number::Number;

/// What the records of one pair become.
#[derive(Clone, Copy)]
pub enum Combine {
    Sum,
    Mean,
    Min,
    Max,
}

impl Combine {
    pub const BY_NAME: [(&str, Self); 4] =
        [("sum", Self::Sum), ("mean", Self::Mean), ("min", Self::Min), ("max", Self::Max)];

    fn apply<T: Number>(self, values: &[T]) -> T {
        // As in NumPy, what is not a number wins.
        let extreme = |wanted: Ordering| {
            move |best: T, other: T| match other.compare(best) {
                Some(order) => [best, other][usize::from(order == wanted)],
                None => best.plus(other),
            }
        };
        let (first, rest) = (values[0], values[1..].iter().copied());
        match self {
            Self::Sum => rest.fold(first, T::plus),
            Self::Mean => rest.fold(first, T::plus).over(values.len()),
            Self::Min => rest.fold(first, extreme(Ordering::Less)),
            Self::Max => rest.fold(first, extreme(Ordering::Greater)),
        }
    }
}

/// A reusable buffer for some lines of a matrix: rows, or columns if they are of the right side.
pub struct Entries<'m, T> {
    matrix: &'m Matrix,
    records: Records<'m>,
    lines: Vec<(u32, Range<usize>)>,
    /// Used only if the file has repeated pairs.
    distinct: Vec<u32>,
    data: Vec<T>,
    imaginary: Vec<T>,
}

impl Matrix {
    /// Shares the batches of the file out in `tasks` runs, each of which reuses one buffer.
    pub(super) fn batch_runs(&self, tasks: usize) -> impl ParallelIterator<Item = Range<usize>> {
        let count = self.reader.records().batch_count();
        let tasks = tasks.min(count);
        (0..tasks).into_par_iter().map(move |task| task * count / tasks..(task + 1) * count / tasks)
    }

    fn has_repeats(&self) -> bool {
        self.reader.record_count() > self.reader.edge_count()
    }

    fn field(&self, place: usize) -> &Field {
        &self.reader.schema().expect("a file with a column has a schema").values
            [self.columns[place]]
    }
}

impl<'m, T: Number> Entries<'m, T> {
    pub fn new(matrix: &'m Matrix) -> Result<Self> {
        let records = matrix.reader.records_with(&matrix.columns)?;
        let (lines, distinct, data, imaginary) = Default::default();
        Ok(Self { matrix, records, lines, distinct, data, imaginary })
    }

    /// Reads lines of the stored side, whose indices need not ascend.
    pub fn read_batch(&mut self, index: usize) -> Result<()> {
        self.records.read_batch(index)?;
        self.convert()
    }

    /// Reads lines whose indices ascend.
    pub fn read_many(&mut self, side: Side, vertices: &[u32]) -> Result<()> {
        self.records.read_many(side, vertices)?;
        self.convert()
    }

    /// Each line's vertex, indices and data.
    pub fn lines(&self) -> impl Iterator<Item = (u32, &[u32], &[T])> {
        let indices = match self.matrix.has_repeats() {
            true => &self.distinct,
            false => self.records.neighbors(),
        };
        (self.lines.iter())
            .map(|(vertex, own)| (*vertex, &indices[own.clone()], &self.data[own.clone()]))
    }

    fn convert(&mut self) -> Result<()> {
        let Self { matrix, records, lines, data, imaginary, .. } = self;
        lines.clear();
        lines.extend(records.rows());
        data.clear();
        match matrix.columns.len() {
            0 => data.resize(records.len(), T::from_integer(1)),
            _ => cast(records, 0, matrix.field(0), data)?,
        }
        if matrix.columns.len() == 2 {
            cast(records, 1, matrix.field(1), imaginary)?;
            data.iter_mut().zip(imaginary).for_each(|(own, part)| *own = own.with_imaginary(*part));
        }
        if matrix.has_repeats() {
            self.combine_repeats();
        }
        Ok(())
    }

    fn combine_repeats(&mut self) {
        let Self { matrix, records, lines, distinct, data, .. } = self;
        distinct.clear();
        for (_, own) in lines {
            let (start, mut record) = (distinct.len(), own.start);
            for pair in records.neighbors()[own.clone()].chunk_by(|a, b| a == b) {
                data[distinct.len()] = matrix.combine.apply(&data[record..record + pair.len()]);
                distinct.push(pair[0]);
                record += pair.len();
            }
            *own = start..distinct.len();
        }
    }
}

/// Replaces `out` by the values of the column at `place`. A null is not a number.
fn cast<T: Number>(records: &Records, place: usize, field: &Field, out: &mut Vec<T>) -> Result<()> {
    let refusal = |cause| Err(Error::Export(format!("the column {:?} {cause}", field.name)));
    out.clear();
    match (records.values(place), &field.kind) {
        (Values::Bool(values), _) => out.extend(values.iter().map(|&v| T::from_integer(v.into()))),
        (Values::Int(values), _) => out.extend(values.iter().map(|&v| T::from_integer(v.into()))),
        (Values::UInt(values), _) => out.extend(values.iter().map(|&v| T::from_integer(v.into()))),
        (Values::Float32(values), _) => out.extend(values.iter().map(|&v| T::from_real(v.into()))),
        (Values::Float64(values), _) => out.extend(values.iter().map(|&v| T::from_real(v))),
        (Values::Decimal(values), &ValueType::Decimal { scale, .. }) => {
            let one = 10f64.powi(scale.into());
            out.extend(values.iter().map(|&value| T::from_real(value as f64 / one)));
        }
        _ => return refusal("holds no numbers"),
    }
    let nulls = records.nulls(place).unwrap_or_default();
    for (value, _) in out.iter_mut().zip(nulls).filter(|&(_, &is_null)| is_null) {
        if T::IS_INTEGER {
            return refusal("has nulls, which a matrix of integers cannot hold");
        }
        *value = T::from_real(f64::NAN);
    }
    Ok(())
}
