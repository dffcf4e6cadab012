//! The patterns that the planner and the codecs treat differently.

use std::collections::BTreeSet;

use fastrand::Rng;

type Row = BTreeSet<u32>;

#[derive(Clone, Copy, Debug)]
pub enum Structure {
    Uniform,
    /// A few columns are in most rows.
    Skewed,
    /// Groups of rows draw from groups of columns, both scattered.
    Clusters,
    /// Edited copies of earlier rows, anywhere.
    NearDuplicates,
    /// Each row is a small edit of the one before, which makes the deepest chains.
    Drift,
    /// Stretches of one row, of which there are three.
    EqualRows,
    /// Consecutive columns.
    Runs,
    /// One row has every column.
    HugeRow,
    Complete,
    /// Stretches of earlier rows, shifted, as in a mesh.
    Shifted,
}

impl Structure {
    pub const ALL: [Self; 10] = [
        Self::Uniform,
        Self::Skewed,
        Self::Clusters,
        Self::NearDuplicates,
        Self::Drift,
        Self::EqualRows,
        Self::Runs,
        Self::HugeRow,
        Self::Complete,
        Self::Shifted,
    ];

    pub fn rows(self, [count, columns, degree]: [u32; 3], rng: &mut Rng) -> Vec<Row> {
        let uniform =
            |length: u32, rng: &mut Rng| (0..length).map(|_| rng.u32(..columns)).collect();
        let edited = |row: &Row, rng: &mut Rng| {
            let mut row = row.clone();
            row.retain(|_| rng.u32(..=degree) > 0);
            row.extend(uniform(rng.u32(..3), rng));
            row
        };
        let mut rows: Vec<Row> = Vec::new();
        let (mut distance, mut shift) = (1, 1);
        for index in 0..count as usize {
            let length = rng.u32(..=2 * degree);
            let row = match self {
                Self::Skewed => {
                    let rank = |_| f64::from(columns).powf(rng.f64()) as u32;
                    (0..length).map(rank).map(|rank| scattered(rank, columns)).collect()
                }
                Self::Clusters => {
                    let first = rng.u32(..=columns / (8 * degree)) * 8 * degree;
                    (0..length).map(|_| scattered(first + rng.u32(..8 * degree), columns)).collect()
                }
                Self::NearDuplicates if index > 0 && rng.u32(..8) > 0 => {
                    edited(&rows[rng.usize(..index)], rng)
                }
                Self::Drift if index > 0 => edited(&rows[index - 1], rng),
                Self::EqualRows if index >= 3 => {
                    rows[if rng.u32(..50) == 0 { rng.usize(..3) } else { index - 1 }].clone()
                }
                Self::Runs => {
                    let starts: Row = uniform(2, rng);
                    starts.into_iter().flat_map(|at| at..columns.min(at + length / 2)).collect()
                }
                Self::Shifted if index > 0 && rng.u32(..40) > 0 => {
                    if rng.u32(..10) == 0 {
                        (distance, shift) = (rng.usize(1..=index), rng.u32(..columns + 2) % 7);
                    }
                    let moved =
                        |column: &u32| (column + columns + shift).saturating_sub(3) % columns;
                    rows[index - distance].iter().map(moved).collect()
                }
                Self::HugeRow if index == count as usize / 2 => (0..columns).collect(),
                Self::Complete => (0..columns.min(degree)).collect(),
                Self::Uniform => uniform(length, rng),
                _ => uniform(degree, rng),
            };
            rows.push(row);
        }
        rows
    }
}

fn scattered(rank: u32, columns: u32) -> u32 {
    (u64::from(rank) * 2_654_435_761 % u64::from(columns)) as u32
}
