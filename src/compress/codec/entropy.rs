//! The entropy codec, priced under models that are learned from the sample.

use bigc_format::raw::entropy::{self, Anchoring, Link, Prices, Statistics, Tokens, Zones};
use bigc_format::raw::{Difference, EncodedRows, Forest};
use rayon::prelude::*;

use super::interface::{Fit, RowCodec, Trial, blocks_for};
use crate::compress::reference::{Pricer, SampledEntry, Siblings};
use crate::{Level, Tune};

/// The bits that a reference must save to be worth the time it adds to queries: for finding the
/// parent, and for decoding each of its columns.
const MINIMUM_SAVING_FOR_SIZE: (f32, f32) = (8.0, 0.2);
const MINIMUM_SAVING_FOR_QUERIES: (f32, f32) = (24.0, 1.0);
/// However well a root's columns sort, they cost this much.
const LEAST_ROOT_BITS: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct Entropy {
    most_codes: usize,
    tune: Tune,
}

impl Entropy {
    /// Clustering takes time in proportion to the codes, and 64 of them fill the first cache level.
    pub fn new(level: Level, tune: Tune) -> Self {
        let most_codes = match (level, tune) {
            (Level::Fast, _) => 24,
            (_, Tune::Queries) => 32,
            _ => 64,
        };
        Self { most_codes, tune }
    }

    fn fit_with(self, trial: &Trial, anchoring: Anchoring) -> EntropyFit {
        let zones = Zones::fit(trial.column_degrees.iter().copied());
        let layout = RowLayout { anchoring, rows: trial.sample.rows() };
        let learn = |pricer: Option<&dyn Pricer>| {
            let mut statistics = Statistics::new(zones.clone());
            trial.sample.for_each_entry(pricer, |entry, difference| {
                statistics.add(layout.tokens(entry, difference));
            });
            let (zones, prices) = (zones.clone(), statistics.prices());
            EntropyFit { codec: self, zones, prices, layout, bits: 0.0 }
        };
        // First every row counts both as a root and as a child; then only as the cheaper.
        let fit = learn(Some(&learn(None)));
        EntropyFit { bits: trial.sample.bits(&fit) + layout.overstated_bits(), ..fit }
    }
}

impl RowCodec for Entropy {
    fn sorts_siblings(&self) -> bool {
        true
    }

    fn takes_shifts(&self) -> bool {
        true
    }

    fn fit(&self, trial: &Trial) -> Box<dyn Fit> {
        let anchorings: &[Anchoring] =
            if trial.lays_out { &[Anchoring::Sorted] } else { &[Anchoring::Off, Anchoring::Loose] };
        let fits = anchorings.par_iter().map(|&anchoring| self.fit_with(trial, anchoring));
        let best = fits.reduce_with(|a, b| if b.bits < a.bits { b } else { a });
        Box::new(best.expect("there is an anchoring"))
    }
}

/// How the rows will stand in the file.
#[derive(Clone, Copy)]
struct RowLayout {
    anchoring: Anchoring,
    /// The number of distinct rows.
    rows: u32,
}

impl RowLayout {
    /// Whether the rows will be laid out along the trees, with sorted siblings.
    fn is_laid_out(self) -> bool {
        self.anchoring == Anchoring::Sorted
    }

    /// Prices take sorting to save log2(n) bits on each of n rows, as it does on the last one. It
    /// saves log2(n!) on all, which is this much less.
    fn overstated_bits(self) -> f64 {
        if self.is_laid_out() { f64::from(self.rows) * std::f64::consts::LOG2_E } else { 0.0 }
    }

    fn tokens<'a>(self, entry: SampledEntry<'a>, difference: &'a Difference) -> Tokens<'a> {
        let (link, sibling): (Link, &[u32]) = match entry {
            // Who precedes a root after a layout is not yet known.
            SampledEntry::Root { .. } if self.is_laid_out() => (Link::Root, &[]),
            SampledEntry::Root { previous } => (Link::Root, previous),
            SampledEntry::Child { position, parent } => {
                let follows_parent = self.is_laid_out() || parent + 1 == position;
                (if follows_parent { Link::Up(0) } else { Link::between(position, parent) }, &[])
            }
        };
        Tokens { link, difference, anchoring: self.anchoring, sibling }
    }
}

struct EntropyFit {
    codec: Entropy,
    zones: Zones,
    prices: Prices,
    layout: RowLayout,
    bits: f64,
}

impl Pricer for EntropyFit {
    fn root_bits(&self, _: u32, difference: &Difference, previous: &[u32]) -> f32 {
        let layout = self.layout;
        let (head, body) =
            self.prices.bits(layout.tokens(SampledEntry::Root { previous }, difference));
        // Sorting n lists saves log2(n) bits on the last of them.
        let sorting = if layout.is_laid_out() { (layout.rows | 1).ilog2() as f32 } else { 0.0 };
        head as f32 + (body as f32 - sorting).max(LEAST_ROOT_BITS)
    }

    fn child_bits(&self, position: u32, parent: u32, difference: &Difference) -> f32 {
        let tokens = self.layout.tokens(SampledEntry::Child { position, parent }, difference);
        let (head, body) = self.prices.bits(tokens);
        head as f32 + body as f32
    }

    fn minimum_saving(&self, parent_degree: usize) -> f32 {
        let (fixed, per_column) = if self.codec.tune == Tune::Queries {
            MINIMUM_SAVING_FOR_QUERIES
        } else {
            MINIMUM_SAVING_FOR_SIZE
        };
        fixed + per_column * parent_degree as f32
    }
}

impl Fit for EntropyFit {
    fn bits(&self) -> f64 {
        self.bits
    }

    fn refit(&self, trial: &Trial) -> Box<dyn Fit> {
        Box::new(self.codec.fit_with(trial, self.layout.anchoring))
    }

    fn siblings(&self) -> Siblings {
        if self.layout.is_laid_out() { Siblings::ByResiduals } else { Siblings::AsGiven }
    }

    fn encode(&self, forest: Forest) -> EncodedRows {
        let (zones, anchoring) = (self.zones.clone(), self.layout.anchoring);
        let blocks = blocks_for(self.codec.tune);
        entropy::encode(
            forest,
            entropy::Settings { zones, anchoring, blocks, most_codes: self.codec.most_codes },
        )
    }
}
