//! Conditions on the names and values of records.
//!
//! A [`Filter`] is what the caller says. Against a dataset's schema it becomes a [`Predicate`], in
//! which every test is a set of values. That tells from the manifest which parts can match, and
//! for one part it becomes a [`PartFilter`], which knows the vertices that can.

mod literal;
mod parse;
mod part;
mod predicate;
mod ranges;

pub use self::literal::Literal;
pub use self::part::PartFilter;
pub use self::predicate::Predicate;
use crate::{Error, Result};

/// The most brackets that may be open in a filter's text.
const MOST_BRACKETS: usize = 64;
/// Each level of brackets, and the text around them, may hold an `or` of `and`s.
const MOST_DEPTH: usize = 2 * (MOST_BRACKETS + 1);
/// Each test is a pass over the records. A list counts as one, however long it is.
const MOST_TESTS: usize = 1 << 16;

/// A condition on records, for [`Dataset::filtered`](crate::Dataset::filtered). A column is named as
/// in the schema; `left` and `right` also stand for the two sides. A null passes no comparison.
/// It may have 65,536 tests, and [`Self::all`] and [`Self::any`] may alternate 130 levels deep.
///
/// ```
/// use bigc::{Comparison, Filter};
///
/// let built = Filter::all([
///     Filter::compare("rating", Comparison::GreaterOrEqual, 4),
///     Filter::is_in("film", ["Metropolis", "M"]),
/// ]);
/// assert_eq!("rating >= 4 and film in (Metropolis, 'M')".parse::<Filter>()?, built);
/// # Ok::<(), bigc::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Filter {
    /// Empty if the filter is too deep, so that no recursion can overflow the stack.
    tree: Tree<NamedTest>,
    depth: usize,
}

type NamedTest = (String, Condition);

/// How a value must compare with a literal. Text compares by its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Comparison {
    /// `=`
    Equal,
    /// `!=`, the only comparison that NaN passes.
    NotEqual,
    /// `<`
    Less,
    /// `<=`
    LessOrEqual,
    /// `>`
    Greater,
    /// `>=`
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq)]
enum Condition {
    Compare(Comparison, Literal),
    In(Vec<Literal>),
    NotIn(Vec<Literal>),
}

#[derive(Clone, Debug, PartialEq)]
enum Tree<T> {
    Test(T),
    All(Vec<Tree<T>>),
    Any(Vec<Tree<T>>),
}

impl Filter {
    /// The records whose value in `column` compares so with `value`.
    pub fn compare(column: &str, comparison: Comparison, value: impl Into<Literal>) -> Self {
        Self::test(column, Condition::Compare(comparison, value.into()))
    }

    /// Those whose value is one of `values`, which may hold a null or NaN.
    pub fn is_in(column: &str, values: impl IntoIterator<Item: Into<Literal>>) -> Self {
        Self::test(column, Condition::In(values.into_iter().map(Into::into).collect()))
    }

    /// All that [`Self::is_in`] leaves out: the nulls too, unless `values` has one.
    pub fn is_not_in(column: &str, values: impl IntoIterator<Item: Into<Literal>>) -> Self {
        Self::test(column, Condition::NotIn(values.into_iter().map(Into::into).collect()))
    }

    /// Those whose value is null.
    pub fn is_null(column: &str) -> Self {
        Self::is_in(column, [Literal::Null])
    }

    /// Those whose value is not null.
    pub fn is_not_null(column: &str) -> Self {
        Self::is_not_in(column, [Literal::Null])
    }

    /// Those that pass all of `filters`.
    pub fn all(filters: impl IntoIterator<Item = Filter>) -> Self {
        Self::joined(filters, true)
    }

    /// Those that pass any of `filters`.
    pub fn any(filters: impl IntoIterator<Item = Filter>) -> Self {
        Self::joined(filters, false)
    }

    fn test(column: &str, condition: Condition) -> Self {
        Self { tree: Tree::Test((column.into(), condition)), depth: 0 }
    }

    /// An `and` of `and`s is one level, as is an `or` of `or`s.
    fn joined(filters: impl IntoIterator<Item = Filter>, are_all_needed: bool) -> Self {
        let mut filters = Vec::from_iter(filters);
        if filters.len() == 1 {
            return filters.remove(0);
        }
        let (mut trees, mut depth) = (Vec::new(), 1);
        for filter in filters {
            match (filter.tree, are_all_needed) {
                (Tree::All(own), true) | (Tree::Any(own), false) => {
                    // A filter that grows by a test at a time is not copied each time.
                    if trees.is_empty() {
                        trees = own
                    } else {
                        trees.extend(own)
                    }
                    depth = depth.max(filter.depth);
                }
                (other, _) => {
                    trees.push(other);
                    depth = depth.max(filter.depth + 1);
                }
            }
        }
        if depth > MOST_DEPTH {
            trees.clear();
        }
        Self { tree: if are_all_needed { Tree::All(trees) } else { Tree::Any(trees) }, depth }
    }

    /// The tests, unless the filter is past a limit.
    fn tests(&self) -> Result<&Tree<NamedTest>> {
        let excess = if self.depth > MOST_DEPTH {
            format!("nests its tests more than {MOST_DEPTH} deep")
        } else if self.tree.test_count() > MOST_TESTS {
            format!("has more than {MOST_TESTS} tests")
        } else {
            return Ok(&self.tree);
        };
        Err(Error::Filter(format!(
            "the filter {excess}; list a column's values in one test with \"in\""
        )))
    }
}

impl<T> Tree<T> {
    fn try_map<U, E>(&self, map: &mut impl FnMut(&T) -> Result<U, E>) -> Result<Tree<U>, E> {
        let mut map_all =
            |trees: &[Self]| trees.iter().map(|own| own.try_map(map)).collect::<Result<_, E>>();
        Ok(match self {
            Self::All(trees) => Tree::All(map_all(trees)?),
            Self::Any(trees) => Tree::Any(map_all(trees)?),
            Self::Test(test) => Tree::Test(map(test)?),
        })
    }

    fn test_count(&self) -> usize {
        match self {
            Self::Test(_) => 1,
            Self::All(trees) | Self::Any(trees) => trees.iter().map(Self::test_count).sum(),
        }
    }

    fn holds(&self, passes: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Test(test) => passes(test),
            Self::All(trees) => trees.iter().all(|own| own.holds(passes)),
            Self::Any(trees) => trees.iter().any(|own| own.holds(passes)),
        }
    }
}
