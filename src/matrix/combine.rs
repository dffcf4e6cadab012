//! What the records of one pair become.

use std::cmp::Ordering;

use super::Number;
use super::precedence::Precedence;

/// What the records of one pair become in a [`Matrix`](super::Matrix).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    Sum,
    /// Their mean.
    Mean,
    /// The least.
    Min,
    /// The greatest.
    Max,
    /// The first [by a column](super::Matrix::by), then in the input's order if that was kept, and
    /// then the least.
    First,
    /// Likewise the last, and then the greatest.
    Last,
}

impl Combine {
    /// `precedence` gives that of each of the `values`, and is only called to find the first or last.
    pub(super) fn apply<'p, T: Number>(
        self,
        values: &[T],
        precedence: impl Fn(usize) -> &'p Precedence,
    ) -> T {
        let pick = |wanted: Ordering| {
            let better = |(place, best): (usize, T), other: usize| match precedence(other)
                .cmp(precedence(place))
            {
                Ordering::Equal => (place, extreme(wanted, best, values[other])),
                order if order == wanted => (other, values[other]),
                _ => (place, best),
            };
            (1..values.len()).fold((0, values[0]), better).1
        };
        let (first, rest) = (values[0], values[1..].iter().copied());
        match self {
            Self::Sum => rest.fold(first, T::plus),
            Self::Mean => rest.fold(first, T::plus).over(values.len()),
            Self::Min => rest.fold(first, |a, b| extreme(Ordering::Less, a, b)),
            Self::Max => rest.fold(first, |a, b| extreme(Ordering::Greater, a, b)),
            Self::First => pick(Ordering::Less),
            Self::Last => pick(Ordering::Greater),
        }
    }
}

/// The lesser or the greater, as `wanted`. As in NumPy, what is not a number wins.
pub fn extreme<T: Number>(wanted: Ordering, best: T, other: T) -> T {
    match other.compare(best) {
        Some(order) => [best, other][usize::from(order == wanted)],
        None => best.plus(other),
    }
}
