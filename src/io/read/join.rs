//! Joins the value columns of several inputs, or of the parts of one table.

use bigc_format::raw::{Cell, Oddity, TextNames};
use bigc_format::{Field, ValueType};

use crate::error::{Fault, excerpt};
use crate::graph::Attached;
use crate::graph::values::column_of_fields;
use crate::{Report, ValueColumn};

/// The values of one file.
#[derive(Default)]
pub struct PartValues {
    pub attached: Attached,
    /// Whether the file states the types. Those of text were only inferred.
    pub is_typed: bool,
}

/// One part's share of a column. Without cells, it is that many nulls.
struct Share {
    records: usize,
    column: Option<ValueColumn>,
    is_typed: bool,
}

/// Columns go by their names, or by their order in a part that names none. Each of `parts` comes
/// with its number of records.
pub fn join(mut parts: Vec<(u64, PartValues)>, report: &mut Report) -> Result<Attached, Fault> {
    match parts.iter().any(|&(records, _)| records > 0) {
        true => parts.retain(|&(records, _)| records > 0),
        false => parts.truncate(1),
    }
    let model = parts.iter().position(|(_, part)| part.attached.ends.is_some()).unwrap_or(0);
    if parts.len() <= 1 {
        return Ok(parts.pop().unwrap_or_default().1.attached);
    }
    let name = |column: &ValueColumn| column.field.name.clone();
    let mut names: Vec<String> = parts[model].1.attached.columns.iter().map(name).collect();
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
    }
    let ends = parts[model].1.attached.ends.take();
    let join = |name: String| {
        let share = |(records, part): &mut (u64, PartValues)| {
            let columns = &mut part.attached.columns;
            let index = columns.iter().position(|column| column.field.name == name);
            let column = index.map(|index| columns.remove(index));
            Share { records: *records as usize, column, is_typed: part.is_typed }
        };
        let shares = parts.iter_mut().map(share).collect();
        join_column(name, shares, report)
    };
    Ok(Attached { ends, columns: names.into_iter().map(join).collect::<Result<_, _>>()? })
}

fn join_column(
    name: String,
    mut shares: Vec<Share>,
    report: &mut Report,
) -> Result<ValueColumn, Fault> {
    if shares.iter().any(|share| share.column.is_none()) {
        let name = excerpt(&name);
        report
            .notes
            .push(format!("some parts lack the column {name}, so it is null for their rows"));
    }
    // Writers give a part that has only nulls a type of its own.
    let is_filled = |share: &Share| {
        let dictionary = share.column.as_ref().map(|column| &column.dictionary);
        dictionary.is_some_and(|d| d.ordinary_count() > 0 || d.oddities != [Oddity::default()])
    };
    if shares.iter().any(is_filled) {
        shares.iter_mut().filter(|share| !is_filled(share)).for_each(|share| share.column = None);
    }
    let columns = || shares.iter().filter_map(|share| share.column.as_ref());
    let first = columns().next().expect("the name is that of some part's column");
    let is_alike = |column: &ValueColumn| {
        column.field.kind == first.field.kind
            && column.dictionary.notation == first.dictionary.notation
    };
    let mut joined = match columns().all(is_alike) {
        true => concatenated(first, &shares),
        false => respelled(name, &shares, report)?,
    };
    let has_one_hint = columns().all(|column| column.field.hint == first.field.hint);
    joined.field.hint = if has_one_hint { first.field.hint.clone() } else { String::new() };
    Ok(joined)
}

fn concatenated(first: &ValueColumn, shares: &[Share]) -> ValueColumn {
    let (null, mut field) = (Oddity::default(), first.field.clone());
    let (mut found, mut cells) = (Vec::new(), Vec::new());
    for Share { records, column, .. } in shares {
        let start = found.len() as u32;
        field.is_nullable |= column.as_ref().is_none_or(|column| column.field.is_nullable);
        match column {
            Some(ValueColumn { dictionary, cells: own, .. }) => {
                found.extend((0..dictionary.count() as u32).map(|cell| dictionary.cell(cell)));
                cells.extend(own.iter().map(|cell| start + cell));
            }
            None => {
                found.push(Cell::Odd(&null));
                cells.resize(cells.len() + records, start);
            }
        }
    }
    ValueColumn::new(field, first.dictionary.notation.clone(), &found, cells)
}

/// Tells the type anew, as if all shares had been one text.
fn respelled(name: String, shares: &[Share], report: &mut Report) -> Result<ValueColumn, Fault> {
    let spellings = shares.iter().map(|share| share.column.as_ref().map(ValueColumn::spellings));
    let spellings: Vec<TextNames> = spellings.map(Option::unwrap_or_default).collect();
    let texts = shares.iter().zip(&spellings).flat_map(|(share, spellings)| {
        let text = |record| share.column.as_ref().map_or("", |c| spellings.get(c.cells[record]));
        (0..share.records).map(text)
    });
    let joined = column_of_fields(name, texts)?;
    let typed =
        shares.iter().filter(|share| share.is_typed).filter_map(|share| share.column.as_ref());
    let Field { name, kind, .. } = &joined.field;
    let is_changed = |own: &&ValueType| *own != kind && !(is_integer(own) && is_integer(kind));
    if let Some(own) = typed.map(|column| &column.field.kind).find(is_changed) {
        report.losses.push(format!(
            "the type {own} of the column {} not stored: the parts disagree, so it is {kind}",
            excerpt(name)
        ));
    }
    Ok(joined)
}

fn is_integer(kind: &ValueType) -> bool {
    use ValueType::*;
    matches!(kind, Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64)
}
