//! Picks the two columns that hold the edges, going by the names of all.

use std::collections::HashSet;

use super::evidence::{Doubt, Question, Weight};
use super::labels::{Role, role};
use crate::error::excerpt;

/// A column that may hold an end.
pub struct Candidate<'a> {
    /// Its place in the file.
    pub index: usize,
    pub label: &'a str,
    /// Whether it holds fractions, times, truth values or row numbers, whatever its name.
    pub holds_no_names: bool,
}

fn roles(columns: &[Candidate]) -> Vec<Role> {
    let own = |column: &Candidate| {
        if column.holds_no_names { Role::Attribute } else { role(column.label) }
    };
    let mut roles: Vec<Role> = columns.iter().map(own).collect();
    // With no column to go with it, a row is only numbered.
    if !roles.contains(&role("column")) {
        roles.iter_mut().filter(|own| **own == role("row")).for_each(|own| *own = Role::Attribute);
    }
    roles
}

fn is_no_end(role: Role) -> bool {
    matches!(role, Role::Attribute | Role::Relation)
}

/// The first two of `columns`, unless their names point to others. There are at least two.
pub fn choose_ends(columns: &[Candidate]) -> ([usize; 2], Option<Doubt>) {
    let first = [&columns[0], &columns[1]];
    let (named, weight) = match rival_ends(&roles(columns)) {
        Rival::None => return (indices(first), None),
        Rival::Better(named) => {
            let named = named.map(|column| &columns[column]);
            return (indices(named), Some(between(named, first, Weight::Slight)));
        }
        Rival::Possible(named) => (named, Weight::Slight),
        Rival::Even(named) => (named, Weight::Even),
    };
    (indices(first), Some(between(first, named.map(|column| &columns[column]), weight)))
}

/// As [`choose_ends`] for a data frame whose first `levels` columns are its index.
#[cfg(feature = "parquet")]
pub fn choose_ends_of_frame(columns: &[Candidate], levels: usize) -> ([usize; 2], Option<Doubt>) {
    let (ends, doubt) = choose_ends(columns);
    let ([index, one, other, ..], 1, None) = (columns, levels, &doubt) else {
        return (ends, doubt);
    };
    // One level may be an end, as after `set_index("user")`, or only a key of the rows.
    let roles = roles(columns);
    match pair_among(&roles[..2]) {
        None if is_no_end(roles[0]) => choose_ends(&columns[1..]),
        None if !is_no_end(roles[2]) => {
            (ends, Some(between([index, one], [one, other], Weight::Even)))
        }
        _ => (ends, None),
    }
}

/// How the columns that are named like ends stand against the first two.
enum Rival {
    None,
    Possible([usize; 2]),
    Even([usize; 2]),
    Better([usize; 2]),
}

fn rival_ends(roles: &[Role]) -> Rival {
    use Role::*;
    let Some(named) = pair_among(roles).filter(|_| pair_among(&roles[..2]).is_none()) else {
        return match *roles {
            [_, Relation, third, ..] if !is_no_end(third) => Rival::Even([0, 2]),
            _ => Rival::None,
        };
    };
    let passed_over =
        || (0..2).filter(|column| !named.contains(column)).map(|column| roles[column]);
    match (roles[0], roles[1]) {
        _ if passed_over().any(is_no_end) => Rival::Better(named),
        // As in "drug, target, source", where the source is that of the data.
        _ if named[0] > named[1] => Rival::None,
        (Unknown, _) if named[0] == 1 => Rival::Better(named),
        (User, User) | (Item | Entity, Item | Entity) if named[0] < 2 => Rival::Possible(named),
        _ => Rival::Even(named),
    }
}

/// The two ends of an arc, or else a user and an item in the order of the file.
fn pair_among(roles: &[Role]) -> Option<[usize; 2]> {
    let find = |wanted: Role| roles.iter().position(|&role| role == wanted);
    let mut tried = HashSet::new();
    let arrow = roles.iter().enumerate().find_map(|(start, &role)| match role {
        Role::Arrow { words, is_end: false } if tried.insert(words) => {
            Some([start, find(Role::Arrow { words, is_end: true })?])
        }
        _ => None,
    });
    arrow.or_else(|| {
        let (user, item) = (find(Role::User)?, find(Role::Item)?);
        Some([user.min(item), user.max(item)])
    })
}

fn indices(pair: [&Candidate; 2]) -> [usize; 2] {
    pair.map(|column| column.index)
}

fn between(taken: [&Candidate; 2], other: [&Candidate; 2], weight: Weight) -> Doubt {
    let [taken, other] = [taken, other].map(|[left, right]| {
        let option = format!("`columns = {},{}`", left.index + 1, right.index + 1);
        (format!("{} and {}", excerpt(left.label), excerpt(right.label)), option)
    });
    let text = match weight {
        Weight::Even => format!(
            "the edges could be in {} or in {}; say which with {} or {}",
            taken.0, other.0, taken.1, other.1
        ),
        _ => format!("the edges were taken from {}; {} takes {}", taken.0, other.1, other.0),
    };
    Doubt::new(Question::Columns, weight, text)
}
