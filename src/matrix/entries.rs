//! Records as the entries of a matrix: one number for each pair.

use std::ops::Range;

use bigc_format::Records;
use bigc_format::raw::NumberColumn;

use super::precedence::{Precedence, SortKey, precedences};
use super::{Matrix, Number};
use crate::Result;
use crate::conversion::holds_mtx_reals;
use crate::scan::{RecordOrder, Scan, Task};

/// A reusable buffer for some lines of a matrix: rows, or columns if they are of the right side.
struct Entries<'m, T> {
    matrix: &'m Matrix,
    /// Whether there are repeated pairs to combine. Only then is `distinct` used.
    combines: bool,
    /// The values, if they need not pass through the records. Then `data` is not used.
    numbers: Option<NumberColumn<'m, T>>,
    lines: Vec<(u32, Range<usize>)>,
    distinct: Vec<u32>,
    data: Vec<T>,
    imaginary: Vec<T>,
    sort_keys: Vec<SortKey>,
    precedences: Vec<Precedence>,
}

/// Some lines, as one read gave them.
#[derive(Clone, Copy)]
pub struct Lines<'a, T> {
    pub spans: &'a [(u32, Range<usize>)],
    pub indices: &'a [u32],
    pub data: &'a [T],
    /// That of each entry, if the first or the last of each pair is yet to be picked.
    pub precedences: &'a [Precedence],
}

impl<'a, T> Lines<'a, T> {
    /// Each line's vertex, indices and data.
    pub fn iter(&self) -> impl Iterator<Item = (u32, &'a [u32], &'a [T])> + Clone + use<'a, T> {
        let Self { spans, indices, data, .. } = *self;
        spans.iter().map(|(vertex, own)| (*vertex, &indices[own.clone()], &data[own.clone()]))
    }
}

impl Matrix {
    /// Does `tasks` as [`Scan::read`] does, and hands their rows over as lines. Unless it
    /// `combines` the records of a pair, that may have several entries.
    pub(super) fn read_lines<T: Number>(
        &self,
        scan: &Scan,
        tasks: &[Task],
        order: RecordOrder,
        combines: bool,
        mut visit: impl FnMut(Lines<T>),
    ) -> Result<()> {
        let numbers = match (&scan.columns[..], &self.fields[..], &scan.filter) {
            (&[column], [field], None) if !holds_mtx_reals(field) => {
                NumberColumn::new(&scan.reader, scan.side_of(tasks), column)?
            }
            _ => None,
        };
        let columns = if numbers.is_some() { Vec::new() } else { scan.columns.clone() };
        let has_repeats = scan.reader.record_count() > scan.reader.edge_count();
        let mut sort_keys = self.sort_keys(scan.first_run)?;
        sort_keys.retain(|_| has_repeats || !combines);
        let (lines, distinct, data, imaginary, precedences) = Default::default();
        let mut entries = Entries {
            matrix: self,
            combines: combines && has_repeats,
            numbers,
            lines,
            distinct,
            data,
            imaginary,
            sort_keys,
            precedences,
        };
        Scan { columns, ..scan.clone() }
            .read(tasks, order, |records| entries.read(records).map(&mut visit))
    }
}

impl<T: Number> Entries<'_, T> {
    /// The rows of `records` as lines.
    fn read<'a>(&'a mut self, records: &'a Records) -> Result<Lines<'a, T>> {
        self.lines.clear();
        self.lines.extend(records.rows());
        if self.numbers.is_none() {
            self.convert(records)?;
        }
        let indices = if self.combines { &self.distinct } else { records.neighbors() };
        let data = match &mut self.numbers {
            Some(numbers) => numbers.read(records, T::from_integer, T::from_real)?,
            None => &self.data,
        };
        let precedences = if self.combines { &[] } else { &self.precedences[..] };
        Ok(Lines { spans: &self.lines, indices, data: &data[..indices.len()], precedences })
    }

    fn convert(&mut self, records: &Records) -> Result<()> {
        let Self { matrix, data, imaginary, .. } = self;
        data.clear();
        match matrix.columns.len() {
            0 => data.resize(records.len(), T::from_integer(1)),
            _ => matrix.cast(records, 0, data)?,
        }
        if matrix.columns.len() == 2 {
            matrix.cast(records, 1, imaginary)?;
            data.iter_mut().zip(imaginary).for_each(|(own, part)| *own = own.with_imaginary(*part));
        }
        precedences(&self.sort_keys, records, matrix.columns.len(), &mut self.precedences)?;
        if self.combines {
            self.combine_repeats(records);
        }
        Ok(())
    }

    fn combine_repeats(&mut self, records: &Records) {
        let Self { matrix, lines, distinct, data, precedences, .. } = self;
        distinct.clear();
        for (_, own) in lines {
            let (start, mut record) = (distinct.len(), own.start);
            for pair in records.neighbors()[own.clone()].chunk_by(|a, b| a == b) {
                let values = &data[record..record + pair.len()];
                data[distinct.len()] =
                    matrix.combine.apply(values, |own| &precedences[record + own]);
                distinct.push(pair[0]);
                record += pair.len();
            }
            *own = start..distinct.len();
        }
    }
}
