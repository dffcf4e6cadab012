//! A filter under one schema: each of its tests is a column and the values that pass.

use std::cmp::Ordering;

use bigc_format::raw::{Cell, Float};
use bigc_format::{Field, Name, Side, ValueType};

use super::literal::Place;
use super::ranges::Ranges;
use super::{Comparison, Condition, Filter, Literal, Tree};
use crate::error::excerpt;
use crate::graph::{compare_names, number_of};
use crate::manifest::{Bounds, ValueRange};
use crate::{Error, Manifest, Part, Result, ValueColumn};

#[derive(Debug)]
pub struct Predicate(pub(super) Tree<Test>);

#[derive(Clone, Debug)]
pub(super) struct Test {
    pub column: Column,
    pub values: ValueSet,
    pub passes_null: bool,
    /// Whether each range of the set is one value, or else each gap in it is.
    pub is_listed: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Column {
    Name(Side),
    /// By its index in the schema.
    Value(usize),
}

#[derive(Clone, Debug)]
pub(super) enum ValueSet {
    Keys(Ranges<i128>),
    Texts(Ranges<Vec<u8>>),
}

impl Predicate {
    pub fn new(filter: &Filter, manifest: &Manifest) -> Result<Self> {
        let mut bind = |(name, condition): &(String, Condition)| {
            let (column, field) = find_column(name, manifest)?;
            Test::new(column, &field, condition)
        };
        filter.tests()?.try_map(&mut bind).map(Self)
    }

    /// Passes what both do.
    pub fn and(self, other: &Self) -> Self {
        // One level, however often a dataset is filtered again.
        let terms = |tree| if let Tree::All(terms) = tree { terms } else { vec![tree] };
        Self(Tree::All([self.0, other.0.clone()].into_iter().flat_map(terms).collect()))
    }

    /// Whether a `record` passes, which has these `names` and its values in `columns`.
    pub fn passes(&self, names: [Option<Name>; 2], columns: &[ValueColumn], record: usize) -> bool {
        self.0.holds(&|test| match test.column {
            Column::Name(side) => {
                names[side].map_or(test.passes_null, |name| test.passes_name(name) == Some(true))
            }
            Column::Value(index) => {
                let cell = columns[index].dictionary.cell(columns[index].cells[record]);
                match (&test.values, cell) {
                    (ValueSet::Texts(texts), Cell::Text(text)) => texts.contains(text.as_bytes()),
                    (ValueSet::Keys(keys), _) if let Some(key) = cell.key() => keys.contains(&key),
                    _ => test.passes_null,
                }
            }
        })
    }

    /// Whether the manifest allows that some record of `part` passes.
    pub fn may_match(&self, part: &Part) -> bool {
        self.0.holds(&|test| match test.column {
            Column::Name(side) => part.range(side).is_some_and(|range| test.meets_names(range)),
            Column::Value(index) => part.value_ranges.get(index).is_none_or(|own| test.meets(own)),
        })
    }
}

fn find_column(name: &str, manifest: &Manifest) -> Result<(Column, Field)> {
    let ends = Side::BOTH.map(|side| {
        let mut field = manifest.end_field(side);
        // A name is a whole number, whatever the scale of its column.
        if matches!(field.kind, ValueType::Decimal { .. }) {
            field.kind = ValueType::Int64;
        }
        (Column::Name(side), field)
    });
    let values = manifest.schema().into_iter().flat_map(|schema| &schema.values).enumerate();
    let values = values.map(|(index, field)| (Column::Value(index), field.clone()));
    let all = Vec::from_iter(ends.into_iter().chain(values));
    let is_side = |&side: &Side| {
        side.to_string() == name
            || manifest.side_labels.as_ref().is_some_and(|own| own[side] == name)
    };
    let mut found = all.iter().filter(|(_, field)| field.name == name);
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only.clone()),
        (Some(_), _) => Err(Error::Filter(format!("there are several columns {}", excerpt(name)))),
        _ => {
            Side::BOTH.into_iter().find(is_side).map(|side| all[side as usize].clone()).ok_or_else(
                || {
                    let names =
                        Vec::from_iter(all.iter().take(20).map(|(_, field)| excerpt(&field.name)));
                    let (name, names) = (excerpt(name), names.join(", "));
                    Error::Filter(format!("there is no column {name} to filter by, among {names}"))
                },
            )
        }
    }
}

impl Test {
    fn new(column: Column, field: &Field, condition: &Condition) -> Result<Self> {
        use Comparison::*;
        let (comparison, literals) = match condition {
            Condition::Compare(comparison, literal) => (*comparison, std::slice::from_ref(literal)),
            Condition::In(literals) => (Equal, &literals[..]),
            Condition::NotIn(literals) => (NotEqual, &literals[..]),
        };
        let is_list = !matches!(condition, Condition::Compare(..));
        let has_null = literals.contains(&Literal::Null);
        // As in SQL, nothing passes a comparison with null.
        let comparison = if has_null && !is_list { Equal } else { comparison };
        let literals = literals.iter().filter(|literal| **literal != Literal::Null);
        let misfit = |literal: &Literal| {
            let shown = match literal {
                Literal::Float(value) => format!("{value:?}"),
                Literal::Text(text) => excerpt(text),
                Literal::Null => "null".into(),
            };
            let name = excerpt(&field.name);
            Error::Filter(format!(
                "the {} column {name} cannot be compared with {shown}",
                field.kind
            ))
        };
        let values = if field.kind == ValueType::Text {
            let place = |literal: &Literal| match literal {
                Literal::Text(text) => Ok([text.clone(), format!("{text}\0")].map(Vec::from)),
                other => Err(misfit(other)),
            };
            ValueSet::Texts(passing(comparison, literals.map(place).collect::<Result<_>>()?, None))
        } else {
            let numbers = numbers_of(&field.kind);
            let mut places = Vec::new();
            for literal in literals {
                match (literal.place(&field.kind).ok_or_else(|| misfit(literal))?, numbers) {
                    (Place::Between(place), _) => places.push(place),
                    (Place::NotANumber, Some([start, end])) if is_list => {
                        places.extend([[i128::MIN, start], [end, i128::MAX]]);
                    }
                    (Place::NotANumber, _) => {}
                }
            }
            ValueSet::Keys(passing(comparison, places, numbers))
        };
        let passes_null = is_list && has_null == (comparison == Equal);
        Ok(Self { column, values, passes_null, is_listed: matches!(comparison, Equal | NotEqual) })
    }

    /// `None` for a text among numbers, which only a forged file has.
    pub fn passes_name(&self, name: Name) -> Option<bool> {
        Some(match &self.values {
            ValueSet::Texts(texts) => texts.contains(name.to_string().as_bytes()),
            ValueSet::Keys(keys) => {
                keys.contains(&number_of(name).or(name.to_string().parse().ok())?)
            }
        })
    }

    fn meets_names(&self, [first, last]: [Name; 2]) -> bool {
        match (&self.values, first, last) {
            (ValueSet::Texts(texts), Name::Text(first), Name::Text(last)) => {
                texts.meets(first.as_bytes(), last.as_bytes())
            }
            // The part has its names in another order than the test.
            (ValueSet::Texts(texts), ..) if self.is_listed && !texts.starts_inside => {
                let mut listed =
                    texts.edges.iter().step_by(2).flat_map(|text| str::from_utf8(text));
                listed.any(|name| {
                    compare_names(name.into(), first).is_some_and(Ordering::is_ge)
                        && compare_names(name.into(), last).is_some_and(Ordering::is_le)
                })
            }
            (ValueSet::Texts(_), ..) | (_, Name::Text(_), _) => true,
            (ValueSet::Keys(keys), ..) => {
                number_of(first).zip(number_of(last)).is_none_or(|(a, b)| keys.meets(&a, &b))
            }
        }
    }

    fn meets(&self, range: &ValueRange) -> bool {
        range.has_null && self.passes_null
            || match (&self.values, &range.bounds) {
                (_, None) => false,
                (ValueSet::Keys(keys), Some(Bounds::Keys([a, b]))) => keys.meets(a, b),
                (ValueSet::Texts(texts), Some(Bounds::Texts([a, b]))) => texts.meets(&a[..], b),
                _ => true,
            }
    }
}

/// For floats, the keys that are numbers: from that of minus infinity to that after infinity.
fn numbers_of(kind: &ValueType) -> Option<[i128; 2]> {
    match kind {
        ValueType::Float32 => Some([f32::NEG_INFINITY.key(), f32::INFINITY.key() + 1]),
        ValueType::Float64 => Some([f64::NEG_INFINITY.key(), f64::INFINITY.key() + 1]),
        _ => None,
    }
}

/// The values that compare so with the literals at `places`. Only those `within` have an order.
fn passing<T: Ord>(
    comparison: Comparison,
    places: Vec<[T; 2]>,
    within: Option<[T; 2]>,
) -> Ranges<T> {
    use Comparison::*;
    if matches!(comparison, Equal | NotEqual) || places.is_empty() {
        return Ranges::of(places).inverted_if(comparison == NotEqual);
    }
    let [at, after] = places.into_iter().next().expect("it is not empty");
    let edge = if matches!(comparison, Less | GreaterOrEqual) { at } else { after };
    match (within, matches!(comparison, Less | LessOrEqual)) {
        (None, is_below) => Ranges::from(edge).inverted_if(is_below),
        (Some([start, _]), true) => Ranges::of([[start, edge]]),
        (Some([_, end]), false) => Ranges::of([[edge, end]]),
    }
}
