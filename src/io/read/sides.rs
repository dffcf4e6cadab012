//! Picks the two columns that hold the edges, going by the names of all.

use std::collections::HashSet;

use super::Reading;
use super::ambiguity::{Ambiguity, Question, Weight};
use super::columns::{DEFAULT_LABELS, list};
use super::labels::{Role, role};
use crate::Diagnostic;
use crate::error::{Fault, excerpt};

impl Reading<'_> {
    /// The columns that hold the sides, in a file whose columns have these `labels`: those that are
    /// named as in an earlier file or in the dataset, and `otherwise` the file's own choice.
    pub fn choose_sides(
        &mut self,
        labels: &[&str],
        otherwise: impl FnOnce(&mut Self) -> Result<[usize; 2], Fault>,
    ) -> Result<[usize; 2], Fault> {
        let is_open = self.settings.columns.is_none();
        let known = self.known_labels();
        let sides = match known.and_then(|known| find_sides(known, labels)) {
            Some(sides) => sides,
            None => {
                let mut earlier = self.side_labels.iter().flatten().filter(|_| is_open);
                if let Some(missing) = earlier.find(|label| !labels.contains(&label.as_str())) {
                    return Err(Fault::new(format!(
                        "a part lacks the column {}, and has {}; keep one table together, or pick \
                         the columns by number with `columns`",
                        excerpt(missing),
                        list(labels)
                    )));
                }
                otherwise(self)?
            }
        };
        let taken = sides.map(|column| labels.get(column).copied().unwrap_or_default());
        // A dataset with records refuses other names later.
        let pairs = self.target.filter(|own| own.is_extended && !own.schema.keeps_repeats);
        if let Some(known) = pairs.and(self.dataset_labels()).filter(|_| is_open)
            && ![known, DEFAULT_LABELS].contains(&taken)
        {
            let loss = format!(
                "the edges in {} were added to those in the dataset's {}, by their order; `columns` \
                 confirms that, or picks others",
                list(&taken),
                list(&known)
            );
            self.say(Diagnostic::loss(loss).about_option("columns"));
        }
        self.side_labels.get_or_insert(taken.map(String::from));
        Ok(sides)
    }

    /// What an earlier table calls the sides; or else, unless the user chose columns, the dataset or an
    /// earlier bigc file.
    pub fn known_labels(&self) -> Option<[&str; 2]> {
        let [of_table, of_graph] = [&self.side_labels, &self.graph_labels]
            .map(|labels| Some(labels.as_ref()?.each_ref().map(String::as_str)));
        of_table.or(self.dataset_labels().or(of_graph).filter(|_| self.settings.columns.is_none()))
    }
}

/// Where `labels` has the two `known` ones.
pub fn find_sides(known: [&str; 2], labels: &[&str]) -> Option<[usize; 2]> {
    let [left, right] = known.map(|name| labels.iter().position(|&label| label == name));
    Some([left?, right?]).filter(|_| left != right)
}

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
pub fn choose_ends(columns: &[Candidate]) -> ([usize; 2], Option<Ambiguity>) {
    let first = [&columns[0], &columns[1]];
    let (named, weight) = match named_ends(&roles(columns)) {
        NamedEnds::None => return (indices(first), None),
        NamedEnds::Better(named) => {
            let named = named.map(|column| &columns[column]);
            return (indices(named), Some(between(named, first, Weight::Slight)));
        }
        NamedEnds::Possible(named) => (named, Weight::Slight),
        NamedEnds::Even(named) => (named, Weight::Even),
    };
    (indices(first), Some(between(first, named.map(|column| &columns[column]), weight)))
}

/// As [`choose_ends`] for a data frame whose first `levels` columns are its index.
#[cfg(feature = "parquet")]
pub fn choose_ends_of_frame(
    columns: &[Candidate],
    levels: usize,
) -> ([usize; 2], Option<Ambiguity>) {
    let (ends, ambiguity) = choose_ends(columns);
    let ([index, one, other, ..], 1, None) = (columns, levels, &ambiguity) else {
        return (ends, ambiguity);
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
enum NamedEnds {
    None,
    Possible([usize; 2]),
    Even([usize; 2]),
    Better([usize; 2]),
}

fn named_ends(roles: &[Role]) -> NamedEnds {
    use Role::*;
    let Some(named) = pair_among(roles).filter(|_| pair_among(&roles[..2]).is_none()) else {
        return match *roles {
            [_, Relation, third, ..] if !is_no_end(third) => NamedEnds::Even([0, 2]),
            _ => NamedEnds::None,
        };
    };
    let passed_over =
        || (0..2).filter(|column| !named.contains(column)).map(|column| roles[column]);
    match (roles[0], roles[1]) {
        _ if passed_over().any(is_no_end) => NamedEnds::Better(named),
        // As in "drug, target, source", where the source is that of the data.
        _ if named[0] > named[1] => NamedEnds::None,
        (Unknown, _) if named[0] == 1 => NamedEnds::Better(named),
        (User, User) | (Item | Entity, Item | Entity) if named[0] < 2 => NamedEnds::Possible(named),
        _ => NamedEnds::Even(named),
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

fn between(taken: [&Candidate; 2], other: [&Candidate; 2], weight: Weight) -> Ambiguity {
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
    Ambiguity::new(Question::Columns, weight, text)
}
