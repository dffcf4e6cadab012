//! Names of every kind that a side can have.

use std::collections::BTreeSet;

use fastrand::Rng;

#[derive(Clone, Copy, Debug)]
pub enum Naming {
    FromZero,
    /// Consecutive, and ending at `u64::MAX`.
    UpToTheLargest,
    /// Consecutive but for a few holes.
    Holes,
    /// Of every length, with 0 and `u64::MAX`.
    Sparse,
    /// With `i64::MIN` and `i64::MAX`.
    Signed,
    Text,
    /// Integers, which other names beside them turn into text.
    Mixed,
}

impl Naming {
    pub const ALL: [Self; 7] = [
        Self::FromZero,
        Self::UpToTheLargest,
        Self::Holes,
        Self::Sparse,
        Self::Signed,
        Self::Text,
        Self::Mixed,
    ];

    /// `count` names in the order of their vertices.
    pub fn ascending(self, count: usize, rng: &mut Rng) -> Vec<String> {
        let any_length = |rng: &mut Rng| rng.u64(..) >> rng.u32(..64);
        match self {
            Self::FromZero => distinct(count, 0u64..),
            Self::UpToTheLargest => distinct(count, (0..=u64::MAX).rev()),
            Self::Holes => distinct(count, (1u64..).filter(|_| rng.u32(..20) > 0)),
            Self::Sparse => after(count, [u64::MAX, 0], || any_length(rng)),
            Self::Signed => after(count, [i64::MIN, i64::MAX], || rng.i64(..) >> rng.u32(..64)),
            Self::Text => after(count, [], || text(rng)),
            Self::Mixed => {
                let odd = ["007", "7", "-0", "18446744073709551616", "-1", "+7"];
                after(count, odd.map(String::from), || any_length(rng).to_string())
            }
        }
    }
}

/// Names with common starts, letters of every width, and now and then a long one.
fn text(rng: &mut Rng) -> String {
    const PIECES: [&str; 12] =
        ["a", "b", "tea", "é", "è", "茶", "🍵", " ", "7", "#", "\"", "https://example.org/"];
    let start = if rng.u32(..40) == 0 { "né".repeat(100) } else { "n".into() };
    (0..rng.u32(..8)).fold(start, |name, _| name + PIECES[rng.usize(..PIECES.len())])
}

fn after<T: Ord + ToString, const N: usize>(
    count: usize,
    first: [T; N],
    next: impl FnMut() -> T,
) -> Vec<String> {
    distinct(count, first.into_iter().chain(std::iter::repeat_with(next)))
}

fn distinct<T: Ord + ToString>(count: usize, mut supply: impl Iterator<Item = T>) -> Vec<String> {
    let mut names = BTreeSet::new();
    while names.len() < count {
        names.extend(supply.next());
    }
    names.iter().map(T::to_string).collect()
}
