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

/// A condition on records, for [`Dataset::filtered`](crate::Dataset::filtered). A column is named as
/// in the schema; `left` and `right` also stand for the two sides. A null passes no comparison.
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
pub struct Filter(Tree<NamedTest>);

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
        Self::joined(filters, Tree::All)
    }

    /// Those that pass any of `filters`.
    pub fn any(filters: impl IntoIterator<Item = Filter>) -> Self {
        Self::joined(filters, Tree::Any)
    }

    fn test(column: &str, condition: Condition) -> Self {
        Self(Tree::Test((column.into(), condition)))
    }

    fn joined(
        filters: impl IntoIterator<Item = Filter>,
        join: fn(Vec<Tree<NamedTest>>) -> Tree<NamedTest>,
    ) -> Self {
        let mut trees = Vec::from_iter(filters.into_iter().map(|filter| filter.0));
        Self(if trees.len() == 1 { trees.remove(0) } else { join(trees) })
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

    fn holds(&self, passes: &impl Fn(&T) -> bool) -> bool {
        match self {
            Self::Test(test) => passes(test),
            Self::All(trees) => trees.iter().all(|own| own.holds(passes)),
            Self::Any(trees) => trees.iter().any(|own| own.holds(passes)),
        }
    }
}
