//! Sorts groups into classes: first by the mean of their numbers, then by what each class would
//! really charge them. Both weigh the bits that naming a class takes, so a group with few records
//! stays in a common one.

use bigc_format::raw::values::{Classes, ColumnModel, Group, Histograms};

use super::column_data::ColumnData;
use super::symbols::Symbols;
use crate::Level;

/// The groups that the classes' means are fitted to, and the rounds of that.
const SAMPLED_GROUPS: usize = 2048;
const MEAN_ROUNDS: usize = 4;
/// The prices of a record under all classes are added up as one vector.
const MOST_CLASSES: usize = 16;

/// The sum and the number of each group's scores.
pub struct Means {
    groups: Vec<(f32, f32)>,
    squares: f64,
}

impl Means {
    pub fn new(groups: usize) -> Self {
        Self { groups: vec![(0.0, 0.0); groups], squares: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, group: usize, score: f32) {
        let (sum, count) = &mut self.groups[group];
        (*sum, *count) = (*sum + score, *count + 1.0);
        self.squares += f64::from(score * score);
    }

    pub fn of(&self, group: usize) -> f32 {
        self.groups[group].0 / self.groups[group].1.max(1.0)
    }

    /// At most `count` classes, under which the scores are taken to be normally distributed.
    pub fn classes(&self, count: u8) -> Classes {
        let records: f64 = self.groups.iter().map(|&(_, count)| f64::from(count)).sum();
        let explained: f64 =
            self.groups.iter().map(|&(sum, count)| f64::from(sum * sum / count.max(1.0))).sum();
        let variance =
            ((self.squares - explained) / records).max(0.05 * self.squares / records).max(1e-9);
        let bits_per_square = (std::f64::consts::LOG2_E / (2.0 * variance)) as f32;
        let cheapest = |classes: &[(f32, f32)], &(sum, count): &(f32, f32)| {
            let cost = |&(mean, name_bits): &(f32, f32)| {
                (count * mean - 2.0 * sum) * mean * bits_per_square + name_bits
            };
            index_of_least(classes.iter().map(cost))
        };

        let mut sample: Vec<(f32, f32)> = self
            .groups
            .iter()
            .copied()
            .step_by(self.groups.len().div_ceil(SAMPLED_GROUPS).max(1))
            .collect();
        sample.sort_by(|a, b| (a.0 / (a.1 + 1.0)).total_cmp(&(b.0 / (b.1 + 1.0))));
        let sampled_records = sample.iter().map(|&(_, count)| count).sum::<f32>() + 1.0;
        let by_share = sample.iter().scan(0.0, |before, &(_, own)| {
            *before += own;
            Some(((*before - own / 2.0) / sampled_records * f32::from(count)) as u8)
        });
        let (mut assigned, mut classes): (Vec<u8>, Vec<(f32, f32)>) =
            (by_share.map(|class| class.min(count - 1)).collect(), Vec::new());
        for _ in 0..MEAN_ROUNDS {
            let mut totals = vec![(0.0, 0.0); count.into()];
            for (&class, (sum, count)) in assigned.iter().zip(&sample) {
                let total = &mut totals[usize::from(class)];
                *total = (total.0 + sum, total.1 + count);
            }
            let means = totals.iter().map(|&(sum, count): &(f32, f32)| sum / count.max(1.0));
            classes = means.zip(name_bits(&assigned, count)).collect();
            assigned = sample.iter().map(|group| cheapest(&classes, group)).collect();
        }
        Classes::compacted(self.groups.iter().map(|group| cheapest(&classes, group)).collect())
    }
}

#[inline]
fn index_of_least(costs: impl Iterator<Item = f32>) -> u8 {
    costs
        .zip(0..)
        .fold((f32::INFINITY, 0), |best, next| if next.0 < best.0 { next } else { best })
        .1
}

/// What naming each of `count` classes costs, where groups have these.
fn name_bits(of_group: &[u8], count: u8) -> Vec<f32> {
    let mut sizes = vec![0usize; count.into()];
    of_group.iter().for_each(|&class| sizes[usize::from(class)] += 1);
    sizes.into_iter().map(|size| (of_group.len() as f32 / (size as f32).max(0.01)).log2()).collect()
}

/// About what the file spends on `classes`: each is coded in the context of the one before.
pub fn table_bits(classes: &Classes) -> f64 {
    let mut histograms = Histograms::new(classes.count.into(), classes.count.into());
    classes.of_group.windows(2).for_each(|two| histograms.add(two[0].into(), two[1]));
    histograms.bits(1.0)
}

/// Moves each group of `model` to the class under which its records are cheapest. That also finds
/// groups that differ in spread or in kind, and not in their mean.
pub fn refine(model: &mut ColumnModel, data: &ColumnData) {
    let rounds = match data.level {
        Level::Fast => 0,
        Level::Max => 8,
        _ => 2,
    };
    if rounds == 0 || model.classes.is_empty() {
        return;
    }
    let mut symbols = Symbols::new(model, data);
    for _ in 0..rounds {
        let mut stride = symbols.context_count;
        for (group, classes) in &mut model.classes {
            stride /= usize::from(classes.count);
            reassign(classes, *group, stride, &mut symbols, data);
        }
    }
}

/// One step of `classes` adds `stride` to a context.
fn reassign(
    classes: &mut Classes,
    group: Group,
    stride: usize,
    symbols: &mut Symbols,
    data: &ColumnData,
) {
    let (record_rows, rows, count) =
        (data.record_rows, data.record_rows.all_rows(), usize::from(classes.count));
    let mut histograms = Histograms::new(symbols.context_count, symbols.binning.count());
    let records = symbols.contexts.iter_mut().zip(&symbols.ranges);
    record_rows.for_each_group(group, &rows, records, |(context, &range), id| {
        histograms.add((*context).into(), range);
        *context -= (stride * usize::from(classes.of_group[id])) as u16;
    });

    // For each context without this class, and each range: the price under every class.
    let without = |context: usize| context / (stride * count) * stride + context % stride;
    let places: Vec<usize> =
        (0..symbols.context_count).map(|context| without(context) * histograms.symbols).collect();
    let mut prices = vec![[0.0; MOST_CLASSES]; histograms.counts.len() / count];
    for (context, counts) in histograms.contexts().enumerate() {
        let total = counts.iter().map(|&count| count as f32 + 0.2).sum::<f32>();
        for (prices, &own) in prices[places[context]..].iter_mut().zip(counts) {
            prices[context / stride % count] = (total / (own as f32 + 0.2)).log2();
        }
    }
    let mut bills = name_bits(&classes.of_group, classes.count).repeat(classes.of_group.len());
    record_rows.for_each_group(
        group,
        &rows,
        symbols.contexts.iter().zip(&symbols.ranges),
        |(&context, &range), id| {
            let prices = &prices[places[usize::from(context)] + usize::from(range)];
            bills[id * count..][..count]
                .iter_mut()
                .zip(prices)
                .for_each(|(bill, price)| *bill += price);
        },
    );
    classes.of_group =
        bills.chunks(count).map(|bills| index_of_least(bills.iter().copied())).collect();
    record_rows.for_each_group(group, &rows, &mut symbols.contexts, |context, id| {
        *context += (stride * usize::from(classes.of_group[id])) as u16
    });
}
