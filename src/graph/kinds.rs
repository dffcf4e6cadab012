//! Whether a side's names are integers or text, when they are spread over several graphs.

use std::cmp::Ordering;

use bigc_format::raw::NameTable;
use bigc_format::{Field, Name, ValueType};
use rayon::prelude::*;

use super::names::spelled_out;
use super::ranks::unsigned_table;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NameKind {
    /// Integers that 64 bits hold with or without a sign; or no names at all.
    #[default]
    Natural,
    /// Integers, some of them past the signed ones.
    Wide,
    Signed,
    Text,
}

impl NameKind {
    /// That of a side whose last name is `last`.
    pub fn ending_in(last: Option<Name>) -> Self {
        match last {
            None => Self::Natural,
            Some(Name::Unsigned(id)) if i64::try_from(id).is_ok() => Self::Natural,
            Some(Name::Unsigned(_)) => Self::Wide,
            Some(Name::Signed(_)) => Self::Signed,
            Some(_) => Self::Text,
        }
    }

    pub fn of(names: &NameTable) -> Self {
        match names {
            NameTable::Text(_) => Self::Text,
            NameTable::Signed(_) => Self::Signed,
            _ => Self::ending_in(names.count().checked_sub(1).map(|last| names.get(last))),
        }
    }

    /// That of a side with the names of both.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Natural, kind) | (kind, Self::Natural) => kind,
            _ if self == other => self,
            _ => Self::Text,
        }
    }

    /// `names` as a share of a side of this kind, and which of them comes at each rank if their
    /// order changes.
    pub fn convert(self, names: NameTable) -> (NameTable, Option<Vec<u32>>) {
        if Self::of(&names) == self || !matches!(self, Self::Signed | Self::Text) {
            return (names, None);
        }
        let converted = self.table((0..names.count()).map(|vertex| names.get(vertex)));
        let NameTable::Text(texts) = &converted else { return (converted, None) };
        let mut order = Vec::from_iter(0..texts.count());
        order.par_sort_unstable_by_key(|&vertex| texts.get(vertex));
        let sorted = NameTable::Text(order.iter().map(|&old| texts.get(old)).collect());
        (sorted, Some(order).filter(|order| !order.is_sorted()))
    }

    /// A table of this kind. The names must fit it, and ascend as it has them.
    pub fn table<'a>(self, names: impl Iterator<Item = Name<'a>>) -> NameTable {
        if self == Self::Text {
            return NameTable::Text(spelled_out(names));
        }
        let numbers = names.map(|name| number_of(name).expect("the kind is of integers"));
        match self {
            Self::Signed => NameTable::Signed(numbers.map(|id| id as i64).collect()),
            _ => unsigned_table(numbers.map(|id| id as u64).collect()),
        }
    }
}

pub fn number_of(name: Name) -> Option<i128> {
    match if let Name::Text(text) = name { text.into() } else { name } {
        Name::Unsigned(id) => Some(id.into()),
        Name::Signed(id) => Some(id.into()),
        _ => None,
    }
}

/// How `name` compares with `own` in the order of the side that has `own`. `None` if that side
/// cannot have it.
pub fn compare_names(name: Name, own: Name) -> Option<Ordering> {
    match (name, own) {
        (Name::Text(name), Name::Text(own)) => Some(name.cmp(own)),
        (_, Name::Text(own)) => Some(name.to_string().as_str().cmp(own)),
        _ => Some(number_of(name)?.cmp(&number_of(own)?)),
    }
}

/// How many of `names` come before `name`. `None` if their side cannot have it.
pub fn names_before(names: &NameTable, name: Name) -> Option<u32> {
    let (mut low, mut high) = (0, names.count());
    while low < high {
        let middle = low.midpoint(high);
        match compare_names(name, names.get(middle))? {
            Ordering::Greater => low = middle + 1,
            _ => high = middle,
        }
    }
    Some(low)
}

pub fn find_name(names: &NameTable, name: Name) -> Option<u32> {
    let vertex = names_before(names, name).filter(|&vertex| vertex < names.count())?;
    compare_names(name, names.get(vertex))?.is_eq().then_some(vertex)
}

/// A column of the plainest type that holds `names`.
pub fn end_field(name: String, names: &NameTable) -> Field {
    end_field_for(name, NameKind::of(names))
}

pub fn end_field_for(name: String, names: NameKind) -> Field {
    let kind = match names {
        NameKind::Text => ValueType::Text,
        NameKind::Wide => ValueType::UInt64,
        NameKind::Natural | NameKind::Signed => ValueType::Int64,
    };
    let mut field = Field::new(name, kind);
    field.is_nullable = false;
    field
}
