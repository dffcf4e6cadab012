//! The columns that a user picks, by name or by number.

use crate::error::{Fault, excerpt};
use crate::graph::values::check_value_count;

/// The labels that a message shows.
pub const MOST_LISTED: usize = 12;

/// What bigc calls the two sides if the input does not name them.
pub const DEFAULT_LABELS: [&str; 2] = ["left", "right"];

/// The two columns that hold the edges, as the user wrote them.
#[derive(Clone, Debug)]
pub struct Columns([String; 2]);

impl Columns {
    pub fn new([left, right]: &[String; 2]) -> Result<Self, &'static str> {
        match !left.is_empty() && !right.is_empty() && left != right {
            true => Ok(Self([left.clone(), right.clone()])),
            false => Err("give two different columns, such as user,item or 1,3"),
        }
    }

    pub fn are_named(&self) -> bool {
        self.0.iter().any(|column| is_name(column))
    }

    /// Their indices in a table of `width` columns, whose `labels` may be missing.
    pub fn locate(&self, labels: &[&str], width: usize) -> Result<[usize; 2], Fault> {
        let locate = |column| locate("`columns`", column, labels, width);
        match [locate(&self.0[0])?, locate(&self.0[1])?] {
            [left, right] if left == right => {
                Err(Fault::new("`columns` gives one column twice; give two different ones"))
            }
            both => Ok(both),
        }
    }
}

/// The value columns to keep.
#[derive(Clone, Debug)]
pub enum Wanted {
    All,
    /// As the user wrote them.
    These(Vec<String>),
}

impl Wanted {
    pub fn new(columns: &[String]) -> Self {
        if columns.is_empty() { Self::All } else { Self::These(columns.to_vec()) }
    }

    pub fn is_all(&self) -> bool {
        matches!(self, Self::All)
    }

    /// Whether some are given by name, and `labels` has all those names.
    pub fn are_named_in(&self, labels: &[&str]) -> bool {
        let Self::These(columns) = self else { return false };
        let mut names = columns.iter().filter(|column| is_name(column)).peekable();
        names.peek().is_some() && names.all(|name| labels.contains(&name.as_str()))
    }

    /// Their indices among `labels`, of which `ends` hold the edges.
    pub fn locate(&self, labels: &[&str], ends: [usize; 2]) -> Result<Vec<usize>, Fault> {
        let Self::These(columns) = self else {
            let all = Vec::from_iter((0..labels.len()).filter(|index| !ends.contains(index)));
            return check_value_count(all.len()).map(|()| all);
        };
        check_value_count(columns.len())?;
        let mut indices = Vec::new();
        for column in columns {
            let index = locate("`values`", column, labels, labels.len())?;
            let cause = match (ends.contains(&index), indices.contains(&index)) {
                (true, _) => "holds an end of the edges",
                (_, true) => "is given twice",
                _ => {
                    indices.push(index);
                    continue;
                }
            };
            let column = excerpt(column);
            return Err(Fault::new(format!(
                "the column {column} {cause}; take it out of `values`"
            )));
        }
        Ok(indices)
    }
}

pub fn is_name(column: &str) -> bool {
    column.parse::<usize>().is_err()
}

pub fn locate(option: &str, column: &str, labels: &[&str], width: usize) -> Result<usize, Fault> {
    let matching = |same: fn(&str, &str) -> bool| -> Vec<usize> {
        (0..labels.len()).filter(|&index| same(labels[index], column)).collect()
    };
    let (exact, loose) = (matching(str::eq), matching(str::eq_ignore_ascii_case));
    match (column.parse::<usize>(), &exact[..], &loose[..]) {
        (Ok(number @ 1..), ..) if number <= width => Ok(number - 1),
        (_, &[index], _) | (_, _, &[index]) => Ok(index),
        (_, _, several) => Err(Fault::new(format!(
            "there is {} column {}; {option} takes numbers from 1 to {width}{}",
            if several.is_empty() { "no" } else { "more than one" },
            excerpt(column),
            if labels.is_empty() { "".into() } else { format!(", or {}", list(labels)) },
        ))),
    }
}

/// Names for the `width` columns of a table that has none: `left`, `right`, `value`, `value2`.
pub fn default_labels(width: usize, ends: [usize; 2]) -> Vec<String> {
    let mut values = 0;
    let label = |column| match ends.iter().position(|&end| end == column) {
        Some(side) => DEFAULT_LABELS[side].into(),
        None => {
            values += 1;
            if values == 1 { "value".into() } else { format!("value{values}") }
        }
    };
    (0..width).map(label).collect()
}

pub fn borrowed(labels: &[String]) -> Vec<&str> {
    labels.iter().map(String::as_str).collect()
}

/// The first few of some column labels, for a message.
pub fn list(labels: &[&str]) -> String {
    let shown: Vec<_> = labels.iter().take(MOST_LISTED).map(|label| excerpt(label)).collect();
    shown.join(", ") + if labels.len() > shown.len() { ", …" } else { "" }
}

/// The indices in `schema` of the value columns that a user `named`, or of all if they named none.
/// Numbers count the two ends too, as the columns of an export.
#[cfg(feature = "cli")]
pub fn find_values(schema: &crate::Schema, named: &[String]) -> crate::Result<Vec<usize>> {
    let labels: Vec<&str> = schema.ends.iter().chain(&schema.values).map(|f| &*f.name).collect();
    let found = Wanted::new(named).locate(&labels, [0, 1]);
    let found =
        found.map_err(|fault| crate::Error::Options(crate::Error::from(fault).to_string()))?;
    Ok(found.into_iter().map(|index| index - 2).collect())
}
