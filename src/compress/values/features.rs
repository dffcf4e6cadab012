//! Adds features to a model's context, the most useful first, for as long as one pays.

use bigc_format::raw::values::{
    Classes, ColumnModel, Group, Histograms, MOST_CONTEXTS, MOST_PREVIOUS, Source,
};
use rayon::prelude::*;

use super::classes::{self, Means};
use super::column_data::ColumnData;
use super::symbols::Symbols;
use crate::Level;

/// The numbers of classes that are tried.
const CLASS_COUNTS: [u8; 4] = [2, 4, 8, 16];
const MOST_FEATURES: usize = 3;
/// The share of the symbols' bits that a feature must save. Classes cost a look-up, but the number
/// before makes each token wait for the last.
const LEAST_CLASS_GAIN: f64 = 0.003;
const LEAST_PREVIOUS_GAIN: f64 = 0.02;
/// The steps from the lowest quantile to the highest. A score then takes one byte.
const SCORE_STEPS: f32 = 128.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Feature {
    /// For so many groups, at most so many classes.
    Classes(Group, usize, u8),
    Previous,
}

/// A feature with its table, and the size of the symbols under it.
struct Trial {
    feature: Feature,
    classes: Classes,
    /// The class of each sampled record.
    sampled: Vec<u8>,
    table_bits: f64,
    symbol_bits: f64,
}

/// The state of the search for one model's features.
struct Greedy<'a> {
    data: &'a ColumnData<'a>,
    /// Every `step`-th record is sampled.
    step: usize,
    symbols: Symbols,
    quantiles: Vec<f32>,
    /// For each record, what the classes so far do not explain of its quantile, in [`SCORE_STEPS`].
    scores: Vec<i8>,
    /// The context of each sampled record, with the features so far.
    contexts: Vec<u16>,
    context_count: usize,
}

/// Adds the features among `allowed`, or among all, that pay. Returns them, and the bits saved.
pub fn add_best(
    model: &mut ColumnModel,
    data: &ColumnData,
    allowed: Option<&[Feature]>,
) -> (f64, Vec<Feature>) {
    let mut open = allowed.map_or_else(|| candidates(data), <[_]>::to_vec);
    // The picks from a row's set are as good as random.
    if open.is_empty() || matches!(model.source, Source::RowSet { .. }) {
        return (0.0, Vec::new());
    }
    let mut greedy = Greedy::new(data, Symbols::new(model, data));
    let (mut bits, mut saved, mut added) =
        (greedy.symbol_bits(1, std::iter::repeat(0)), 0.0, Vec::new());
    while added.len() < MOST_FEATURES {
        let gain = |trial: &Trial| {
            let least = if trial.feature == Feature::Previous {
                LEAST_PREVIOUS_GAIN
            } else {
                LEAST_CLASS_GAIN
            };
            bits * (1.0 - least) - trial.symbol_bits - trial.table_bits
        };
        let of_kinds = open.par_chunk_by(|a, b| is_same_kind(*a, *b));
        let mut trials: Vec<Trial> =
            of_kinds.flat_map_iter(|features| greedy.trials(features)).collect();
        trials.retain(|trial| gain(trial) > 0.0);
        // What does not pay now seldom does beside another feature.
        open.retain(|&feature| trials.iter().any(|trial| is_same_kind(trial.feature, feature)));
        let Some(best) = trials.into_iter().max_by(|a, b| gain(a).total_cmp(&gain(b))) else {
            break;
        };
        open.retain(|&feature| !is_same_kind(feature, best.feature));
        (saved, bits) = (saved + bits - best.symbol_bits - best.table_bits, best.symbol_bits);
        added.push(best.feature);
        greedy.take(best, model);
    }
    (saved, added)
}

fn candidates(data: &ColumnData) -> Vec<Feature> {
    let counts = if data.level == Level::Fast { &CLASS_COUNTS[1..2] } else { &CLASS_COUNTS };
    let of_group = |&(group, groups): &(Group, usize)| {
        // Classes that are finer than a group has records say nothing that is worth their bits.
        let counts = counts
            .iter()
            .filter(move |&&count| usize::from(count) * groups <= 2 * data.codes.len());
        counts.map(move |&count| Feature::Classes(group, groups, count))
    };
    data.groups.iter().flat_map(of_group).chain([Feature::Previous]).collect()
}

fn in_steps(scores: impl Iterator<Item = f32>) -> Vec<i8> {
    scores.map(|score| score.round() as i8).collect()
}

fn is_same_kind(a: Feature, b: Feature) -> bool {
    matches!((a, b), (Feature::Classes(a, ..), Feature::Classes(b, ..)) if a == b) || a == b
}

impl<'a> Greedy<'a> {
    fn new(data: &'a ColumnData, mut symbols: Symbols) -> Self {
        let (step, quantiles) =
            ((symbols.ranges.len() / (2 * data.sample_size())) | 1, symbols.quantiles());
        let contexts =
            std::mem::take(&mut symbols.contexts).iter().copied().step_by(step).collect();
        let steps = in_steps(quantiles.iter().map(|quantile| quantile * SCORE_STEPS));
        let scores = symbols.ranges.iter().map(|&range| steps[usize::from(range)]).collect();
        Self {
            data,
            step,
            context_count: symbols.context_count,
            symbols,
            quantiles,
            scores,
            contexts,
        }
    }

    /// With one more feature of `count` classes, which are those of the sampled records.
    fn symbol_bits(&self, count: u8, classes: impl Iterator<Item = u8>) -> f64 {
        let mut histograms =
            Histograms::new(self.context_count * usize::from(count), self.symbols.binning.count());
        for ((&context, class), &range) in
            self.contexts.iter().zip(classes).zip(self.symbols.ranges.iter().step_by(self.step))
        {
            histograms.add(usize::from(context) * usize::from(count) + usize::from(class), range);
        }
        histograms.bits(self.step as f64)
    }

    /// Tries `features`, which are all of one kind.
    fn trials(&self, features: &[Feature]) -> Vec<Trial> {
        let trial = |feature, classes: Classes, sampled: Vec<u8>, table_bits| {
            let fits = classes.count > 1
                && self.context_count * usize::from(classes.count) <= MOST_CONTEXTS;
            let symbol_bits =
                fits.then(|| self.symbol_bits(classes.count, sampled.iter().copied()))?;
            Some(Trial { feature, classes, sampled, table_bits, symbol_bits })
        };
        let Feature::Classes(group, groups, _) = features[0] else {
            let classes = self.classes_of_ranges();
            let previous = std::iter::once(&0).chain(&self.symbols.ranges).step_by(self.step);
            let sampled = previous.map(|&range| classes.of_group[usize::from(range)]).collect();
            return Vec::from_iter(trial(Feature::Previous, classes, sampled, 0.0));
        };
        let (record_rows, rows) = (self.data.record_rows, self.data.record_rows.all_rows());
        let (mut means, mut ids) = (Means::new(groups), Vec::with_capacity(self.contexts.len()));
        record_rows.for_each_group(
            group,
            &rows,
            self.scores.iter().zip((0..self.step).cycle()),
            |(&score, phase), id| {
                means.add(id, score.into());
                if phase == 0 {
                    ids.push(id as u32);
                }
            },
        );
        let of_feature = |&feature: &Feature| {
            let Feature::Classes(.., count) = feature else { return None };
            let classes = means.classes(count);
            let sampled = ids.iter().map(|&id| classes.of_group[id as usize]).collect();
            let table_bits = classes::table_bits(&classes);
            trial(feature, classes, sampled, table_bits)
        };
        features.iter().filter_map(of_feature).collect()
    }

    /// A class for each range, with about equal numbers of records in each.
    fn classes_of_ranges(&self) -> Classes {
        let share = |quantile: &f32| {
            (((quantile + 0.5) * MOST_PREVIOUS as f32) as u8).min(MOST_PREVIOUS as u8 - 1)
        };
        Classes::compacted(self.quantiles.iter().map(share).collect())
    }

    fn take(&mut self, trial: Trial, model: &mut ColumnModel) {
        let Trial { feature, classes, sampled, .. } = trial;
        let count = u16::from(classes.count);
        self.contexts
            .iter_mut()
            .zip(sampled)
            .for_each(|(context, class)| *context = *context * count + u16::from(class));
        self.context_count *= usize::from(count);
        let Feature::Classes(group, ..) = feature else {
            let changes = (1..classes.of_group.len())
                .filter(|&range| classes.of_group[range] != classes.of_group[range - 1]);
            model.previous_bounds =
                changes.map(|range| self.symbols.binning.start(range)).collect();
            return;
        };
        let (record_rows, rows, mut means) =
            (self.data.record_rows, self.data.record_rows.all_rows(), Means::new(count.into()));
        record_rows.for_each_group(group, &rows, &self.scores, |&score, id| {
            means.add(classes.of_group[id].into(), score.into())
        });
        let means = in_steps((0..count.into()).map(|class| means.of(class)));
        record_rows.for_each_group(group, &rows, &mut self.scores, |score, id| {
            *score = score.saturating_sub(means[usize::from(classes.of_group[id])])
        });
        model.classes.push((group, classes));
    }
}
