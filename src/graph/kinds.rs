//! Whether a side's names are integers or text, when they are spread over several graphs.

use std::cmp::Ordering;

use bigc_format::raw::{Lists, NameTable, inverse};
use bigc_format::{Error, Name, Schema, Side};
use rayon::prelude::*;

use super::names::spelled_out;
use super::values::Table;
use super::{Graph, numbered};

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
            _ => super::ranks::unsigned_table(numbers.map(|id| id as u64).collect()),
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

impl Graph {
    /// A graph with no vertices that stands for these kinds of names and this schema.
    pub(crate) fn model(kinds: [NameKind; 2], schema: Option<&Schema>) -> Graph {
        let names = kinds.map(|kind| kind.table(std::iter::empty()));
        Graph { names, lists: Lists::new(0), table: schema.map(Table::empty) }
    }

    /// The same with only the value columns that [`Graph::decode_with`] takes.
    pub(crate) fn model_with(
        kinds: [NameKind; 2],
        schema: Option<&Schema>,
        columns: Option<&[usize]>,
    ) -> crate::Result<Graph> {
        let fields = schema.map_or(&[][..], |schema| &schema.values);
        let field = |&index: &usize| fields.get(index).cloned().ok_or(Error::NoSuchColumn(index));
        let values = columns.map(|all| all.iter().map(field).collect()).transpose()?;
        let schema = schema.cloned().zip(values).map(|(mut schema, values)| {
            schema.values = values;
            schema
        });
        Ok(Graph::model(kinds, schema.as_ref()))
    }

    pub(crate) fn kinds(&self) -> [NameKind; 2] {
        self.names.each_ref().map(NameKind::of)
    }

    /// The graph with the kinds of names and the fields of `model`, which has as many columns.
    pub(crate) fn like(self, model: &Graph) -> Graph {
        let mut graph = self.with_kinds(model.kinds());
        graph.table = model.table.as_ref().map(|model| {
            let mut table = graph.table.take().unwrap_or_else(|| model.clone());
            (table.ends, table.is_named) = (model.ends.clone(), model.is_named);
            for (column, model) in table.columns.iter_mut().zip(&model.columns) {
                column.field.clone_from(&model.field);
            }
            table
        });
        graph
    }

    /// The graph as a share of one whose sides are of these `kinds`. Integers that become text take
    /// its order.
    fn with_kinds(mut self, kinds: [NameKind; 2]) -> Graph {
        let mut orders = [None, None];
        for side in Side::BOTH {
            let names = std::mem::replace(&mut self.names[side], numbered(0, 0));
            (self.names[side], orders[side]) = kinds[side].convert(names);
        }
        if orders == [None, None] {
            return self;
        }
        let [lefts, rights] = Side::BOTH.map(|side| {
            orders[side].take().unwrap_or_else(|| (0..self.vertex_count(side)).collect())
        });
        let names = std::mem::replace(&mut self.names, [numbered(0, 0), numbered(0, 0)]);
        self.rearranged(names, &lefts, &inverse(&rights))
    }
}
