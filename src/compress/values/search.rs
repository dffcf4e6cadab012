//! Finds a column's model: the sources that look best on a sample, each with the features that pay.

use std::ops::Range;

use bigc_format::raw::values::{ColumnModel, Group, Scale, Sheet, Source, Token, estimate_bits};
use rayon::prelude::*;

use super::features::{self, Feature};
use super::view::View;
use super::{factors, sets};
use crate::Level;

/// A wide table tries only the first of the columns before, and the last few.
const NEARBY_COLUMNS: usize = 4;
/// A source that is slower to decode than the plain one must save this share.
const LEAST_SOURCE_GAIN: f64 = 0.01;

/// The codes that a model is sought for, and what it may draw on.
pub struct Subject<'a> {
    pub sheet: &'a Sheet,
    pub codes: &'a [u64],
    pub bounds: &'a [usize],
    pub level: Level,
    /// The groups that a class or a set may belong to, each with their number.
    pub groups: Vec<(Group, usize)>,
    earlier: Vec<usize>,
    has_repeats: bool,
    /// Whether the records of a pair ascend.
    is_sorted: bool,
    scale: Option<Scale>,
}

/// A source, without the tables that depend on the order and the numbering of the vertices.
#[derive(Clone, Copy, PartialEq)]
enum Proposal {
    Plain,
    AfterPair,
    AfterRecord,
    AfterColumn(usize),
    RowSet,
    Set(Group, usize),
    Multiple(Scale),
}

/// What is left to try once a search has been made in another order.
pub struct Shortlist {
    proposal: Proposal,
    features: Vec<Feature>,
}

pub struct Choice {
    pub model: ColumnModel,
    bits: f64,
    shortlist: Shortlist,
}

impl Choice {
    pub fn without_tables(self) -> (f64, Shortlist) {
        (self.bits, self.shortlist)
    }
}

impl<'a> Subject<'a> {
    pub fn new(view: &'a View, sheet: &'a Sheet, codes: &'a [u64], level: Level) -> Self {
        let groups =
            vec![(Group::Neighbor, view.neighbor_count), (Group::Row, sheet.vertices.len())];
        let has_repeats =
            view.pairs.as_ref().is_some_and(|(pairs, _)| pairs.neighbors.len() < codes.len());
        Self {
            sheet,
            codes,
            bounds: &view.bounds,
            level,
            groups,
            earlier: Vec::new(),
            has_repeats,
            is_sorted: false,
            scale: None,
        }
    }

    /// `earlier` are the columns that are decoded before this one, each with its number of codes.
    pub fn in_table(
        mut self,
        mut earlier: Vec<(usize, u64)>,
        is_leader: bool,
        scale: Option<Scale>,
    ) -> Self {
        earlier.drain(
            earlier.len().min(1)
                ..earlier.len().saturating_sub(NEARBY_COLUMNS).max(earlier.len().min(1)),
        );
        let are_groups =
            earlier.iter().filter(|&&(_, codes)| (2..=self.codes.len() as u64).contains(&codes));
        self.groups
            .extend(are_groups.map(|&(column, codes)| (Group::Column(column), codes as usize)));
        let earlier = earlier.into_iter().map(|(column, _)| column).collect();
        Self { earlier, is_sorted: is_leader && self.has_repeats, scale, ..self }
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = Range<usize>> + Clone + use<'a> {
        self.bounds.windows(2).map(|ends| ends[0]..ends[1])
    }

    /// About how many records stand for all in an estimate.
    pub fn sample_size(&self) -> usize {
        let (least, most) =
            if self.level == Level::Max { (1 << 17, 1 << 19) } else { (1 << 14, 1 << 17) };
        (self.codes.len() / 32).clamp(least, most)
    }

    pub fn choose(&self, shortlist: Option<&Shortlist>) -> Choice {
        let blocks = self.sampled_blocks();
        let priced = |proposal, plain_bits| self.priced(proposal, &blocks, plain_bits);
        let plain = priced(Proposal::Plain, f64::INFINITY).expect("any codes can be plain");
        let proposals = shortlist.map_or_else(|| self.proposals(), |known| vec![known.proposal]);
        let others = proposals.into_par_iter().filter(|&proposal| proposal != Proposal::Plain);
        let mut finalists: Vec<Choice> =
            others.filter_map(|proposal| priced(proposal, plain.bits)).collect();
        finalists.retain(|other| other.bits < plain.bits);
        finalists.sort_by(|a, b| a.bits.total_cmp(&b.bits));
        finalists.truncate(if self.level == Level::Max { 3 } else { 2 });
        // Features help the plain source most, since the others have used some of what they know.
        if finalists.first().is_none_or(|best| shortlist.is_none() && plain.bits < 2.0 * best.bits)
        {
            finalists.push(plain);
        }
        finalists.par_iter_mut().for_each(|choice| {
            let allowed = shortlist.map(|known| &known.features[..]);
            let (saved, features) = features::add_best(&mut choice.model, self, allowed);
            (choice.bits, choice.shortlist.features) = (choice.bits - saved, features);
        });
        let cost = |choice: &Choice| {
            choice.bits
                * (1.0
                    + LEAST_SOURCE_GAIN * f64::from(choice.shortlist.proposal != Proposal::Plain))
        };
        finalists
            .into_iter()
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .expect("there is a finalist")
    }

    fn proposals(&self) -> Vec<Proposal> {
        let sets = self.groups.iter().filter(|(group, _)| *group != Group::Row);
        let mut proposals = vec![Proposal::AfterRecord, Proposal::RowSet];
        proposals.extend(self.has_repeats.then_some(Proposal::AfterPair));
        proposals.extend(self.earlier.iter().map(|&column| Proposal::AfterColumn(column)));
        proposals.extend(sets.map(|&(group, count)| Proposal::Set(group, count)));
        proposals.extend(self.scale.map(Proposal::Multiple));
        proposals
    }

    /// Every so-manieth block.
    fn sampled_blocks(&self) -> Vec<Range<usize>> {
        let step =
            (self.codes.len() / self.sample_size()).clamp(1, (self.bounds.len() / 16).max(1));
        self.blocks().skip(step / 2).step_by(step).collect()
    }

    /// `None` if a quick look shows that the proposal cannot beat `plain_bits`.
    fn priced(
        &self,
        proposal: Proposal,
        blocks: &[Range<usize>],
        plain_bits: f64,
    ) -> Option<Choice> {
        let (source, table_bits) = match proposal {
            Proposal::Plain => (Source::Plain, 0.0),
            Proposal::AfterPair => (Source::AfterPair, 0.0),
            Proposal::AfterRecord => (Source::AfterRecord, 0.0),
            Proposal::AfterColumn(column) => (Source::AfterColumn(column), 0.0),
            Proposal::RowSet => (Source::RowSet { is_sorted: self.is_sorted }, 0.0),
            Proposal::Set(group, count) => {
                let sets = sets::find(self, group, count, plain_bits)?;
                let bits = sets.estimate_bits();
                (Source::Set(group, sets), bits)
            }
            Proposal::Multiple(scale) => {
                let factors = factors::find(self, scale)?;
                let bits = factors[0].estimate_bits() + factors[1].estimate_bits();
                (Source::Multiple(scale, Box::new(factors)), bits)
            }
        };
        let (model, mut sample) = (ColumnModel::new(source), Vec::<Token>::new());
        blocks.iter().for_each(|rows| model.tokens(self.sheet, self.codes, rows, &mut sample));
        let sampled: usize = blocks.iter().map(|rows| self.sheet.records(rows).len()).sum();
        let bits = estimate_bits(
            &sample,
            &model.source.contexts(),
            self.codes.len() as f64 / sampled.max(1) as f64,
        );
        Some(Choice {
            model,
            bits: bits + table_bits,
            shortlist: Shortlist { proposal, features: Vec::new() },
        })
    }
}
