//! Finds a factor for each vertex, such that floats are whole multiples of their two vertices'.
//!
//! Most counts are 1. So once the other side is about right, a vertex's commonest ratio to it is its
//! own factor. The two sides take turns, starting from the longest row.

use bigc_format::raw::running_totals;
use bigc_format::raw::values::{Group, Scale, Sets};
use rayon::prelude::*;

use super::column_data::ColumnData;

const ROUNDS: usize = 6;
/// Ratios this close count as equal: a few steps of a 32-bit float.
const TOLERANCE: f64 = 1e-6;
/// The records of a vertex that its factor is told from.
const MOST_SAMPLED: usize = 64;
/// The search goes on while this share of the ratios, beyond the one that fixes a factor, agree.
const LEAST_AGREEMENT: f64 = 0.05;

/// The factors of the rows and of their neighbours; `None` if the floats are no such multiples.
pub fn find(data: &ColumnData, scale: Scale) -> Option<[Sets; 2]> {
    data.groups.iter().find(|(group, _)| *group == Group::Row)?;
    let sides = [Group::Row, Group::Neighbor].map(|group| SampledRecords::new(data, group, scale));
    let mut factors = sides.each_ref().map(|side| vec![f64::NAN; side.starts.len() - 1]);
    let (longest, _) = data
        .record_rows
        .rows(&data.record_rows.all_rows())
        .max_by_key(|(_, records)| records.len())?;
    factors[0][longest as usize] = 1.0;
    for (turn, side) in [1, 0].into_iter().cycle().take(2 * ROUNDS).enumerate() {
        let estimates: Vec<FactorEstimate> = (0..factors[side].len())
            .into_par_iter()
            .map(|vertex| sides[side].estimate(vertex, &factors[1 - side]))
            .collect();
        let (agreeing, others) = estimates
            .iter()
            .fold((0, 0), |sums, estimate| (sums.0 + estimate.agreeing, sums.1 + estimate.others));
        if turn > 0 && (agreeing as f64) < LEAST_AGREEMENT * others as f64 {
            return None;
        }
        let known = factors[side]
            .iter_mut()
            .zip(estimates)
            .filter(|(_, estimate)| estimate.factor.is_normal());
        known.for_each(|(factor, estimate)| *factor = estimate.factor);
    }
    Some(factors.map(|factors| {
        let mut sets = Sets::default();
        factors
            .into_iter()
            .for_each(|factor| sets.push(factor.is_normal().then(|| scale.stored(factor))));
        sets
    }))
}

/// For each vertex of a side, some of its records: the other vertex, and the size of the value.
struct SampledRecords {
    starts: Vec<usize>,
    records: Vec<(u32, f64)>,
}

struct FactorEstimate {
    /// NaN if no neighbour has a factor yet.
    factor: f64,
    /// Of the ratios but one: how many equal the commonest, and how many there are.
    agreeing: usize,
    others: usize,
}

impl SampledRecords {
    fn new(data: &ColumnData, group: Group, scale: Scale) -> Self {
        let for_each = |visit: &mut dyn FnMut(usize, u32, u64)| {
            for (row, records) in data.record_rows.rows(&data.record_rows.all_rows()) {
                for (&neighbor, &code) in
                    data.record_rows.neighbors[records.clone()].iter().zip(&data.codes[records])
                {
                    let (own, other) =
                        if group == Group::Row { (row, neighbor) } else { (neighbor, row) };
                    visit(own as usize, other, code);
                }
            }
        };
        let vertices =
            data.groups.iter().find(|(known, _)| *known == group).map_or(0, |&(_, count)| count);
        let mut degrees = vec![0usize; vertices];
        for_each(&mut |own, _, _| degrees[own] += 1);
        let starts = running_totals(degrees.iter().map(|&degree| degree.min(MOST_SAMPLED)));
        let (mut seen, mut records) = (vec![0; vertices], vec![(0, 0.0); starts[vertices]]);
        for_each(&mut |own, other, code| {
            // A later record takes the slot of an earlier one, which spreads the sample evenly.
            let slot = seen[own] * (starts[own + 1] - starts[own]) / degrees[own];
            records[starts[own] + slot] = (other, scale.value(code).abs());
            seen[own] += 1;
        });
        Self { starts, records }
    }

    fn estimate(&self, vertex: usize, others: &[f64]) -> FactorEstimate {
        let own = &self.records[self.starts[vertex]..self.starts[vertex + 1]];
        let mut ratios: Vec<f64> = own
            .iter()
            .map(|&(other, value)| value / others[other as usize])
            .filter(|ratio| ratio.is_normal())
            .collect();
        ratios.sort_by(f64::total_cmp);
        let clusters = ratios.chunk_by(|a, b| b - a <= TOLERANCE * a);
        let Some(commonest) = clusters.rev().max_by_key(|cluster| cluster.len()) else {
            return FactorEstimate { factor: f64::NAN, agreeing: 0, others: 0 };
        };
        // The commonest count may be 2 or more. Then a part of it divides more of the ratios.
        let divides = |unit: f64| {
            ratios.iter().filter(move |&&ratio| {
                (ratio / unit - (ratio / unit).round()).abs() <= TOLERANCE * ratio / unit
            })
        };
        let parts = (commonest[0] / ratios[0]).round().max(1.0);
        let (whole, part) =
            (commonest[commonest.len() / 2], commonest[commonest.len() / 2] / parts);
        let unit = if parts > 1.0 && divides(part).count() == ratios.len() { part } else { whole };
        let errors = divides(unit).map(|ratio| ratio / (ratio / unit).round() - unit);
        let factor = unit + errors.clone().sum::<f64>() / errors.count() as f64;
        FactorEstimate { factor, agreeing: commonest.len() - 1, others: ratios.len() - 1 }
    }
}
