//! Which record of a pair is its first or its last.

use bigc_format::raw::Cell;
use bigc_format::{Error as FileError, Records};

use super::{Combine, Matrix};
use crate::graph::input_order::Direction;
use crate::{Error, Result};

/// Bytes that compare as the records do, whichever parts they are in.
pub type Precedence = Vec<u8>;

/// A column that the records of a pair are sorted by.
#[derive(Clone, Copy, Debug)]
pub struct SortKey {
    /// Its index among the stored value columns.
    pub column: usize,
    is_descending: bool,
    has_nulls_first: bool,
    /// What is added to each value.
    offset: u64,
}

impl Matrix {
    /// Makes [`Combine::First`] and [`Combine::Last`] go by a value column, in which a null never wins.
    pub fn by(self, column: usize) -> Result<Self> {
        match self.dataset.manifest().schema().is_some_and(|own| column < own.values.len()) {
            true => Ok(Self { by: Some(column), ..self }),
            false => Err(FileError::NoSuchColumn(column).into()),
        }
    }

    /// Those for a part whose runs count from `first_run`; none unless one record of each pair is picked.
    pub(super) fn sort_keys(&self, first_run: u64) -> Result<Vec<SortKey>> {
        if !matches!(self.combine, Combine::First | Combine::Last) {
            return Ok(Vec::new());
        }
        let manifest = self.dataset.manifest();
        let key =
            |column| SortKey { column, is_descending: false, has_nulls_first: false, offset: 0 };
        let has_nulls_first = self.combine == Combine::Last;
        let mut keys = Vec::from_iter(self.by.map(|by| SortKey { has_nulls_first, ..key(by) }));
        if let Some(order) = &manifest.order {
            let runs = manifest.graph_schema().values().len() + 1;
            keys.push(SortKey { offset: first_run, ..key(runs) });
            keys.extend(order.key.iter().filter_map(|own| {
                let is_descending = own.direction == Direction::Descending;
                Some(SortKey { is_descending, ..key(own.column.checked_sub(2)?) })
            }));
            keys.push(key(runs + 1));
        }
        let cause =
            "the records have no order, so say with `by` which column tells the first and the last";
        if keys.is_empty() { Err(Error::Options(cause.into())) } else { Ok(keys) }
    }
}

/// Replaces `out` by that of each of `records`, which have the `keys` from the column at `first` on.
pub fn precedences(
    keys: &[SortKey],
    records: &Records,
    first: usize,
    out: &mut Vec<Precedence>,
) -> Result<()> {
    out.resize_with(if keys.is_empty() { 0 } else { records.len() }, Vec::new);
    out.iter_mut().for_each(Vec::clear);
    for (place, key) in (first..).zip(keys) {
        let (_, cells) = records.cells(place, records.codes(place))?;
        cells.into_iter().zip(&mut *out).for_each(|(cell, bytes)| key.put(cell, bytes));
    }
    Ok(())
}

impl SortKey {
    fn put(&self, cell: Cell, bytes: &mut Precedence) {
        match (cell, cell.key()) {
            // No byte of UTF-8 is 255, so a 0 can end the text.
            (Cell::Text(text), _) => {
                bytes.extend([1].into_iter().chain(text.bytes().map(|byte| byte + 1)).chain([0]));
            }
            (_, Some(key)) => {
                let key = key.wrapping_add(self.offset.into());
                bytes.push(1);
                bytes.extend(
                    (if self.is_descending { !key } else { key } ^ i128::MIN).to_be_bytes(),
                );
            }
            _ => bytes.push(if self.has_nulls_first { 0 } else { 2 }),
        }
    }
}
