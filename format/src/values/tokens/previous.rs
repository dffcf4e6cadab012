//! The class of the number before, which is part of a context.

/// Bounds that lie closer together than this get a table.
const MOST_TABLED: u64 = 1 << 16;

/// A number's class is how many of some bounds it has reached.
pub struct Previous {
    /// Ascending.
    bounds: Vec<i64>,
    /// The class of each number from `first` to the last bound, or nothing.
    classes: Vec<u8>,
    first: i64,
}

impl Previous {
    pub fn new(bounds: &[i64]) -> Self {
        let mut bounds = bounds.to_vec();
        bounds.sort_unstable();
        let (mut classes, mut first) = (Vec::new(), 0);
        if let (Some(&least), Some(&most)) = (bounds.first(), bounds.last())
            && most.abs_diff(least) < MOST_TABLED
            && i32::try_from(least).is_ok()
        {
            first = least - 1;
            (0..)
                .zip(&bounds)
                .for_each(|(class, bound)| classes.resize((bound - first) as usize, class));
            classes.push(bounds.len() as u8);
        }
        Self { bounds, classes, first }
    }

    /// The number of classes.
    pub fn count(&self) -> usize {
        self.bounds.len() + 1
    }

    #[inline(always)]
    pub fn class(&self, number: i64) -> usize {
        self.bounds.partition_point(|&bound| bound <= number)
    }

    /// A quicker [`Self::class`], for numbers of fewer than 63 bits.
    #[inline(always)]
    pub(super) fn table(&self) -> Option<impl Fn(i64) -> usize + Copy> {
        let (classes, first, last) =
            (&self.classes[..], self.first, self.classes.len().checked_sub(1)?);
        Some(move |number: i64| classes[((number - first).max(0) as usize).min(last)].into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_counts_the_bounds_reached() {
        for bounds in [&[0][..], &[7, -3, 7, 2], &[1, 2, 3, 4, 5, 6, 900]] {
            let previous = Previous::new(bounds);
            for number in (-9..1000).chain([-1 << 57, 1 << 57]) {
                let reached = bounds.iter().filter(|&&bound| bound <= number).count();
                assert_eq!(
                    [previous.class(number), previous.table().unwrap()(number)],
                    [reached; 2]
                );
            }
        }
    }
}
