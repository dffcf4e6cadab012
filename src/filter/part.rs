//! A predicate in the terms of one part: its vertices, and the columns of a buffer of records.

use bigc_format::{Name, Reader, Records, Side, Values};

use super::Tree;
use super::literal::ordered_key;
use super::predicate::{Column, Predicate, Test, ValueSet};
use super::ranges::Ranges;
use crate::Result;
use crate::graph::compare_names;

#[derive(Debug)]
pub struct PartFilter {
    tests: Tree<PartTest>,
    /// The value columns that a buffer must have: those asked for, then others that are tested.
    pub columns: Vec<usize>,
}

#[derive(Debug)]
enum PartTest {
    Vertices(Side, Ranges<u32>),
    /// With the column's place in the buffer.
    Values(usize, Test),
}

impl PartFilter {
    pub fn new(predicate: &Predicate, part: &Reader, columns: &[usize]) -> Result<Self> {
        let mut columns = columns.to_vec();
        let mut resolve = |test: &Test| -> Result<PartTest> {
            Ok(match test.column {
                Column::Name(side) => PartTest::Vertices(side, vertices(test, part, side)?),
                Column::Value(index) => {
                    let place = columns.iter().take_while(|&&own| own != index).count();
                    columns.extend((place == columns.len()).then_some(index));
                    PartTest::Values(place, test.clone())
                }
            })
        };
        Ok(Self { tests: predicate.0.try_map(&mut resolve)?, columns })
    }

    /// Of the `count` vertices of `side`, those that a passing record can have, ascending; `None` if
    /// the tests do not say.
    pub fn candidates(&self, side: Side, count: u32) -> Option<Vec<u32>> {
        let mut found = listed(&self.tests, side, count)?;
        found.retain(|vertex| {
            self.tests.holds(&|test| match test {
                PartTest::Vertices(own, vertices) if *own == side => vertices.contains(vertex),
                _ => true,
            })
        });
        Some(found)
    }

    /// Whether each of `records`, which are rows of `side`, passes.
    pub fn mask(&self, records: &Records, side: Side) -> Vec<bool> {
        mask_of(&self.tests, records, side)
    }
}

/// At least the vertices of `side` that can pass `tests`.
fn listed(tests: &Tree<PartTest>, side: Side, count: u32) -> Option<Vec<u32>> {
    match tests {
        Tree::Test(PartTest::Vertices(own, vertices)) if *own == side => {
            Some(vertices.members(count))
        }
        Tree::Test(_) => None,
        Tree::All(all) => {
            all.iter().filter_map(|own| listed(own, side, count)).min_by_key(Vec::len)
        }
        Tree::Any(any) => {
            let mut vertices = Vec::new();
            for own in any {
                vertices.extend(listed(own, side, count)?);
                // Many wide ranges would list every vertex many times over.
                if vertices.len() > 2 * count as usize {
                    return None;
                }
            }
            vertices.sort_unstable();
            vertices.dedup();
            Some(vertices)
        }
    }
}

fn mask_of(tests: &Tree<PartTest>, records: &Records, side: Side) -> Vec<bool> {
    let (trees, are_all_needed) = match tests {
        Tree::Test(test) => return test.mask(records, side),
        Tree::All(trees) => (trees, true),
        Tree::Any(trees) => (trees, false),
    };
    let mut mask = vec![are_all_needed; records.len()];
    for tree in trees {
        for (passes, own) in mask.iter_mut().zip(mask_of(tree, records, side)) {
            *passes = if are_all_needed { *passes & own } else { *passes | own };
        }
    }
    mask
}

impl PartTest {
    fn mask(&self, records: &Records, side: Side) -> Vec<bool> {
        match self {
            Self::Vertices(own, vertices) if *own == side => {
                let mut mask = vec![false; records.len()];
                records.rows().for_each(|(vertex, own)| mask[own].fill(vertices.contains(&vertex)));
                mask
            }
            Self::Vertices(_, vertices) => {
                records.neighbors().iter().map(|vertex| vertices.contains(vertex)).collect()
            }
            &Self::Values(place, ref test) => {
                let mut mask = mask_of_values(&test.values, records.values(place));
                let nulls = records.nulls(place).unwrap_or_default();
                for (passes, &is_null) in mask.iter_mut().zip(nulls) {
                    *passes = if is_null { test.passes_null } else { *passes };
                }
                mask
            }
        }
    }
}

fn mask_of_values(set: &ValueSet, values: Values) -> Vec<bool> {
    fn of<T: Copy>(keys: &Ranges<i128>, values: &[T], key: impl Fn(T) -> i128) -> Vec<bool> {
        values.iter().map(|&value| keys.contains(&key(value))).collect()
    }
    match (set, values) {
        (ValueSet::Keys(keys), Values::Bool(values)) => of(keys, values, i128::from),
        (ValueSet::Keys(keys), Values::Int(values)) => of(keys, values, i128::from),
        (ValueSet::Keys(keys), Values::UInt(values)) => of(keys, values, i128::from),
        (ValueSet::Keys(keys), Values::Decimal(values)) => of(keys, values, |key| key),
        (ValueSet::Keys(keys), Values::Float32(values)) => of(keys, values, ordered_key),
        (ValueSet::Keys(keys), Values::Float64(values)) => of(keys, values, ordered_key),
        (ValueSet::Texts(texts), Values::Text(values)) => {
            values.iter().map(|text| texts.contains(text.as_bytes())).collect()
        }
        _ => unreachable!("a part has the types of its manifest"),
    }
}

/// The vertices whose names pass `test`.
fn vertices(test: &Test, part: &Reader, side: Side) -> Result<Ranges<u32>> {
    let (starts_inside, edges): (_, Vec<String>) = match &test.values {
        ValueSet::Keys(keys) => {
            (keys.starts_inside, keys.edges.iter().map(i128::to_string).collect())
        }
        ValueSet::Texts(texts) => {
            let edges = texts.edges.iter().map(|text| String::from_utf8_lossy(text).into());
            (texts.starts_inside, edges.collect())
        }
    };
    if test.is_listed {
        let found = edges.iter().step_by(2).filter_map(|name| part.find(side, name).transpose());
        let found = found.map(|vertex| vertex.map(|vertex| [vertex, vertex + 1]));
        return Ok(Ranges::of(found.collect::<Result<Vec<_>, _>>()?).inverted_if(starts_inside));
    }
    let count = part.vertex_count(side);
    let last = count.checked_sub(1).map(|last| part.name(side, last)).transpose()?;
    if matches!(last, Some(Name::Text(_))) != matches!(test.values, ValueSet::Texts(_)) {
        let names = part.name_table(side)?;
        let passing =
            (0..count).filter(|&vertex| test.passes_name(names.get(vertex)) == Some(true));
        return Ok(Ranges::of(passing.map(|vertex| [vertex, vertex + 1])));
    }
    let names_before = |edge: &String| -> Result<u32> {
        let mut range = 0..count;
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            // A number that no name can be is far below them all, or far above.
            let order = compare_names(Name::Text(edge), part.name(side, middle)?);
            match order.map_or(!edge.starts_with('-'), |order| order.is_gt()) {
                true => range.start = middle + 1,
                false => range.end = middle,
            }
        }
        Ok(range.start)
    };
    Ok(Ranges { starts_inside, edges: edges.iter().map(names_before).collect::<Result<_>>()? })
}
