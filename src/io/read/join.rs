//! Joins the value columns of several inputs, or of the parts of one table.

use bigc_format::raw::TextNames;
use bigc_format::{Field, ValueType};

use super::columns::check_value_count;
use crate::error::{Fault, excerpt};
use crate::graph::values::{column_of_fields, concatenated};
use crate::graph::{Attached, End};
use crate::{Diagnostic, Report, ValueColumn};

/// The values of one file.
#[derive(Default)]
pub struct PartValues {
    pub attached: Attached,
    /// Whether the file states the types. Those of text were only inferred.
    pub is_typed: bool,
}

/// One part's share of a column. Without cells, it is that many nulls.
pub struct Share {
    pub records: usize,
    pub column: Option<ValueColumn>,
    /// Which of the part's columns that was.
    pub place: usize,
    pub is_typed: bool,
}

/// One column, with a share for each part.
pub struct Shares {
    pub name: String,
    pub shares: Vec<Share>,
}

/// Each of `parts` comes with its number of records.
pub fn join(parts: Vec<(u64, PartValues)>, report: &mut Report) -> Result<Attached, Fault> {
    let (ends, columns) = align(parts, report)?;
    let columns = columns.into_iter().map(|shares| shares.join(report));
    Ok(Attached { ends, columns: columns.collect::<Result<_, _>>()? })
}

/// Columns go by their names, or by their order in a part that names none. Parts with no records have
/// no say, unless there are no others.
pub fn align(
    mut parts: Vec<(u64, PartValues)>,
    report: &mut Report,
) -> Result<(Option<[End; 2]>, Vec<Shares>), Fault> {
    let has_records = parts.iter().any(|&(records, _)| records > 0);
    for (index, (records, part)) in parts.iter_mut().enumerate() {
        if *records == 0 && (has_records || index > 0) {
            *part = PartValues::default();
        }
    }
    let model = parts.iter().position(|(_, part)| part.attached.ends.is_some());
    let model = model.or(parts.iter().position(|&(records, _)| records > 0)).unwrap_or(0);
    let Some((_, PartValues { attached, .. })) = parts.get(model) else {
        return Ok((None, vec![]));
    };
    let name = |column: &ValueColumn| column.field.name.clone();
    let mut names: Vec<String> = attached.columns.iter().map(name).collect();
    for (_, PartValues { attached: Attached { ends, columns }, .. }) in &mut parts {
        if ends.is_none() && columns.len() == names.len() {
            columns.iter_mut().zip(&names).for_each(|(c, name)| c.field.name.clone_from(name));
        }
        let mut unmatched = names.clone();
        for name in columns.iter().map(name) {
            match unmatched.iter().position(|known| *known == name) {
                Some(index) => drop(unmatched.remove(index)),
                None => names.push(name),
            }
        }
        check_value_count(names.len())?;
    }
    let ends = parts[model].1.attached.ends.take();
    let mut unshared: Vec<Vec<(usize, ValueColumn)>> = (parts.iter_mut())
        .map(|(_, part)| part.attached.columns.drain(..).enumerate().collect())
        .collect();
    let gather = |name: String| {
        let share =
            |((records, part), columns): (&(u64, PartValues), &mut Vec<(_, ValueColumn)>)| {
                let index = columns.iter().position(|(_, column)| column.field.name == name);
                let (place, column) = index.map(|index| columns.remove(index)).unzip();
                let (records, place) = (*records as usize, place.unwrap_or(0));
                Share { records, column, place, is_typed: part.is_typed }
            };
        let shares = parts.iter().zip(&mut unshared).map(share).collect();
        Shares::new(name, shares, report)
    };
    Ok((ends, names.into_iter().map(gather).collect()))
}

impl Shares {
    fn new(name: String, mut shares: Vec<Share>, report: &mut Report) -> Self {
        if shares.iter().any(|share| share.column.is_none() && share.records > 0) {
            let column = excerpt(&name);
            let note = format!("some parts lack the column {column}, so it is null for their rows");
            report.push(Diagnostic::note(note).in_column(&name));
        }
        // Writers give a part that has only nulls a type of its own.
        if shares.iter().flat_map(|share| &share.column).any(ValueColumn::is_filled) {
            shares.iter_mut().for_each(|share| drop(share.column.take_if(|c| !c.is_filled())));
        }
        Self { name, shares }
    }

    pub fn columns(&self) -> impl Iterator<Item = &ValueColumn> {
        self.shares.iter().filter_map(|share| share.column.as_ref())
    }

    fn typed_columns(&self) -> impl Iterator<Item = &ValueColumn> {
        self.shares.iter().filter(|share| share.is_typed).filter_map(|share| share.column.as_ref())
    }

    pub fn first(&self) -> &ValueColumn {
        self.columns().next().expect("the name is that of some part's column")
    }

    /// Whether all parts state one type.
    pub fn are_typed_alike(&self) -> bool {
        self.typed_columns().count() == self.columns().count()
            && self.columns().all(|column| column.field.kind == self.first().field.kind)
    }

    /// That of all parts, if they agree.
    pub fn hint(&self) -> String {
        let hint = &self.first().field.hint;
        if self.columns().all(|c| c.field.hint == *hint) { hint.clone() } else { String::new() }
    }

    /// What is lost if the type was told anew, as that of `field`.
    pub fn loss(&self, Field { name, kind, .. }: &Field) -> Option<Diagnostic> {
        let is_changed = |own: &&ValueType| *own != kind && !(is_integer(own) && is_integer(kind));
        let own = self.typed_columns().map(|column| &column.field.kind).find(is_changed)?;
        let loss = format!(
            "the type {own} of the column {} not stored: the parts disagree, so it is {kind}",
            excerpt(name)
        );
        Some(Diagnostic::loss(loss).in_column(name))
    }

    fn join(mut self, report: &mut Report) -> Result<ValueColumn, Fault> {
        self.shares.retain(|share| share.records > 0 || share.column.is_some());
        if let [only] = &mut self.shares[..] {
            return Ok(only.column.take().expect("the name is that of some part's column"));
        }
        let is_alike = |column: &ValueColumn| {
            column.field.kind == self.first().field.kind
                && column.dictionary.notation == self.first().dictionary.notation
        };
        let shares = self.shares.iter().map(|share| (share.records, share.column.as_ref()));
        let mut joined = match self.are_typed_alike() || self.columns().all(is_alike) {
            true => concatenated(&Vec::from_iter(shares)),
            false => self.respelled()?,
        };
        report.extend(self.loss(&joined.field));
        joined.field.hint = self.hint();
        Ok(joined)
    }

    /// Tells the type anew, as if all shares had been one text.
    fn respelled(&self) -> Result<ValueColumn, Fault> {
        let spellings = self.shares.iter().map(|s| s.column.as_ref().map(ValueColumn::spellings));
        let spellings: Vec<TextNames> = spellings.map(Option::unwrap_or_default).collect();
        let texts = self.shares.iter().zip(&spellings).flat_map(|(share, spellings)| {
            let text =
                |record| share.column.as_ref().map_or("", |c| spellings.get(c.cells[record]));
            (0..share.records).map(text)
        });
        column_of_fields(self.name.clone(), texts)
    }
}

pub fn is_integer(kind: &ValueType) -> bool {
    use ValueType::*;
    matches!(kind, Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64)
}
